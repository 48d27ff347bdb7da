"""The rule-based controller of the air handler, as a component."""

from typing import Any

import numpy as np

from cosim.building.catalog import controller_model
from cosim.building.description import Building, Zone
from cosim.building.supervisor import command_outputs, room_model
from cosim.components.factory import Factory
from cosim.experiment.control import Schedule
from cosim.inputs.series import DAY
from cosim.master.clock import Clock
from cosim.master.system import Component


def schedule(building: Building, keys: Schedule, clock: Clock, factory: Factory) -> Component:
    """Returns the controller that stands in for the supervisor under a `schedule` strategy."""
    physics, (low, high) = building.physics, building.comfort.limits
    settings = {
        "zones": [_zone(building, zone, keys) for zone in building.zones],
        "ahu": dict(building.ahu),
        "air_heat": physics.air_density * physics.air_heat_capacity,
        "setback": [low + keys.margin, high - keys.margin],
        **{key: getattr(keys, key) for key in ("hours", "weekends", "warm_up", "integral_time")},
    }
    parameters = {"start_in_week": clock.start.weekday() * DAY + clock.seconds_since_midnight}
    inputs = {f"T[{j}]": f"{room.name}.T" for j, room in enumerate(building.rooms, start=1)}
    return Component(
        "schedule",
        controller_model(factory, "Schedule", settings, parameters),
        inputs | {"T_outdoor": "outdoor.T"},
        command_outputs(building),
        parameters,
        immediate=True,
        group="schedule",
    )


def _zone(building: Building, zone: Zone, keys: Schedule) -> dict[str, Any]:
    bands = np.array([room.band for room in zone.rooms])
    shared_band = bands[:, 0].max(), bands[:, 1].min()
    low, high = map(building.comfort.pmv_model.still_air_temperature, shared_band)
    all_have_spots = all(room.has_spot for room in zone.rooms)
    inward = keys.margin - (keys.spot_offset if all_have_spots else 0.0)
    # Bands that have nothing in common share the distance.
    middle = (low + high) / 2
    models = [room_model(building, room) for room in zone.rooms]
    return {
        "rooms": len(zone.rooms),
        "band": [min(low + inward, middle), max(high - inward, middle)],
        "gain": keys.gain * sum(room.size for room in zone.rooms),
        "capacity": sum(model.capacity for model in models),
        "load": sum(model.load for model in models),
        "conductance": sum(model.envelope + model.mass_envelope for model in models),
    }
