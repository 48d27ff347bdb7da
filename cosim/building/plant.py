"""The Modelica components of a building: zones, desk regions and the air handler."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from cosim.building.catalog import modelica_values, plant_model, rooms_meet_only_in_walls
from cosim.building.description import Building, Room, Zone
from cosim.building.modelled_rooms import ADDED_HEAT
from cosim.building.signals import CENTRAL_USES, set_points
from cosim.building.takeover import is_swapped
from cosim.components.factory import Factory
from cosim.components.takeover import Takeover
from cosim.errors import InputError
from cosim.experiment.plant import KILO
from cosim.master.system import Component

_BATCH = 20
"""The rooms of one FMU, in a building that has more than this."""


def plant(building: Building, takeover: Takeover, factory: Factory) -> Iterator[Component]:
    """Yields the plant's components, without the rooms that the user's components simulate."""
    zones = [_without_swapped_rooms(zone, takeover) for zone in building.zones]
    is_large = len(building.rooms) > _BATCH
    in_batches = is_large and not factory.standalone and rooms_meet_only_in_walls()
    for zone in zones:
        if zone.walls if in_batches else zone.rooms:
            yield _zone(f"zone {zone.name}", building, zone, factory)
    for batch in _batches(zones) if in_batches else ():
        yield _zone(batch.name, building, batch, factory)
    for room in building.spot_rooms:
        yield _desk_region(building, room, factory)
    if building.air_zones:
        yield _air_handler(building, factory)


def _without_swapped_rooms(zone: Zone, takeover: Takeover) -> Zone:
    rooms = [room for room in zone.rooms if not is_swapped(room, takeover)]
    names = {room.name for room in rooms}
    for wall in zone.walls:
        if len(names.intersection(wall.between)) == 1:
            raise InputError(
                f"zones.{zone.name}.walls: the wall between {' and '.join(wall.between)} would "
                "join a built-in room to one of your components. Remove it, or take over both "
                "rooms."
            )
    walls = [wall for wall in zone.walls if names.issuperset(wall.between)]
    return replace(zone, rooms=rooms, walls=walls)


def _batches(zones: Sequence[Zone]) -> Iterator[Zone]:
    """Regroups the rooms of zones without walls, so that zones of all sizes share their FMUs."""
    for has_thermostats in (False, True):
        alike = (z for z in zones if z.has_thermostats == has_thermostats and not z.walls)
        rooms = [room for zone in alike for room in zone.rooms]
        for first in range(0, len(rooms), _BATCH):
            batch = rooms[first : first + _BATCH]
            yield Zone(f"rooms {batch[0].name} to {batch[-1].name}", has_thermostats, batch, [])


def _zone(label: str, building: Building, zone: Zone, factory: Factory) -> Component:
    rooms, walls = zone.rooms, zone.walls
    number = {room.name: position for position, room in enumerate(rooms, start=1)}
    shared = modelica_values("Room", building) | {"T_start": building.initial_temperature + 273.15}
    if zone.has_thermostats:
        del shared["cp"]
    per_room = {name: [value] * len(rooms) for name, value in shared.items()}
    per_room["size"] = [room.size for room in rooms]
    for j, room in enumerate(rooms):
        for parameter, key in (("C", "capacity"), ("G", "envelope"), ("Q_flow_load", "load")):
            if room.follows_model:
                per_room[parameter][j] = getattr(room.model, key) * KILO / room.size
    per_room["deskGain"] = [building.desk_gain(room) for room in rooms]
    if zone.has_thermostats:
        per_room["Q_flow_heat_max"] = [room.heating.capacity * KILO for room in rooms]
        per_room["Q_flow_cool_max"] = [room.cooling.capacity * KILO for room in rooms]
    structure: dict[str, Any] = {"n": len(rooms)}
    values: dict[str, Any] = {"room": per_room}
    if walls:
        structure["nWalls"] = len(walls)
        structure["wallFrom"] = [number[wall.between[0]] for wall in walls]
        structure["wallTo"] = [number[wall.between[1]] for wall in walls]
        values["G_wall"] = [wall.conductance * KILO for wall in walls]
    name = "ThermostatZone" if zone.has_thermostats else "Zone"
    model, parameters = plant_model(factory, name, structure, values)
    inputs, outputs = _zone_signals(zone)
    return Component(label, model, inputs, outputs, parameters, group="zones")


def _zone_signals(zone: Zone) -> tuple[dict[str, str], dict[str, str]]:
    inputs, outputs = {"T_outdoor": "outdoor.T"}, {}
    if not zone.has_thermostats:
        inputs["T_supply"] = "ahu.T_supply"
    for i, room in enumerate(zone.rooms, start=1):
        outputs[f"{room.name}.T"] = f"T[{i}]"
        if zone.has_thermostats:
            inputs[f"T_heat[{i}]"], inputs[f"T_cool[{i}]"] = set_points(room)
            outputs[f"{room.name}.heat_energy"] = f"E[{i}]"
        else:
            inputs[f"m_flow[{i}]"] = f"{room.name}.mass_flow"
        inputs[f"occupancy[{i}]"] = f"{room.name}.occupancy"
        heat = "spot_and_sun" if room.windows else "spot_heat"
        inputs[f"Q_flow_spot[{i}]"] = f"{room.name}.{ADDED_HEAT if room.follows_model else heat}"
    return inputs, outputs


def _desk_region(building: Building, room: Room, factory: Factory) -> Component:
    values = modelica_values("SpotRegion", building)
    # Desks that act alike are one region of their total size.
    values |= {name: values[name] * room.desks for name in ("C", "G", "P_heater", "k_fan")}
    load = room.size * building.physics.load
    load = room.model.load if room.model and room.follows_model else load
    values["Q_flow_load"] = building.desk_gain(room) * load * KILO
    model, parameters = plant_model(factory, "SpotRegion", {}, values)
    return Component(
        f"desk region of {room.name}",
        model,
        inputs={variable: f"{room.name}.{variable}" for variable in ("heater", "fan", "occupancy")},
        outputs={
            f"{room.name}.desk_excess": "dT",
            f"{room.name}.spot_heat": "Q_flow_room",
            f"{room.name}.spot_heater_energy": "E_heater",
            f"{room.name}.spot_fan_energy": "E_fan",
        },
        parameters=parameters,
        group="desk regions",
    )


def _air_handler(building: Building, factory: Factory) -> Component:
    values = modelica_values("AirHandler", building)
    model, parameters = plant_model(factory, "AirHandler", {}, values)
    return Component(
        "air handler",
        model,
        inputs={
            "T_outdoor": "outdoor.T",
            "T_return": "ahu.T_return",
            "T_supply": "ahu.T_supply",
            "reuse": "ahu.reuse",
            "V_flow": "ahu.flow",
        },
        outputs={f"energy.{use}": f"E_{use}" for use in CENTRAL_USES},
        parameters=parameters,
        group="air handler",
    )
