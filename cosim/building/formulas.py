"""Signals that must be of one instant, and so are stateless functions instead of FMU outputs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from cosim.building.description import Building, Room, Zone
from cosim.building.seasons import seasonal_inputs
from cosim.fmi.model import Array
from cosim.master.functions import Formula, function
from cosim.master.system import Component
from cosim.units import Unit


def formulas(building: Building, units: Mapping[str, Unit], ticks: int) -> Iterator[Component]:
    """Yields the components that derive flows, temperatures and PMV in a run of `ticks`."""
    zones, rooms, count = building.zones, building.rooms, len(building.rooms)

    def formula(name: str, inputs: list[str], outputs: list[str], rule: Formula) -> Component:
        return function(name, {s: units[s] for s in inputs}, {s: units[s] for s in outputs}, rule)

    zone_of = np.array([z for z, zone in enumerate(zones) for _ in zone.rooms])
    shares = np.array([room.flow_share for room in rooms])
    density = building.physics.air_density
    models = [season.comfort.pmv_model for season in building.seasons]

    def pmv(_: float, x: Array) -> Array:
        model = models[1] if building.in_summer and x[-1] >= 0.5 else models[0]
        return np.asarray(model.pmv(x[:count], x[count : 2 * count]))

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
        [*_each(rooms, "T_desk", "fan"), *seasonal_inputs(building).values()],
        _each(rooms, "pmv"),
        pmv,
    )
    idle = _each((r for r in rooms if not r.has_spot), "heater", "fan", "spot_heat", "desk_excess")
    zeros = formula("rooms without a SPOT", [], idle, lambda *_: np.zeros(len(idle)))
    yield replace(zeros, period=ticks)


def _each(owners: Iterable[Room | Zone], *quantities: str) -> list[str]:
    names = [owner.name for owner in owners]
    return [f"{name}.{quantity}" for quantity in quantities for name in names]
