"""What a kWh of heat or electricity is worth to a plan that minimises cost or carbon."""

from dataclasses import replace

import numpy as np

from cosim.building.boundary import CARRIERS
from cosim.components.forecasts import forecast_signal
from cosim.components.horizon import Slots
from cosim.components.source import Source
from cosim.master.functions import function
from cosim.master.system import Component

_LEAST_WEIGHT = 0.01  # at zero or below, a plan would waste without end


def mean_rate(table: str, rates: Source, slots: Slots) -> float:
    """Returns the mean size of both carriers' rates over the run, which has the weight 1."""
    signals = [f"{table}.{carrier}" for carrier in CARRIERS]
    over_the_run = rates.as_signals({signal: signal for signal in signals}, {})
    times = np.arange(0, slots.clock.duration, slots.length)
    return float(np.abs(over_the_run.at(times)).mean()) or 1.0


def weights(table: str, rates: Source, slots: Slots) -> Component:
    """Returns the component that turns the forecast rates of `table` into weights.

    A weight is the rate over its mean for the run, so that the penalty keeps its worth in any
    currency.
    """
    signals = [f"{table}.{carrier}" for carrier in CARRIERS]
    scale = mean_rate(table, rates, slots)
    made = function(
        "weights",
        {forecast_signal(s, k): rates.units[s] for s in signals for k in slots.numbers},
        {forecast_signal(f"weight.{c}", k): "1" for c in CARRIERS for k in slots.numbers},
        lambda _, forecast: np.maximum(forecast / scale, _LEAST_WEIGHT),
        "forecast",
    )
    return replace(made, period=slots.period, phase=slots.phase)
