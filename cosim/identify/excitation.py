"""Drives the plant with random air and occupancy, and records it slot by slot."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim.building.description import Building
from cosim.components.factory import Packages
from cosim.components.horizon import Slots
from cosim.experiment.schema import Experiment
from cosim.fmi.model import Array
from cosim.results.folder import TIMESERIES
from cosim.results.timeseries import stored_blocks
from cosim.runs.cases import prepare
from cosim.simulation import CaseSimulation


@dataclass(frozen=True)
class Observations:
    """Means by slot, and then by room. `T` is at each slot's start, and at the last one's end."""

    T: Array
    T_outdoor: Array
    T_supply: Array
    mass_flow: Array
    occupancy: Array


def excite(
    experiment: Experiment, path: Path, progress: Callable[[str, int, int], None]
) -> Observations:
    """Runs an experiment under random commands.

    It should have no SPOTs, whose heat is known and would only blur the fit.
    """
    rooms = [room.name for room in experiment.rooms]
    controls = ["ahu.T_supply", "ahu.reuse", *(f"{zone.name}.flow" for zone in experiment.zones)]
    controls += [f"{room}.occupancy" for room in rooms]
    signals = ["outdoor.T", "ahu.T_supply"]
    signals += [f"{room}.{name}" for name in ("T", "mass_flow", "occupancy") for room in rooms]
    with Packages() as packages, tempfile.TemporaryDirectory(prefix="cosim-") as folder:
        case = prepare(experiment, path, packages, controls, displace=True)
        building, slots = case.assembly.building, case.assembly.forecasts.slots
        assert building is not None
        commands = _random_commands(building, slots, experiment.run.seed)
        count = slots.clock.ticks // slots.period
        with CaseSimulation(case) as simulation:
            for slot in range(count):
                T = np.array([simulation.read(f"{room}.T") for room in rooms])
                simulation.step(dict(zip(controls, commands(slot, T), strict=True)), slots.length)
                progress("Exciting", slot + 1, count)
            simulation.episode.save(Path(folder))
        rows = np.vstack([rows for _, rows in stored_blocks(Path(folder, TIMESERIES), signals)])
    by_slot = rows.reshape(count, slots.period, len(signals))
    means, first_flow = by_slot.mean(axis=1)[:-1], 2 + len(rooms)
    mass_flow, occupancy = np.split(means[:, first_flow:], 2, axis=1)
    return Observations(by_slot[:, 0, 2:first_flow], means[:, 0], means[:, 1], mass_flow, occupancy)


def _random_commands(building: Building, slots: Slots, seed: int) -> Callable[[int, Array], Array]:
    """Returns a function from a slot and the room temperatures to the values of the controls.

    It turns back near the limits, so that the data lies where the supervisor will work.
    """
    ahu, zones, random = building.ahu, building.zones, np.random.default_rng(seed)
    count = int(slots.clock.duration // slots.length) + 1

    def held(draws: Array, mean_slots: float) -> Array:
        """Lets each column keep a draw for a random time."""
        changes = random.random(draws.shape) < 1 / mean_slots
        last_change = np.maximum.accumulate(changes * np.arange(count)[:, None])
        return np.take_along_axis(draws, last_change, 0)

    sizes = np.array([sum(room.size for room in zone.rooms) for zone in zones])
    flows = (
        held(random.random((count, len(zones))) ** 3, 3) * ahu.flow_max * sizes / sizes.sum() / 2
    )
    prefers_heat = held(random.random((count, 1)), 12)[:, 0] < 0.65
    occupied = held(random.random((count, len(building.rooms))), 9) < 0.5
    low, high = building.comfort.limits
    zone_of = [z for z, zone in enumerate(zones) for _ in zone.rooms]

    def commands(slot: int, T: Array) -> Array:
        by_zone = np.bincount(zone_of, T) / np.bincount(zone_of)
        heat = by_zone.min() < low or (by_zone.max() < high - 2 and prefers_heat[slot])
        supply = ahu.supply_max if heat else ahu.supply_min
        return np.concatenate([[supply, 0], flows[slot], occupied[slot]])

    return commands
