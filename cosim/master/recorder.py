"""Collects a row for each step, and hands the rows on in blocks."""

from collections.abc import Callable

import numpy as np

from cosim.fmi.model import Array
from cosim.master.system import Column, System
from cosim.master.wiring import Taps, Wiring

Sink = Callable[[Array, Array], None]
"""Takes times in s, and a row of the system's columns for each."""

_BLOCK_BYTES = 8_000_000
_BLOCK_ROWS = 2880


class Recorder:
    """Turns the master's values into the system's columns."""

    def __init__(self, system: System, wiring: Wiring, sink: Sink) -> None:
        self._step, self._sink = system.step, sink
        signals = [signal for column in system.columns for signal in column.signals]
        self._taps = Taps([wiring.tap(signal) for signal in signals])
        counts = [len(column.signals) for column in system.columns]
        column_of_term = np.repeat(np.arange(len(counts)), counts)
        self._filled, self._first_terms = np.unique(column_of_term, return_index=True)
        further = np.setdiff1d(np.arange(len(signals)), self._first_terms)
        self._further_terms = list(zip(column_of_term[further], further, strict=True))
        self._width = len(counts)
        self._rates = [i for i, column in enumerate(system.columns) if column.rate]
        self._capacity = max(1, min(_BLOCK_ROWS, _BLOCK_BYTES // (8 * len(signals) + 8)))
        # One more row is for the values after the block, which the last rates need.
        self._rows = np.empty((self._capacity + 1, len(signals)))
        self._first_tick = 0
        self._counted: Array | None = None
        """The meters' readings up to which the rates have been handed on."""

    def note(self, tick: int, values: Array) -> None:
        """Keeps the values at `tick`, in place of any earlier ones, unless it is in the warm-up."""
        if tick < 0:
            return
        row = tick - self._first_tick
        values.take(self._taps.indices, None, self._rows[row], "clip")
        if row == self._capacity:
            self.flush(tick)

    def flush(self, tick: int) -> None:
        """Hands on every row before `tick`, which must have been noted too."""
        count = tick - self._first_tick
        if count <= 0:
            return
        terms = self._rows[: count + 1] * self._taps.factors + self._taps.offsets
        sums = np.zeros((count + 1, self._width), order="F")
        sums[:, self._filled] += terms[:, self._first_terms]
        for column, term in self._further_terms:
            sums[:, column] += terms[:, term]
        readings = sums[:, self._rates]
        if self._counted is not None:
            readings[0] = self._counted
        self._counted = readings[-1]
        sums[:-1, self._rates] = np.diff(readings, axis=0) / self._step
        times = np.arange(self._first_tick, tick, dtype=np.float64) * self._step
        self._rows[0], self._first_tick = self._rows[count], tick
        self._sink(times, sums[:-1])


def unit_name(column: Column, wiring: Wiring) -> str:
    """Returns the name of a column's unit, or "" if it has none."""
    unit = column.unit or wiring.signals[column.signals[0]].unit
    return unit.name if unit else ""
