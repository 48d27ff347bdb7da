"""Signals that must be of one instant, and so are stateless functions instead of FMU outputs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from cosim.building.description import Building, Room, Zone
from cosim.building.seasons import seasonal_inputs
from cosim.building.signals import CENTRAL_USES
from cosim.fmi.model import Array
from cosim.master.functions import Formula, function
from cosim.master.system import Component
from cosim.units import Unit


def formulas(building: Building, units: Mapping[str, Unit], ticks: int) -> Iterator[Component]:
    """Yields the components that derive flows, temperatures and PMV in a run of `ticks`."""
    rooms, count = building.rooms, len(building.rooms)
    zones, on_air = building.air_zones, building.air_rooms

    def formula(name: str, inputs: list[str], outputs: list[str], rule: Formula) -> Component:
        return function(name, {s: units[s] for s in inputs}, {s: units[s] for s in outputs}, rule)

    zone_of = np.array([z for z, zone in enumerate(zones) for _ in zone.rooms])
    shares = np.array([room.flow_share for room in on_air])
    density = building.physics.air_density
    models = [season.comfort.pmv_model for season in building.seasons]

    def pmv(_: float, x: Array) -> Array:
        model = models[1] if building.in_summer and x[-1] >= 0.5 else models[0]
        return np.asarray(model.pmv(x[:count], x[count : 2 * count]))

    if on_air:
        yield formula(
            "flow shares",
            _each(zones, "flow"),
            _each(on_air, "flow"),
            lambda _, flow: flow[zone_of] * shares,
        )
        yield formula(
            "air flows",
            _each(on_air, "flow"),
            [*_each(on_air, "mass_flow"), "ahu.flow"],
            lambda _, flow: np.concatenate([density * flow, flow.sum(keepdims=True)]),
        )
        yield formula(
            "return air", _each(on_air, "T"), ["ahu.T_return"], lambda _, T: T.sum() / len(T)
        )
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
    if sunny := [room for room in rooms if room.windows]:
        yield function(
            "heat from desks and windows",
            dict.fromkeys(_each(sunny, "spot_heat", "sun"), "kW"),
            dict.fromkeys(_each(sunny, "spot_and_sun"), "kW"),
            lambda _, x: x[: len(sunny)] + x[len(sunny) :],
        )
    idle = _each((r for r in rooms if not r.has_spot), "heater", "fan", "spot_heat", "desk_excess")
    zeros = formula("rooms without a SPOT", [], idle, lambda *_: np.zeros(len(idle)))
    yield replace(zeros, period=ticks)
    if building.thermostat_rooms:
        unused = ["heating_electricity", "cooling_fuel", *(() if on_air else CENTRAL_USES)]
        meters = [f"energy.{use}" for use in unused]
        zeros = formula("central meters at rest", [], meters, lambda *_: np.zeros(len(meters)))
        yield replace(zeros, period=ticks)


def _each(owners: Iterable[Room | Zone], *quantities: str) -> list[str]:
    names = [owner.name for owner in owners]
    return [f"{name}.{quantity}" for quantity in quantities for name in names]
