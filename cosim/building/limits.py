"""Says where the plant's limits cannot be honoured, and where a run has passed them."""

from collections.abc import Iterator, Sequence

import numpy as np

from cosim.building.description import Building
from cosim.building.signals import central_commands
from cosim.components.horizon import Slots
from cosim.components.takeover import Takeover
from cosim.errors import listing
from cosim.experiment.control import Control
from cosim.fmi.model import Array

LIMITS = ("heating_max", "cooling_max", "flow_ramp")
"""The keys of `[ahu]` that only a plan keeps."""
_TOLERANCE = 1.03  # a plan keeps a limit in its own model, which is never quite the plant
_NEGLIGIBLE = 1e-3  # kW or m3/s


def limit_notes(building: Building, control: Control, takeover: Takeover) -> Iterator[str]:
    """Yields a note for each limit or price that nothing in the run will heed."""
    keys = [f"ahu.{key}" for key in LIMITS if getattr(building.ahu, key) is not None]
    if "ahu.flow_ramp" in keys and not building.air_zones:
        keys.remove("ahu.flow_ramp")
        yield "ahu.flow_ramp has no effect, since no zone is on the air handler"
    plans = control.strategy in ("SA", "NS", "SU")
    taken = sorted(central_commands(building).keys() & takeover.owners.keys())
    if keys and not plans:
        yield f'"{control.strategy}" makes no plan, and so does not keep {listing(keys)}'
    elif keys and taken:
        yield f"no plan sets {listing(taken, limit=3)}, so the run may pass {listing(keys)}"
    if plans and building.demand_price and control.objective != "cost":
        yield 'prices.demand is in the bill, but only control.objective = "cost" plans for it'


class LimitWatch:
    """Holds each slot's mean power, and the change of its mean flows, against the limits."""

    def __init__(self, building: Building, slots: Slots, columns: Sequence[str]) -> None:
        watched = {
            "heating_max": ["power.heating"],
            "cooling_max": ["power.cooling"],
            "flow_ramp": [f"{zone.name}.flow" for zone in building.air_zones],
        }
        pairs = [
            (key, signal)
            for key, signals in watched.items()
            for signal in signals
            if getattr(building.ahu, key) is not None and signal in columns
        ]
        self._slots, self._ahu = slots, building.ahu
        self._keys, self._signals = [key for key, _ in pairs], [signal for _, signal in pairs]
        self._columns = [columns.index(signal) for signal in self._signals]
        self._sums: dict[int, Array] = {}
        """For each slot, its number of rows and then each signal's sum over them."""

    def add(self, times: Array, rows: Array) -> None:
        """Adds a block of rows."""
        if not self._columns:
            return
        ticks = np.rint(times / self._slots.clock.step).astype(int)
        slots, firsts = np.unique((ticks + self._slots.phase) // self._slots.period, True)
        values = np.column_stack([np.ones(len(rows)), rows[:, self._columns]])
        for slot, sums in zip(slots.tolist(), np.add.reduceat(values, firsts), strict=True):
            self._sums[slot] = self._sums.get(slot, 0.0) + sums

    def notes(self) -> Iterator[str]:
        """Yields a note for each limit that was passed."""
        if not self._sums:
            return
        sums, slots = np.array(list(self._sums.values())), self._slots
        means = sums[:, 1:] / sums[:, :1]
        for key in dict.fromkeys(self._keys):
            own = [i for i, other in enumerate(self._keys) if other == key]
            values, limit, unit, verb = means[:, own], getattr(self._ahu, key), "kW", "reached"
            if key == "flow_ramp":
                values = np.abs(np.diff(values, axis=0, prepend=values[:1]))
                unit, verb = "m3/s", "changed by"
            passed = (values > _TOLERANCE * limit + _NEGLIGIBLE).any(axis=1)
            if passed.any():
                slot, column = np.unravel_index(values.argmax(), values.shape)
                tick = max(list(self._sums)[slot] * slots.period - slots.phase, 0)
                yield (
                    f"ahu.{key} is {limit:g} {unit}, and was passed in {passed.sum()} of "
                    f"{len(passed)} slots: {self._signals[own[column]]} {verb} "
                    f"{values.max():.3g} {unit} at "
                    f"{slots.clock.date_at(tick * slots.clock.step):%Y-%m-%d %H:%M}"
                )
