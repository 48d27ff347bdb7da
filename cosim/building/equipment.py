"""The meters of rooms with thermostats: the heat that each got, and the energy that it drew."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cosim.building.description import Building, Room, RoomUnit
from cosim.building.signals import HEATING_ELECTRICITY, ROOM_METERS
from cosim.building.takeover import is_swapped
from cosim.components.takeover import Takeover
from cosim.fmi.model import Array
from cosim.master.functions import Instant, recurrence
from cosim.master.system import Component


def equipment_meters(building: Building, takeover: Takeover, ticks: int) -> Iterator[Component]:
    """Yields what derives `<room>.heat` and `.heat_energy` from each other, and the draw."""
    rooms = building.thermostat_rooms
    with_power = [room for room in rooms if _gives_only_power(room, takeover)]
    with_meter = [room for room in rooms if not _gives_only_power(room, takeover)]
    yield recurrence(
        "heat meters",
        _each(with_power, "heat", "kW"),
        _each(with_power, "heat_energy", "kJ"),
        lambda before, heat, seconds: before.outputs + heat * seconds,
    )
    yield recurrence(
        "delivered heat",
        _each(with_meter, "heat_energy", "kJ"),
        _each(with_meter, "heat", "kW"),
        lambda before, energy, seconds: (energy - before.inputs) / seconds,
    )
    yield _draw(rooms, takeover, ticks)


def _gives_only_power(room: Room, takeover: Takeover) -> bool:
    owned = takeover.owners
    return f"{room.name}.heat" in owned and f"{room.name}.heat_energy" not in owned


def _each(rooms: Sequence[Room], quantity: str, unit: str) -> dict[str, str]:
    return {f"{room.name}.{quantity}": unit for room in rooms}


def _draw(rooms: Sequence[Room], takeover: Takeover, ticks: int) -> Component:
    def counted(use: str) -> Array:
        """A component that meters a use has counted the rooms that it simulates."""
        whole, central = (f"{kind}.{use}" in takeover.owners for kind in ("power", "energy"))
        return np.array(
            [not (whole or (central and is_swapped(r, takeover))) for r in rooms], float
        )

    heated, cooled = counted("heating"), counted("cooling")
    electric = heated * np.array([room.heating.is_electric for room in rooms])
    heating, cooling = _Curves([r.heating for r in rooms]), _Curves([r.cooling for r in rooms])

    def advance(before: Instant, now: Array, _: float) -> Array:
        heat, T_outdoor = now[:-1] - before.inputs[:-1], before.inputs[-1]
        for_heating = heat.clip(min=0) / heating.at(T_outdoor)
        for_cooling = -heat.clip(max=0) / cooling.at(T_outdoor)
        drawn = [heated @ for_heating, cooled @ for_cooling, electric @ for_heating]
        return np.asarray(before.outputs + drawn)

    meters = [ROOM_METERS[use] for use in ("power.heating", "power.cooling", HEATING_ELECTRICITY)]
    inputs = _each(rooms, "heat_energy", "kJ") | {"outdoor.T": "degC"}
    meter = recurrence("room equipment", inputs, dict.fromkeys(meters, "kJ"), advance)
    return meter if heated.any() or cooled.any() else replace(meter, period=ticks)


class _Curves:
    """The efficiencies of many units. Each distinct curve is looked up once."""

    def __init__(self, units: Sequence[RoomUnit]) -> None:
        distinct = {unit.curve: unit for unit in units}
        self._units = list(distinct.values())
        self._which = np.array([list(distinct).index(unit.curve) for unit in units], np.intp)

    def at(self, T_outdoor: float) -> Array:
        return np.array([unit.efficiency(T_outdoor) for unit in self._units])[self._which]
