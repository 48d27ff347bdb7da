"""The run's electric peak so far, for a plan that pays for a higher one."""

import numpy as np

from cosim.building.bill import QUARTER
from cosim.building.description import Building
from cosim.building.signals import HEATING_ELECTRICITY, meters_of
from cosim.components.takeover import Takeover
from cosim.controller import CLOCK_SLACK
from cosim.experiment.control import Control
from cosim.fmi.model import Array
from cosim.master.clock import Clock
from cosim.master.functions import Instant, recurrence
from cosim.master.system import Component

PEAK = "power.electric_peak"
_ELECTRIC = ("power.cooling", "power.fan", "power.spot_heater", "power.spot_fan")


def plans_for_demand(building: Building, control: Control) -> bool:
    """Returns whether a plan weighs the peak. Only a cost has room for its price."""
    return control.objective == "cost" and building.demand_price > 0


def demand_meter(building: Building, takeover: Takeover, clock: Clock) -> Component:
    """Returns the component that gives `PEAK` as the bill works it out, in kW."""
    inputs: dict[str, str] = {}
    for power, meters in meters_of(building).items():
        if power in (*_ELECTRIC, HEATING_ELECTRICITY):
            inputs |= {power: "kW"} if power in takeover.owners else dict.fromkeys(meters, "kJ")
    is_meter = np.array([unit == "kJ" for unit in inputs.values()])

    def advance(before: Instant, now: Array, seconds: float) -> Array:
        if abs(before.time + seconds) < CLOCK_SLACK:
            return np.zeros(2)  # the warm-up counts in no bill
        power = np.where(is_meter, (now - before.inputs) / seconds, before.inputs).sum()
        peak, energy = before.outputs
        began = clock.seconds_since_midnight + before.time
        left = QUARTER - (began + CLOCK_SLACK) % QUARTER + CLOCK_SLACK
        while seconds > left - CLOCK_SLACK:
            peak = max(peak, (energy + power * left) / QUARTER)
            energy, seconds, left = 0.0, seconds - left, QUARTER
        energy += power * seconds
        return np.array([max(peak, energy / QUARTER), energy])

    outputs = {PEAK: "kW", "energy.electric_quarter": "kJ"}
    return recurrence("demand meter", inputs, outputs, advance)
