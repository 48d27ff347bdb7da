"""The supervisor as a component, and what it is told of the building."""

from dataclasses import asdict
from importlib.util import find_spec
from typing import Any

from cosim.building.boundary import CARRIERS
from cosim.building.catalog import controller_model
from cosim.building.description import Building, Room
from cosim.building.plans import plan_variables
from cosim.building.takeover import feels_spot, is_swapped
from cosim.components.factory import Factory
from cosim.components.forecasts import forecast_signal
from cosim.components.horizon import Slots
from cosim.components.takeover import Takeover
from cosim.errors import InputError
from cosim.experiment.control import Control
from cosim.experiment.zones import RoomModel
from cosim.master.system import Component

_PASSED_ON = {
    "penalty",
    "weight",
    "limit_weight",
    "discretization",
    "solver",
    "starts",
    "random_starts",
    "max_iterations",
}


def supervisor(
    building: Building,
    control: Control,
    slots: Slots,
    seed: int,
    takeover: Takeover,
    factory: Factory,
) -> Component:
    """Returns the model predictive controller, bound to the rooms and the forecasts."""
    if control.solver == "cyipopt" and find_spec("cyipopt") is None:
        raise InputError(
            'control.solver is "cyipopt", which is not installed. '
            'Install IPOPT and the `cyipopt` extra, or use "ipopt".'
        )
    settings = supervisor_settings(building, control, takeover)
    parameters = {"start_clock": slots.clock.seconds_since_midnight, "seed": seed % 2**53}
    record = {f"mpc.{variable}": variable for variable in plan_variables(len(building.rooms))}
    return Component(
        "supervisor",
        controller_model(factory, "Supervisor", settings, parameters),
        _inputs(building, control, slots),
        command_outputs(building) | record,
        parameters,
        period=slots.period,
        phase=slots.phase,
        immediate=True,
        group="supervisor",
    )


def command_outputs(building: Building) -> dict[str, str]:
    """Returns the signals that a controller of the air handler owns, with its variables."""
    commands = {"ahu.T_supply": "T_supply", "ahu.reuse": "reuse"}
    commands |= {f"{zone.name}.flow": f"flow[{z}]" for z, zone in enumerate(building.zones, 1)}
    # For a component that takes a command over, and needs it as its set point.
    return commands | {f"supervisor.{s.removeprefix('ahu.')}": v for s, v in commands.items()}


def room_model(building: Building, room: Room) -> RoomModel:
    """Returns what the controllers believe of a room: its `model`, or `physics` at its size."""
    physics = building.physics
    return room.model or RoomModel(
        capacity=room.size * physics.capacity,
        envelope=room.size * physics.envelope,
        load=room.size * physics.load,
    )


def supervisor_settings(building: Building, control: Control, takeover: Takeover) -> dict[str, Any]:
    """Returns the arguments of the supervisor's constructor."""
    physics, comfort = building.physics, building.comfort
    number = {room.name: position for position, room in enumerate(building.rooms)}
    return {
        "rooms": [
            {"zone": z, **_room_settings(building, room, control, takeover)}
            for z, zone in enumerate(building.zones)
            for room in zone.rooms
        ],
        "walls": [
            {"rooms": [number[name] for name in wall.between], "conductance": wall.conductance}
            for zone in building.zones
            for wall in zone.walls
        ],
        "desk": {
            "capacity": physics.desk_capacity,
            "conductance": physics.desk_conductance,
            **building.spot.model_dump(include={"heater_power", "fan_power", "fan_max"}),
        },
        "ahu": dict(building.ahu),
        "air_heat": physics.air_density * physics.air_heat_capacity,
        "comfort": asdict(comfort.pmv_model),
        "limits": comfort.limits,
        "on_arrival": comfort.on_arrival,
        "weighted": control.objective != "energy",
        "period": control.period,
        "horizon": control.slots,
        **control.model_dump(include=_PASSED_ON),
        "disturbance_time": control.disturbance_time,
    }


def _inputs(building: Building, control: Control, slots: Slots) -> dict[str, str]:
    inputs = {f"T_outdoor[{k}]": forecast_signal("outdoor.T", k) for k in slots.numbers}
    for j, room in enumerate(building.rooms, start=1):
        inputs[f"T[{j}]"] = f"{room.name}.T"
        for k in slots.numbers:
            inputs[f"occupancy[{j},{k}]"] = forecast_signal(f"{room.name}.occupancy", k)
    for j, room in enumerate((r for r in building.rooms if _counts_on_spot(r, control)), start=1):
        inputs[f"excess[{j}]"] = f"{room.name}.desk_excess"
    if control.objective != "energy":
        for carrier in CARRIERS:
            for k in slots.numbers:
                inputs[f"{carrier}_weight[{k}]"] = forecast_signal(f"weight.{carrier}", k)
    return inputs


def _counts_on_spot(room: Room, control: Control) -> bool:
    return room.has_spot and control.strategy == "SA"


def _room_settings(
    building: Building, room: Room, control: Control, takeover: Takeover
) -> dict[str, Any]:
    physics, spot = building.physics, _counts_on_spot(room, control)
    uncertain = room.model is not None or is_swapped(room, takeover)
    estimate = {"auto": uncertain, "always": True, "never": False}[control.estimate_disturbance]
    return {
        "name": room.name,
        "flow_share": room.flow_share,
        **room_model(building, room).model_dump(),
        "band": room.band,
        "spot": spot,
        "heat_return": physics.heat_return if feels_spot(room, takeover) else 0.0,
        "desk_gain": physics.desk_gain if spot else 0.0,
        "estimate_disturbance": estimate,
    }
