"""The controller of each SPOT, as a component."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial

from cosim.building.catalog import controller_model
from cosim.building.description import Building
from cosim.building.parameters import fmi_parameters
from cosim.building.seasons import seasonal_inputs, seasonal_parameters, seasonal_settings
from cosim.components.factory import Factory
from cosim.master.clock import Clock
from cosim.master.system import Component


def spot_controllers(building: Building, clock: Clock, factory: Factory) -> Iterator[Component]:
    """Yields a controller for each room in which a SPOT is installed."""
    shared = building.spot.model_dump(include={"fan_step", "fan_max"})
    shared |= seasonal_parameters(building, _comfort_model)
    for j, room in enumerate(building.spot_rooms):
        inputs = {variable: f"{room.name}.{variable}" for variable in ("T_desk", "occupancy")}
        yield Component(
            f"SPOT of {room.name}",
            controller_model(factory, "SpotController", seasonal_settings(building), shared),
            inputs=inputs | seasonal_inputs(building),
            outputs={f"{room.name}.{variable}": variable for variable in ("heater", "fan")},
            parameters=seasonal_parameters(building, partial(_band, j)) | shared,
            period=clock.ticks_in(building.spot.period),
            immediate=True,
            group="SPOT controllers",
        )


def _comfort_model(building: Building) -> dict[str, float]:
    return fmi_parameters({"comfort": asdict(building.comfort.pmv_model)})


def _band(j: int, building: Building) -> dict[str, float]:
    low, high = building.spot_rooms[j].band
    return {"pmv_low": low, "pmv_high": high}
