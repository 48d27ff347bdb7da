"""Energy, what it costs and emits, and its peak, summed over the recorded rows as they come."""

from collections.abc import Callable, Container
from typing import Any

import numpy as np

from cosim.building.signals import CENTRAL_USES, COOLING_FUEL, HEATING_ELECTRICITY, SPOT_USES
from cosim.fmi.model import Array
from cosim.master.clock import Clock

QUARTER = 900.0  # s
_SUMS = {"prices": "cost", "emissions": "emissions_kg"}


class Bill:
    """Sums energy by use, and cost and emissions by carrier for the rates among `columns`."""

    def __init__(self, clock: Clock, columns: Container[str], demand_price: float = 0.0) -> None:
        self._step, self._demand_price = clock.step, demand_price
        self._energy = dict.fromkeys(CENTRAL_USES + SPOT_USES, 0.0)
        self._carriers = {"heat": 0.0, "electricity": 0.0}
        self._has_electric_heating = HEATING_ELECTRICITY in columns
        rated = [name for name in _SUMS if f"{name}.heat" in columns]
        self._sums = {name: {"heat": 0.0, "electricity": 0.0} for name in rated}
        self._peaks = {
            name: Peak(clock.seconds_since_midnight, clock.step)
            for name in ("total", "electricity")
        }

    def add(self, column: Callable[[str], Array]) -> None:
        """Adds a block of rows. `column` gives a signal's values in them."""
        hours, power = self._step / 3600, {use: column(f"power.{use}") for use in self._energy}
        for use, values in power.items():
            self._energy[use] += float(values.sum()) * hours
        moved: Array | float = 0.0  # from heat to electricity
        if self._has_electric_heating:
            moved = column(HEATING_ELECTRICITY) - column(COOLING_FUEL)
        heat = power.pop("heating") - moved
        others = np.sum(list(power.values()), axis=0)
        carriers = {"heat": heat, "electricity": others + moved}
        for carrier, values in carriers.items():
            self._carriers[carrier] += float(values.sum()) * hours
        for name, sums in self._sums.items():
            for carrier, values in carriers.items():
                sums[carrier] += float(values @ column(f"{name}.{carrier}")) * hours
        self._peaks["total"].add(heat + carriers["electricity"])
        self._peaks["electricity"].add(carriers["electricity"])

    def totals(self) -> dict[str, float]:
        """Returns the energy, and the cost and emissions where there are rates."""
        return {name: sum(part.values()) for name, part in self._parts().items()}

    def _parts(self) -> dict[str, dict[str, float]]:
        parts = {"energy_kwh": self._energy} | {_SUMS[n]: sums for n, sums in self._sums.items()}
        if self._demand_price:
            charge = self._demand_price * self._peaks["electricity"].highest()
            parts["cost"] = parts["cost"] | {"demand": charge}
        return parts

    def summary(self) -> dict[str, Any]:
        """Returns the summary's figures of energy, cost, emissions and peak power."""
        parts = self._parts()
        return {
            **{name: {"total": sum(part.values()), **part} for name, part in parts.items()},
            **({"carrier_kwh": dict(self._carriers)} if self._has_electric_heating else {}),
            "peak_kw": {name: peak.highest() for name, peak in self._peaks.items()},
        }


class Peak:
    """The highest mean over a quarter of an hour on the clock, as a meter sees it."""

    def __init__(self, clock: float, step: float) -> None:
        self._clock, self._step = clock, step
        self._closed = self._open = 0.0
        """The largest energy of a finished quarter, and that of the one under way."""

    def add(self, power: Array) -> None:
        """Adds the mean power, in kW, of each of some further steps."""
        times = self._clock + np.arange(len(power) + 1) * self._step
        energy = self._open + np.concatenate([[0], np.cumsum(power) * self._step])
        ends = np.arange(times[0] // QUARTER + 1, times[-1] // QUARTER + 1) * QUARTER
        quarters = np.diff([0, *np.interp(ends, times, energy), energy[-1]])
        self._closed = max(self._closed, quarters[:-1].max(initial=0))
        self._clock, self._open = times[-1], quarters[-1]

    def highest(self) -> float:
        """Returns the peak so far, in kW."""
        return float(max(self._closed, self._open)) / QUARTER
