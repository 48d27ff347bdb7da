"""The controller of each SPOT, as a component."""

from collections.abc import Iterator
from dataclasses import asdict

from cosim.building.catalog import controller_model
from cosim.building.description import Building
from cosim.building.parameters import fmi_parameters
from cosim.components.factory import Factory
from cosim.master.clock import Clock
from cosim.master.system import Component


def spot_controllers(building: Building, clock: Clock, factory: Factory) -> Iterator[Component]:
    """Yields a controller for each room in which a SPOT is installed."""
    shared = building.spot.model_dump(include={"fan_step", "fan_max"})
    shared |= fmi_parameters({"comfort": asdict(building.comfort.pmv_model)})
    for room in building.spot_rooms:
        low, high = room.band
        yield Component(
            f"SPOT of {room.name}",
            controller_model(factory, "SpotController", {}, shared),
            inputs={variable: f"{room.name}.{variable}" for variable in ("T_desk", "occupancy")},
            outputs={f"{room.name}.{variable}": variable for variable in ("heater", "fan")},
            parameters={"pmv_low": low, "pmv_high": high, **shared},
            period=clock.ticks_in(building.spot.period),
            immediate=True,
            group="SPOT controllers",
        )
