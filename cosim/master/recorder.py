"""Collects a row for each step, and hands the rows on in blocks."""

from collections.abc import Callable

import numpy as np

from cosim.fmi.model import Array
from cosim.master.system import Column, System
from cosim.master.wiring import Taps, Wiring

Sink = Callable[[Array, Array], None]
"""Takes times, and a row of the system's columns for each."""

_BLOCK_BYTES = 8_000_000
_BLOCK_ROWS = 2880


class Recorder:
    def __init__(self, system: System, wiring: Wiring, sink: Sink) -> None:
        self._step, self._sink = system.step, sink
        signals = [signal for column in system.columns for signal in column.signals]
        self._taps = Taps([wiring.tap(signal) for signal in signals])
        counts = [len(column.signals) for column in system.columns]
        self._column_of_term = np.repeat(np.arange(len(counts)), counts)
        self._width = len(counts)
        self._rates = [i for i, column in enumerate(system.columns) if column.rate]
        self.capacity = max(1, min(_BLOCK_ROWS, _BLOCK_BYTES // (8 * len(signals) + 8)))
        # One more row is for the values after the block, which the last rates need.
        self._rows = np.empty((self.capacity + 1, len(signals)))
        self._first_tick = 0

    def note(self, tick: int, values: Array) -> None:
        values.take(self._taps.indices, None, self._rows[tick - self._first_tick], "clip")

    def flush(self, tick: int) -> None:
        """Hands on every row before `tick`, which must have been noted too."""
        count = tick - self._first_tick
        if count > 0:
            terms = self._rows[: count + 1] * self._taps.factors + self._taps.offsets
            sums = np.zeros((count + 1, self._width), order="F")
            for column, term in zip(self._column_of_term, terms.T, strict=True):
                sums[:, column] += term
            sums[:-1, self._rates] = np.diff(sums[:, self._rates], axis=0) / self._step
            self._sink(np.arange(self._first_tick, tick, dtype=np.float64) * self._step, sums[:-1])
            self._rows[0] = self._rows[count]
            self._first_tick = tick


def unit_name(column: Column, wiring: Wiring) -> str:
    unit = column.unit or wiring.signals[column.signals[0]].unit
    return unit.name if unit else ""
