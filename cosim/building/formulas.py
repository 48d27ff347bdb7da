"""Signals that must be of one instant, and so are stateless functions instead of FMU outputs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from cosim.building.signals import signal_units
from cosim.experiment.schema import Experiment
from cosim.experiment.tables import Room, Zone
from cosim.master.functions import Formula, function
from cosim.master.system import Component


def flow_share(zone: Zone, room: Room) -> float:
    return room.size / sum(member.size for member in zone.rooms)


def formulas(experiment: Experiment) -> Iterator[Component]:
    units, zones, rooms = signal_units(experiment), experiment.zones, experiment.rooms
    plain = [room for room in rooms if not experiment.has_spot(room)]

    def formula(name: str, inputs: list[str], outputs: list[str], rule: Formula) -> Component:
        return function(name, {s: units[s] for s in inputs}, {s: units[s] for s in outputs}, rule)

    zone_of = np.array([z for z, zone in enumerate(zones) for _ in zone.rooms])
    shares = np.array([flow_share(zone, room) for zone in zones for room in zone.rooms])
    density, pmv = experiment.physics.air_density, experiment.comfort.pmv_model.pmv
    count = len(rooms)

    yield formula(
        "flow shares",
        _each(zones, "flow"),
        _each(rooms, "flow"),
        lambda _, flow: flow[zone_of] * shares,
    )
    yield formula(
        "air flows",
        _each(rooms, "flow"),
        [*_each(rooms, "mass_flow"), "ahu.flow"],
        lambda _, flow: np.concatenate([density * flow, flow.sum(keepdims=True)]),
    )
    yield formula("return air", _each(rooms, "T"), ["ahu.T_return"], lambda _, T: T.sum() / count)
    yield formula(
        "desk temperatures",
        _each(rooms, "T", "desk_excess"),
        _each(rooms, "T_desk"),
        lambda _, x: x[:count] + x[count:],
    )
    yield formula(
        "comfort",
        _each(rooms, "T_desk", "fan"),
        _each(rooms, "pmv"),
        lambda _, x: pmv(x[:count], x[count:]),
    )
    idle = _each(plain, "heater", "fan", "spot_heat", "desk_excess")
    zeros = formula("rooms without a SPOT", [], idle, lambda *_: np.zeros(len(idle)))
    yield replace(zeros, period=experiment.ticks(experiment.run.duration))


def _each(owners: Iterable[Room | Zone], *quantities: str) -> list[str]:
    names = [owner.name for owner in owners]
    return [f"{name}.{quantity}" for quantity in quantities for name in names]
