"""Ticks in which a host's FMUs exchange values among themselves, without a round trip."""

import math
import mmap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.fmi.model import Array, Fault

Places = NDArray[np.intp]
Step = Callable[[Array, float, float], Array]
"""From an FMU's inputs, the time and the step's length to its outputs."""


def shared(file: Path, size: int = 0) -> mmap.mmap:
    """Returns memory that outlasts the crash of either process. With `size`, it is made anew."""
    if size:
        file.write_bytes(bytes(size))
    with file.open("r+b") as opened:
        return mmap.mmap(opened.fileno(), 0)


@dataclass(frozen=True)
class Link:
    """Where in the master's values an FMU finds its inputs, and leaves its outputs."""

    inputs: Places
    conversion: tuple[Array, Array] | None
    """The factors and the offsets of the inputs."""
    outputs: slice
    in_use: NDArray[np.bool_]
    """Which outputs must be finite."""
    start_time: float
    immediate: bool
    gauss_seidel: bool


class Stretch:
    """The memory of a stretch of ticks, which the master fills and the child works through.

    Attributes:
        values: The master's values, as far as the ticks have got.
        rows: For each tick, first the values that are given, and then the row to record.
    """

    def __init__(self, file: Path, width: int, capacity: int = 0) -> None:
        memory = shared(file, 8 * (2 + (capacity + 1) * width) if capacity else 0)
        self._counters = memoryview(memory)[:16].cast("q")
        table = np.frombuffer(memory, offset=16).reshape(-1, width)
        self.values, self.rows = table[0], table[1:]

    @property
    def finished(self) -> int:
        """How many ticks are finished."""
        return self._counters[0]

    def begin(self, values: Array) -> None:
        """Starts a stretch from these values."""
        self.values[:] = values
        self._counters[0] = self._counters[1] = 0

    def stop(self) -> None:
        """Ends the stretch after the tick under way. A signal handler may call this."""
        self._counters[1] = 1

    def run(
        self, fmus: Sequence[tuple[Link, Step]], given: Places, ticks: range, length: float
    ) -> tuple[int, str | None] | None:
        """Steps the FMUs, which are in the master's order, as the master would.

        Returns None, or the position of one that failed and the cause. Without a cause, one of its
        outputs in `values` is not finite.
        """
        values, counters = self.values, self._counters
        bound = [
            (position, link, step, values[link.outputs], np.zeros(len(link.in_use)))
            for position, (link, step) in enumerate(fmus)
        ]
        immediate = [fmu for fmu in bound if fmu[1].immediate]
        deferred = bound[len(immediate) :]
        for tick, row in zip(ticks, self.rows, strict=False):
            if len(given):
                values[given] = row[given]
            later = []
            for group in (immediate, deferred):
                for position, link, step, place, zeros in group:
                    inputs = values[link.inputs]
                    if link.conversion:
                        inputs = inputs * link.conversion[0] + link.conversion[1]
                    try:
                        outputs = step(inputs, link.start_time + tick * length, length)
                    except Fault as fault:
                        return position, str(fault)
                    # Zero times anything but a finite number is NaN.
                    if (
                        math.isnan(outputs.dot(zeros))
                        and not np.isfinite(outputs[link.in_use]).all()
                    ):
                        place[:] = outputs
                        return position, None
                    if link.immediate or link.gauss_seidel:
                        place[:] = outputs
                    else:
                        later.append((place, outputs))
                if group is immediate:
                    row[:] = values
            for place, outputs in later:
                place[:] = outputs
            counters[0] += 1
            if counters[1]:
                break
        return None
