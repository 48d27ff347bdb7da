"""The supervisor as a component, and what it is told of the building."""

from dataclasses import asdict
from importlib.util import find_spec
from typing import Any

from cosim import thermal
from cosim.building.boundary import CARRIERS
from cosim.building.catalog import controller_model
from cosim.building.demand import PEAK, plans_for_demand
from cosim.building.description import Building, Room
from cosim.building.gains import EXPECTED, expects_gains
from cosim.building.limits import LIMITS
from cosim.building.parameters import fmi_parameters, room_physics, thermal_values
from cosim.building.plans import plan_variables
from cosim.building.seasons import seasonal_inputs, seasonal_parameters, seasonal_settings
from cosim.building.takeover import feels_spot, is_swapped
from cosim.components.factory import Factory
from cosim.components.forecasts import forecast_signal
from cosim.components.horizon import Slots
from cosim.components.takeover import Takeover
from cosim.errors import InputError
from cosim.experiment.control import Control
from cosim.experiment.zones import RoomModel
from cosim.master.system import Component

_CONTROL_NUMBERS = (
    "period",
    "weight",
    "limit_weight",
    "disturbance_time",
    "random_starts",
    "max_iterations",
)


def supervisor(
    building: Building,
    control: Control,
    slots: Slots,
    seed: int,
    takeover: Takeover,
    factory: Factory,
    mean_rate: float = 1.0,
) -> Component:
    """Returns the model predictive controller, bound to the rooms and the forecasts.

    `mean_rate` is the price that a kWh of the plan's objective stands for.
    """
    if control.solver == "cyipopt" and find_spec("cyipopt") is None:
        raise InputError(
            'control.solver is "cyipopt", which is not installed. '
            'Install IPOPT and the `cyipopt` extra, or use "ipopt".'
        )
    structure = supervisor_structure(building, control) | seasonal_settings(building)
    parameters = supervisor_parameters(building, control, takeover, mean_rate)
    parameters |= {"start_clock": slots.clock.seconds_since_midnight, "seed": seed % 2**53}
    record = {f"mpc.{variable}": variable for variable in plan_variables(len(building.rooms))}
    return Component(
        "supervisor",
        controller_model(factory, "Supervisor", structure, parameters),
        _inputs(building, control, slots) | seasonal_inputs(building),
        command_outputs(building) | record,
        parameters,
        period=slots.period,
        phase=slots.phase,
        immediate=True,
        group="supervisor",
    )


def command_outputs(building: Building) -> dict[str, str]:
    """Returns the signals that a central controller owns, with its variables."""
    zones = building.air_zones
    commands = {"ahu.T_supply": "T_supply", "ahu.reuse": "reuse"} if zones else {}
    commands |= {f"{zone.name}.flow": f"flow[{z}]" for z, zone in enumerate(zones, 1)}
    for j, room in enumerate(building.thermostat_rooms, 1):
        commands |= {f"{room.name}.{name}": f"{name}[{j}]" for name in ("T_heat", "T_cool")}
    # For a component that takes a command over, and needs it as its set point.
    return commands | {f"supervisor.{s.removeprefix('ahu.')}": v for s, v in commands.items()}


def room_model(building: Building, room: Room) -> RoomModel:
    """Returns what the controllers believe of a room: its `model`, or `physics` at its size."""
    physics = asdict(room_physics(dict(building.physics), room.size))
    return room.model or RoomModel(
        **{key: value for key, value in physics.items() if key in RoomModel.model_fields}
    )


def supervisor_structure(building: Building, control: Control) -> dict[str, Any]:
    """Returns the arguments of the supervisor's constructor, which shape its FMU."""
    rooms = list(enumerate(building.rooms))
    number = {room.name: j for j, room in rooms}
    return {
        "zone_of_room": [z for z, zone in enumerate(building.zones) for _ in zone.rooms],
        "spot_rooms": [j for j, room in rooms if _counts_on_spot(room, control)],
        "heavy_rooms": [j for j, room in rooms if room_model(building, room).mass_capacity],
        "walls": [
            [number[name] for name in wall.between]
            for zone in building.zones
            for wall in zone.walls
        ],
        "thermostat_zones": [z for z, zone in enumerate(building.zones) if zone.has_thermostats],
        "room_of_point": [j for j, room in rooms if room.has_thermostat for _ in _curve(room)],
        "gain_rooms": [j for j, room in rooms if expects_gains(room)],
        "limits": [name for name, value in _limits(building, control).items() if value is not None],
        "horizon": control.slots,
        "slots_per_hold": round(building.ahu.supply_hold / control.period),
        "on_arrival": building.comfort.on_arrival,
        "weighted": control.objective != "energy",
        **control.model_dump(include={"penalty", "discretization", "solver", "starts"}),
    }


def supervisor_parameters(
    building: Building, control: Control, takeover: Takeover, mean_rate: float = 1.0
) -> dict[str, float]:
    """Returns the numbers that the supervisor plans with, under their FMI names."""
    keys = dict(building.physics) | dict(building.spot)
    models = [room_model(building, room) for room in building.rooms]
    walls = [wall for zone in building.zones for wall in zone.walls]
    T_min, T_max = building.comfort.limits

    def of_season(season: Building) -> dict[str, float]:
        rooms = [_room_control(season, room, control, takeover) for room in season.rooms]
        return fmi_parameters({"room_control": rooms, "comfort": asdict(season.comfort.pmv_model)})

    return seasonal_parameters(building, of_season) | fmi_parameters(
        {
            "room": [_room_values(building, room, control, takeover) for room in building.rooms],
            "mass": [thermal_values(thermal.Mass, dict(m)) for m in models if m.mass_capacity],
            "desk": thermal_values(thermal.Desk, keys),
            "wall": [thermal_values(thermal.Wall, dict(wall)) for wall in walls],
            "air": thermal_values(thermal.Air, keys),
            "equipment": [_equipment(room) for room in building.thermostat_rooms],
            "curve": [point for room in building.thermostat_rooms for point in _curve(room)],
            "spot": {key: keys[key] for key in ("fan_power", "fan_max", "period")},
            "ahu": building.ahu.model_dump(exclude={"supply_hold", *LIMITS}),
            "limits": {k: v or 0.0 for k, v in _limits(building, control, mean_rate).items()},
            "control": {key: getattr(control, key) for key in _CONTROL_NUMBERS}
            | {"T_min": T_min, "T_max": T_max},
        }
    )


def _limits(
    building: Building, control: Control, mean_rate: float = 1.0
) -> dict[str, float | None]:
    """Returns the plant's limits and the prices of moves and peaks, with None for those not set."""
    demand = building.demand_price if plans_for_demand(building, control) else 0.0
    return {
        **{key: getattr(building.ahu, key) for key in LIMITS},
        "move_weight": control.move_weight or None,
        "demand_weight": demand / mean_rate or None,
    }


def _inputs(building: Building, control: Control, slots: Slots) -> dict[str, str]:
    inputs = {f"T_outdoor[{k}]": forecast_signal("outdoor.T", k) for k in slots.numbers}
    for j, room in enumerate(building.rooms, start=1):
        inputs[f"T[{j}]"] = f"{room.name}.T"
        for k in slots.numbers:
            inputs[f"occupancy[{j},{k}]"] = forecast_signal(f"{room.name}.occupancy", k)
    for j, room in enumerate((r for r in building.rooms if _counts_on_spot(r, control)), start=1):
        inputs[f"excess[{j}]"] = f"{room.name}.desk_excess"
    for j, room in enumerate(building.thermostat_rooms, start=1):
        inputs[f"heat_energy[{j}]"] = f"{room.name}.heat_energy"
    for j, room in enumerate(filter(expects_gains, building.rooms), start=1):
        for variable, signal in zip(("gain", "mass_gain"), EXPECTED, strict=True):
            for k in slots.numbers:
                inputs[f"{variable}[{j},{k}]"] = forecast_signal(f"{room.name}.{signal}", k)
    if plans_for_demand(building, control):
        inputs["peak"] = PEAK
    if control.objective != "energy":
        for carrier in CARRIERS:
            for k in slots.numbers:
                inputs[f"{carrier}_weight[{k}]"] = forecast_signal(f"weight.{carrier}", k)
    return inputs


def _counts_on_spot(room: Room, control: Control) -> bool:
    return room.has_spot and control.strategy == "SA"


def _room_values(
    building: Building, room: Room, control: Control, takeover: Takeover
) -> dict[str, float]:
    keys = asdict(room_physics(dict(building.physics), room.size)) | dict(room.model or {})
    if not feels_spot(room, takeover):
        keys["heat_return"] = 0.0
    if not _counts_on_spot(room, control):
        keys["desk_gain"] = 0.0
    return thermal_values(thermal.Room, keys)


def _equipment(room: Room) -> dict[str, float]:
    return {
        "heating_capacity": room.heating.capacity,
        "cooling_capacity": room.cooling.capacity,
        "heats_electrically": room.heating.is_electric,
    }


def _curve(room: Room) -> list[dict[str, float]]:
    """Returns a room's two efficiencies at each temperature where either has a point."""
    return [
        {
            "T_outdoor": T,
            "heating_efficiency": room.heating.efficiency(T),
            "cooling_efficiency": room.cooling.efficiency(T),
        }
        for T in sorted({T for T, _ in (*room.heating.curve, *room.cooling.curve)})
    ]


def _room_control(
    building: Building, room: Room, control: Control, takeover: Takeover
) -> dict[str, float]:
    uncertain = room.model is not None or is_swapped(room, takeover)
    estimate = {"auto": uncertain, "always": True, "never": False}[control.estimate_disturbance]
    low, high = room.band
    return {
        "flow_share": room.flow_share,
        "pmv_low": low,
        "pmv_high": high,
        "estimate_disturbance": estimate,
        "desks": room.desks,
        "T_min_shift": room.control_limits[0] - building.comfort.limits[0],
        "T_max_shift": room.control_limits[1] - building.comfort.limits[1],
    }
