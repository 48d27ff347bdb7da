"""The Modelica components of a building: zones, desk regions and the air handler."""

from collections.abc import Iterator
from typing import Any

from cosim.building.catalog import KILO, modelica_parameters, modelica_recipe
from cosim.building.library import Library
from cosim.building.signals import CENTRAL_USES
from cosim.building.takeover import Takeover
from cosim.errors import InputError
from cosim.experiment.schema import Experiment
from cosim.experiment.tables import Room, Zone
from cosim.master.system import Component


def plant(experiment: Experiment, library: Library, takeover: Takeover) -> Iterator[Component]:
    for zone in experiment.zones:
        if (rest := _without_foreign_rooms(zone, takeover)).rooms:
            yield _zone(experiment, rest, library)
    for room in filter(experiment.has_spot, experiment.rooms):
        yield _desk_region(experiment, room, library)
    yield _air_handler(experiment, library)


def _without_foreign_rooms(zone: Zone, takeover: Takeover) -> Zone:
    own = [room for room in zone.rooms if not takeover.has_room(room)]
    names = {room.name for room in own}
    for wall in zone.walls:
        if len(names.intersection(wall.between)) == 1:
            raise InputError(
                f"zones.{zone.name}.walls: the wall between {' and '.join(wall.between)} would "
                "join "
                "a built-in room to one of your components. Remove it, or take over both rooms."
            )
    walls = [wall for wall in zone.walls if names.issuperset(wall.between)]
    return zone.model_copy(update={"rooms": own, "walls": walls})


def desk_gain(experiment: Experiment, room: Room) -> float:
    return experiment.physics.desk_gain if experiment.has_spot(room) else 0.0


def _zone(experiment: Experiment, zone: Zone, library: Library) -> Component:
    rooms = zone.rooms
    shared = modelica_parameters("Spot.Room", experiment)
    shared["T_start"] = experiment.run.initial_temperature + 273.15
    per_room = {name: [value] * len(rooms) for name, value in shared.items()}
    per_room["size"] = [room.size for room in rooms]
    per_room["deskGain"] = [desk_gain(experiment, room) for room in rooms]
    modifications: dict[str, Any] = {"n": len(rooms), "room": per_room}
    number = {room.name: position for position, room in enumerate(rooms, start=1)}
    if walls := zone.walls:
        modifications |= {
            "nWalls": len(walls),
            "wallFrom": [number[wall.between[0]] for wall in walls],
            "wallTo": [number[wall.between[1]] for wall in walls],
            "G_wall": [wall.conductance * KILO for wall in walls],
        }
    inputs = {"T_outdoor": "outdoor.T", "T_supply": "ahu.T_supply"}
    for name, i in number.items():
        inputs[f"m_flow[{i}]"] = f"{name}.mass_flow"
        inputs[f"occupancy[{i}]"] = f"{name}.occupancy"
        inputs[f"Q_flow_spot[{i}]"] = f"{name}.spot_heat"
    model = library.instance(modelica_recipe("Zone", modifications))
    outputs = {f"{name}.T": f"T[{i}]" for name, i in number.items()}
    return Component(f"zone {zone.name}", model, inputs, outputs, group="zones")


def _desk_region(experiment: Experiment, room: Room, library: Library) -> Component:
    recipe = modelica_recipe("SpotRegion", modelica_parameters("Spot.SpotRegion", experiment))
    load = desk_gain(experiment, room) * room.size * experiment.physics.load
    return Component(
        f"desk region of {room.name}",
        library.instance(recipe),
        inputs={variable: f"{room.name}.{variable}" for variable in ("heater", "fan", "occupancy")},
        outputs={
            f"{room.name}.desk_excess": "dT",
            f"{room.name}.spot_heat": "Q_flow_room",
            f"{room.name}.spot_heater_energy": "E_heater",
            f"{room.name}.spot_fan_energy": "E_fan",
        },
        parameters={"Q_flow_load": load * KILO},
        group="desk regions",
    )


def _air_handler(experiment: Experiment, library: Library) -> Component:
    recipe = modelica_recipe("AirHandler", modelica_parameters("Spot.AirHandler", experiment))
    return Component(
        "air handler",
        library.instance(recipe),
        inputs={
            "T_outdoor": "outdoor.T",
            "T_return": "ahu.T_return",
            "T_supply": "ahu.T_supply",
            "reuse": "ahu.reuse",
            "V_flow": "ahu.flow",
        },
        outputs={f"energy.{use}": f"E_{use}" for use in CENTRAL_USES},
        group="air handler",
    )
