"""The signals of a building: their units, which are commands, and which are recorded."""

from collections.abc import Container, Iterable, Mapping

from cosim import units
from cosim.building.description import Building, Room
from cosim.components.caller import Control
from cosim.components.configured import BuiltInSignals
from cosim.components.source import Source
from cosim.inputs.series import WEATHER_SIGNALS
from cosim.master.system import Column
from cosim.units import Unit

CENTRAL_USES = ("heating", "cooling", "fan")
SPOT_USES = ("spot_heater", "spot_fan")
HEATING_ELECTRICITY = "heating.electricity"
"""The part of `power.heating` that is electricity, in a building with thermostats."""
COOLING_FUEL = "cooling.fuel"
"""The part of `power.cooling` that is not electricity there, such as district cooling."""
ROOM_METERS = {
    "power.heating": "energy.room_heating",
    "power.cooling": "energy.room_cooling",
    HEATING_ELECTRICITY: "energy.room_heating_electricity",
}
"""For each power, the meter of what the rooms' own equipment has drawn."""

_SPOT_POWERS = {f"power.{use}" for use in SPOT_USES}
_AIR_HANDLER = {
    "ahu.T_supply": "degC",
    "ahu.T_return": "degC",
    "ahu.reuse": "1",
    "ahu.flow": "m3/s",
}
_ROOM = {
    "T": "degC",
    "occupancy": "1",
    "pmv": "1",
}
_AIR = {"flow": "m3/s", "mass_flow": "kg/s"}
_THERMOSTAT = {"T_heat": "degC", "T_cool": "degC"}
_SPOT = {"heater": "1", "fan": "m/s", "spot_heat": "kW"}


def built_in_signals(building: Building, sources: Iterable[Source]) -> BuiltInSignals:
    """Returns every signal that a component can take over. `sources` give the boundary signals."""
    names = _recorded(building) | dict.fromkeys(meters_of(building).keys() - _SPOT_POWERS, "kW")
    names |= {meter: "kJ" for meters in meters_of(building).values() for meter in meters}
    names |= WEATHER_SIGNALS  # a component can give one that the weather file lacks
    names |= {f"{room.name}.T_desk": "degC" for room in building.rooms}
    parsed = {unit: units.parse(unit) for unit in set(names.values())}
    signals = _boundary(sources) | {name: parsed[unit] for name, unit in names.items()}
    signals |= {f"{room.name}.desk_excess": units.difference("K") for room in building.rooms}
    not_installed = _spot_commands(room for room in building.rooms if not room.has_spot)
    discrete = {
        f"{room.name}.{name}" for room in building.rooms for name in ("occupancy", "heater")
    }
    return BuiltInSignals(signals, commands(building).keys(), not_installed.keys(), discrete)


def central_commands(building: Building) -> dict[str, Control]:
    """Returns the supervisor's commands, each with its value at rest and its physical range."""
    return air_commands(building) | {
        signal: Control(start=limit, low=-273.15)
        for room in building.thermostat_rooms
        for signal, limit in zip(set_points(room), room.control_limits, strict=True)
    }


def set_points(room: Room) -> list[str]:
    """Returns the signals of a room's set points for heating and for cooling."""
    return [f"{room.name}.{name}" for name in _THERMOSTAT]


def air_commands(building: Building) -> dict[str, Control]:
    """Returns those of the supervisor's commands that go to the air handler."""
    if not building.air_zones:
        return {}
    return {
        "ahu.T_supply": Control(start=building.initial_temperature, low=-273.15),
        "ahu.reuse": Control(start=0, low=0, high=1),
        **{f"{zone.name}.flow": Control(start=0, low=0) for zone in building.air_zones},
    }


def commands(building: Building) -> dict[str, Control]:
    """Returns all commands: the central ones, each room's flow, and SPOT's."""
    room_flows = {f"{room.name}.flow": Control(start=0, low=0) for room in building.air_rooms}
    return central_commands(building) | room_flows | _spot_commands(building.rooms)


def recorded_columns(
    building: Building, sources: Iterable[Source], taken: Container[str]
) -> list[Column]:
    """Returns the columns of the time series. A power that is not `taken` comes from meters."""
    own = _recorded(building)
    boundary = (name for name in _boundary(sources) if name not in own)
    columns = [Column(name, [name]) for name in (*boundary, *own)]
    # A room's heat always has a meter, which gives its mean over each step.
    heat = {f"{room.name}.heat" for room in building.thermostat_rooms}
    for name, meters in meters_of(building).items():
        metered = name not in taken or name in heat
        columns.append(Column(name, meters if metered else [name], metered, units.parse("kW")))
    return columns


def _boundary(sources: Iterable[Source]) -> dict[str, Unit]:
    return {name: unit for source in sources for name, unit in source.units.items() if unit}


def _spot_commands(rooms: Iterable[Room]) -> dict[str, Control]:
    parts = {"heater": Control(start=0, low=0, high=1), "fan": Control(start=0, low=0)}
    return {f"{room.name}.{part}": control for room in rooms for part, control in parts.items()}


def _recorded(building: Building) -> dict[str, str]:
    flows = {f"{zone.name}.flow": "m3/s" for zone in building.air_zones}
    signals = _AIR_HANDLER | flows if flows else {}
    for room in building.rooms:
        quantities = _ROOM | (_THERMOSTAT if room.has_thermostat else _AIR) | _SPOT
        quantities |= {"sun": "kW"} if room.windows else {}
        quantities |= {"T_desk": "degC"} if room.has_spot else {}
        signals |= {f"{room.name}.{quantity}": unit for quantity, unit in quantities.items()}
    return signals


def meters_of(building: Building) -> Mapping[str, list[str]]:
    """Returns each power, with the meters whose sum it is the rate of."""
    meters = {f"{r.name}.heat": [f"{r.name}.heat_energy"] for r in building.thermostat_rooms}
    meters |= {f"power.{use}": [f"energy.{use}"] for use in CENTRAL_USES}
    for use in SPOT_USES:
        meters[f"power.{use}"] = [f"{room.name}.{use}_energy" for room in building.spot_rooms]
    if building.thermostat_rooms:
        meters[HEATING_ELECTRICITY] = ["energy.heating_electricity"]
        meters[COOLING_FUEL] = ["energy.cooling_fuel"]
        for power, meter in ROOM_METERS.items():
            meters[power].append(meter)
    return meters
