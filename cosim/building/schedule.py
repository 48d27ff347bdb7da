"""The rule-based controller of the air handler and the thermostats, as a component."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cosim import thermal
from cosim.building.catalog import controller_model
from cosim.building.description import Building, Room, Zone
from cosim.building.parameters import fmi_parameters, thermal_values
from cosim.building.seasons import seasonal_inputs, seasonal_parameters, seasonal_settings
from cosim.building.supervisor import command_outputs, room_model
from cosim.components.factory import Factory
from cosim.experiment.control import Schedule
from cosim.inputs.series import DAY
from cosim.master.clock import Clock
from cosim.master.system import Component

_AHU_LIMITS = {"supply_min", "supply_max", "reuse_max", "flow_min", "flow_max"}


def schedule(building: Building, keys: Schedule, clock: Clock, factory: Factory) -> Component:
    """Returns the controller that stands in for the supervisor under a `schedule` strategy."""
    low, high = building.comfort.limits
    opens, closes = keys.hours
    structure: dict[str, Any] = {"rooms_per_zone": [len(zone.rooms) for zone in building.air_zones]}
    if building.thermostat_rooms:
        structure["thermostats"] = len(building.thermostat_rooms)

    def of_season(season: Building) -> dict[str, float]:
        zones = [_zone(season, zone, keys) for zone in season.air_zones]
        rooms = [_thermostat(season, room, keys) for room in season.thermostat_rooms]
        return fmi_parameters({"zone": zones, "thermostat": rooms})

    parameters = seasonal_parameters(building, of_season) | fmi_parameters(
        {
            "schedule": {
                "opens": opens,
                "closes": closes,
                "weekends": keys.weekends,
                "warm_up": keys.warm_up,
                "setback_heat": low + keys.margin,
                "setback_cool": high - keys.margin,
                "integral_time": keys.integral_time,
                "supply_hold": building.ahu.supply_hold,
            },
            "ahu": building.ahu.model_dump(include=_AHU_LIMITS),
            "air": thermal_values(thermal.Air, dict(building.physics)),
        }
    )
    parameters |= {"start_in_week": clock.start.weekday() * DAY + clock.seconds_since_midnight}
    inputs = {f"T[{j}]": f"{room.name}.T" for j, room in enumerate(building.air_rooms, start=1)}
    return Component(
        "schedule",
        controller_model(factory, "Schedule", structure | seasonal_settings(building), parameters),
        inputs | {"T_outdoor": "outdoor.T"} | seasonal_inputs(building),
        command_outputs(building),
        parameters,
        immediate=True,
        group="schedule",
    )


def _set_points(building: Building, rooms: Sequence[Room], keys: Schedule) -> dict[str, float]:
    bands = np.array([room.band for room in rooms])
    shared_band = bands[:, 0].max(), bands[:, 1].min()
    low, high = map(building.comfort.pmv_model.still_air_temperature, shared_band)
    all_have_spots = all(room.has_spot for room in rooms)
    inward = keys.margin - (keys.spot_offset if all_have_spots else 0.0)
    # Bands that have nothing in common share the distance.
    middle = (low + high) / 2
    return {"T_heat": min(low + inward, middle), "T_cool": max(high - inward, middle)}


def _thermostat(building: Building, room: Room, keys: Schedule) -> dict[str, float]:
    low, high = room.control_limits
    setback = {"setback_heat": low + keys.margin, "setback_cool": high - keys.margin}
    return _set_points(building, [room], keys) | setback


def _zone(building: Building, zone: Zone, keys: Schedule) -> dict[str, float]:
    models = [room_model(building, room) for room in zone.rooms]
    return {
        **_set_points(building, zone.rooms, keys),
        "gain": keys.gain * sum(room.size for room in zone.rooms),
        "capacity": sum(model.capacity for model in models),
        "load": sum(model.load for model in models),
        "conductance": sum(model.envelope + model.mass_envelope for model in models),
    }
