"""The controllers of a building: a SPOT at each desk that has one, and the supervisor."""

from collections.abc import Iterator
from dataclasses import asdict
from importlib.util import find_spec
from typing import Any

import numpy as np

from cosim.building.catalog import controller_recipe
from cosim.building.forecasts import forecast_signal
from cosim.building.formulas import flow_share
from cosim.building.library import Library
from cosim.building.plans import plan_variables
from cosim.building.sources import CARRIERS, slot_clock, slots
from cosim.building.takeover import NO_TAKEOVER, Takeover
from cosim.errors import InputError
from cosim.experiment.schema import Experiment
from cosim.experiment.tables import Room, RoomModel, Zone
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


def spots(experiment: Experiment, library: Library) -> Iterator[Component]:
    recipe = controller_recipe("SpotController", {"comfort": asdict(experiment.comfort.pmv_model)})
    fan = experiment.spot.model_dump(include={"fan_step", "fan_max"})
    for room in filter(experiment.has_spot, experiment.rooms):
        low, high = experiment.band(room)
        yield Component(
            f"SPOT of {room.name}",
            library.instance(recipe),
            inputs={variable: f"{room.name}.{variable}" for variable in ("T_desk", "occupancy")},
            outputs={f"{room.name}.{variable}": variable for variable in ("heater", "fan")},
            parameters={"pmv_low": low, "pmv_high": high, **fan},
            period=experiment.ticks(experiment.spot.period),
            immediate=True,
            group="SPOT controllers",
        )


def supervisor(experiment: Experiment, library: Library, takeover: Takeover) -> Component:
    if experiment.control.solver == "cyipopt" and find_spec("cyipopt") is None:
        raise InputError(
            'control.solver is "cyipopt", which is not installed. '
            'Install IPOPT and the `cyipopt` extra, or use "ipopt".'
        )
    rooms, horizon = experiment.rooms, range(1, slots(experiment) + 1)
    inputs = {f"T_outdoor[{k}]": forecast_signal("outdoor.T", k) for k in horizon}
    for j, room in enumerate(rooms, start=1):
        inputs[f"T[{j}]"] = f"{room.name}.T"
        inputs |= {
            f"occupancy[{j},{k}]": forecast_signal(f"{room.name}.occupancy", k) for k in horizon
        }
    for j, room in enumerate((r for r in rooms if _counts_on_spot(experiment, r)), start=1):
        inputs[f"excess[{j}]"] = f"{room.name}.desk_excess"
    period, phase = slot_clock(experiment)
    if experiment.control.objective != "energy":
        inputs |= {
            f"{c}_weight[{k}]": forecast_signal(f"weight.{c}", k) for c in CARRIERS for k in horizon
        }
    return Component(
        "supervisor",
        library.instance(
            controller_recipe("Supervisor", supervisor_settings(experiment, takeover))
        ),
        inputs,
        outputs={
            **_commands(experiment),
            **{f"mpc.{variable}": variable for variable in plan_variables(experiment)},
        },
        parameters={"start_clock": experiment.start_clock, "seed": experiment.run.seed % 2**53},
        period=period,
        phase=phase,
        immediate=True,
        group="supervisor",
    )


def _commands(experiment: Experiment) -> dict[str, str]:
    commands = {"ahu.T_supply": "T_supply", "ahu.reuse": "reuse"}
    commands |= {f"{zone.name}.flow": f"flow[{z}]" for z, zone in enumerate(experiment.zones, 1)}
    # For a component that takes a command over, and needs it as its set point.
    return commands | {f"supervisor.{s.removeprefix('ahu.')}": v for s, v in commands.items()}


def schedule(experiment: Experiment, library: Library) -> Component:
    table, physics = experiment.schedule, experiment.physics
    zones = []
    for zone in experiment.zones:
        bands = np.array([experiment.band(room) for room in zone.rooms])
        low, high = map(
            experiment.comfort.pmv_model.still_air_temperature,
            (bands[:, 0].max(), bands[:, 1].min()),
        )
        inward = table.margin - table.spot_offset * all(map(experiment.has_spot, zone.rooms))
        # Bands that have nothing in common share the distance.
        middle, models = (low + high) / 2, [room_model(experiment, room) for room in zone.rooms]
        zones.append(
            {
                "rooms": len(zone.rooms),
                "band": [min(low + inward, middle), max(high - inward, middle)],
                "gain": table.gain * sum(room.size for room in zone.rooms),
                "capacity": sum(model.capacity for model in models),
                "load": sum(model.load for model in models),
                "conductance": sum(model.envelope + model.mass_envelope for model in models),
            }
        )
    low, high = experiment.comfort.limits
    settings = {
        "zones": zones,
        "ahu": dict(experiment.ahu),
        "air_heat": physics.air_density * physics.air_heat_capacity,
        "setback": [low + table.margin, high - table.margin],
        **{key: getattr(table, key) for key in ("hours", "weekends", "warm_up", "integral_time")},
    }
    inputs = {f"T[{j}]": f"{room.name}.T" for j, room in enumerate(experiment.rooms, start=1)}
    return Component(
        "schedule",
        library.instance(controller_recipe("Schedule", settings)),
        inputs | {"T_outdoor": "outdoor.T"},
        _commands(experiment),
        {"start_in_week": experiment.run.start.weekday() * 86400 + experiment.start_clock},
        immediate=True,
        group="schedule",
    )


def _counts_on_spot(experiment: Experiment, room: Room) -> bool:
    return room.spot and experiment.control.strategy == "SA"


def supervisor_settings(experiment: Experiment, takeover: Takeover = NO_TAKEOVER) -> dict[str, Any]:
    physics, control = experiment.physics, experiment.control
    number = {room.name: position for position, room in enumerate(experiment.rooms)}
    return {
        "rooms": [
            {"zone": z, **_room_model(experiment, zone, room, takeover)}
            for z, zone in enumerate(experiment.zones)
            for room in zone.rooms
        ],
        "walls": [
            {"rooms": [number[name] for name in wall.between], "conductance": wall.conductance}
            for zone in experiment.zones
            for wall in zone.walls
        ],
        "desk": {
            "capacity": physics.desk_capacity,
            "conductance": physics.desk_conductance,
            **experiment.spot.model_dump(include={"heater_power", "fan_power", "fan_max"}),
        },
        "ahu": dict(experiment.ahu),
        "air_heat": physics.air_density * physics.air_heat_capacity,
        "comfort": asdict(experiment.comfort.pmv_model),
        "limits": experiment.comfort.limits,
        "on_arrival": experiment.comfort.on_arrival,
        "weighted": control.objective != "energy",
        "period": control.period,
        "horizon": slots(experiment),
        **control.model_dump(include=_PASSED_ON),
        "disturbance_time": control.disturbance_time,
    }


def room_model(experiment: Experiment, room: Room) -> RoomModel:
    physics = experiment.physics
    return room.model or RoomModel(
        capacity=room.size * physics.capacity,
        envelope=room.size * physics.envelope,
        load=room.size * physics.load,
    )


def _room_model(
    experiment: Experiment, zone: Zone, room: Room, takeover: Takeover
) -> dict[str, Any]:
    physics, spot = experiment.physics, _counts_on_spot(experiment, room)
    uncertain = room.model is not None or takeover.has_room(room)
    return {
        "name": room.name,
        "flow_share": flow_share(zone, room),
        **room_model(experiment, room).model_dump(),
        "band": experiment.band(room),
        "spot": spot,
        "heat_return": physics.heat_return if takeover.feels_spot(room) else 0.0,
        "desk_gain": physics.desk_gain if spot else 0.0,
        "estimate_disturbance": {"auto": uncertain, "always": True, "never": False}[
            experiment.control.estimate_disturbance
        ],
    }
