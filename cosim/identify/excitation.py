"""Drives the plant with random air and presence, and records it slot by slot."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cosim.building.assembly import assemble
from cosim.building.library import Library
from cosim.building.sources import slot_clock
from cosim.building.users import users_components
from cosim.errors import RunError
from cosim.experiment.schema import Experiment
from cosim.fmi.model import Array
from cosim.master.functions import function
from cosim.master.system import Column, Component
from cosim.master.wiring import Wiring
from cosim.runs.cases import Case, blamed_on, initialised


@dataclass(frozen=True)
class Observations:
    """By slot, and then by room. `T` has one more row, for the end of the last slot."""

    T: Array
    T_outdoor: Array
    T_supply: Array
    mass_flow: Array
    occupancy: Array


def excite(
    experiment: Experiment, path: Path, progress: Callable[[str, int, int], None]
) -> Observations:
    """`experiment` has no SPOTs, whose heat is known and would only blur the fit."""
    rooms = [room.name for room in experiment.rooms]
    signals = ["outdoor.T", "ahu.T_supply"]
    signals += [
        f"{room}.{quantity}" for quantity in ("T", "mass_flow", "occupancy") for room in rooms
    ]
    period, blocks = slot_clock(experiment)[0], []
    with Library(experiment.control.interface) as library:
        with blamed_on(path):
            exciter = _exciter(experiment)
            users = [
                replace(user, outputs=kept)
                for user in users_components(experiment, library)
                if (kept := {s: v for s, v in user.outputs.items() if s not in exciter.outputs})
                and not any(
                    str(source).startswith("supervisor.") for source in user.inputs.values()
                )
            ]
            assembly = assemble(experiment, [*users, exciter], library)
            system = replace(assembly.system, columns=[Column(s, [s]) for s in signals])
            case = Case(path, experiment, replace(assembly, system=system), Wiring(system), {})
        with initialised(case) as master:
            outcome = master.run(
                lambda _, rows: blocks.append(rows),
                lambda tick: progress("Exciting", tick, system.ticks),
            )
    if outcome.status != "complete":
        raise RunError(outcome.error or "The excitation was interrupted.")
    slots = np.vstack(blocks)[: system.ticks // period * period].reshape(-1, period, len(signals))
    means, count = slots.mean(axis=1)[:-1], len(rooms)
    mass_flow, occupancy = np.split(means[:, 2 + count :], 2, axis=1)
    return Observations(slots[:, 0, 2 : 2 + count], means[:, 0], means[:, 1], mass_flow, occupancy)


def _exciter(experiment: Experiment) -> Component:
    """It turns back near the limits, so that the data lies where the supervisor will work."""
    ahu, zones, rooms = experiment.ahu, experiment.zones, experiment.rooms
    period, seconds = slot_clock(experiment)[0], experiment.control.period
    slots = int(experiment.run.duration // seconds) + 1
    random = np.random.default_rng(experiment.run.seed)

    def held(draws: Array, mean_slots: float) -> Array:
        """Each column keeps a draw for a random time."""
        changes = random.random(draws.shape) < 1 / mean_slots
        return np.take_along_axis(
            draws, np.maximum.accumulate(changes * np.arange(slots)[:, None]), 0
        )

    sizes = np.array([sum(room.size for room in zone.rooms) for zone in zones])
    flows = (
        held(random.random((slots, len(zones))) ** 3, 3) * ahu.flow_max * sizes / sizes.sum() / 2
    )
    warm = held(random.random((slots, 1)), 12)[:, 0]
    present = held(random.random((slots, len(rooms))), 9) < 0.5
    low, high = experiment.comfort.limits
    zone_of = [z for z, zone in enumerate(zones) for _ in zone.rooms]

    def commands(time: float, T: Array) -> Array:
        slot, by_zone = round(time / seconds), np.bincount(zone_of, T) / np.bincount(zone_of)
        heat = by_zone.min() < low or (by_zone.max() < high - 2 and warm[slot] < 0.65)
        return np.concatenate(
            [[ahu.supply_max if heat else ahu.supply_min, 0], flows[slot], present[slot]]
        )

    outputs = {"ahu.T_supply": "degC", "ahu.reuse": "1"} | {
        f"{zone.name}.flow": "m3/s" for zone in zones
    }
    outputs |= {f"{room.name}.occupancy": "1" for room in rooms}
    exciter = function(
        "excitation", {f"{room.name}.T": "degC" for room in rooms}, outputs, commands, "excitation"
    )
    return replace(exciter, period=period)
