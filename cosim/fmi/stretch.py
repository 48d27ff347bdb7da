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


def shared(file: Path, size: int = 0) -> mmap.mmap:
    """Returns memory that outlasts the crash of either process. With `size`, it is made anew."""
    if size:
        file.write_bytes(bytes(size))
    with file.open("r+b") as opened:
        return mmap.mmap(opened.fileno(), 0)


@dataclass(frozen=True, eq=False)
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


@dataclass(frozen=True, eq=False)
class Fmu:
    """An FMU in the child. `step` takes the time and the length, and uses the two arrays."""

    link: Link
    inputs: Array
    outputs: Array
    step: Callable[[float, float], None]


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

    def count_tick(self) -> bool:
        """Counts a finished tick, and returns whether to go on."""
        self._counters[0] += 1
        return not self._counters[1]


class Exchange:
    """The child's side: steps FMUs, which are in the master's order, as the master would.

    Args:
        given: The places of the values that the master gives for each tick.
        length: Seconds a tick.
    """

    def __init__(self, stretch: Stretch, fmus: Sequence[Fmu], given: Places, length: float) -> None:
        self._stretch, self._fmus, self._given, self._length = stretch, fmus, given, length
        at_once = {
            fmu: _Outputs([fmu], stretch.values)
            for fmu in fmus
            if fmu.link.immediate or fmu.link.gauss_seidel
        }
        self._jacobi = _Outputs([fmu for fmu in fmus if fmu not in at_once], stretch.values)
        self._groups = [
            [(fmu, at_once.get(fmu)) for fmu in fmus if fmu.link.immediate == immediate]
            for immediate in (True, False)
        ]

    def run(self, ticks: range) -> tuple[int, str | None] | None:
        """Returns None, or the position of an FMU that failed and the cause.

        Without a cause, one of its outputs in the stretch's values is not finite.
        """
        fmus, groups, jacobi, given = self._fmus, self._groups, self._jacobi, self._given
        values, take, length = self._stretch.values, self._stretch.values.take, self._length
        for tick, row in zip(ticks, self._stretch.rows, strict=False):
            if len(given):
                values[given] = row[given]
            for group in groups:
                for fmu, own in group:
                    link, inputs = fmu.link, fmu.inputs
                    take(link.inputs, None, inputs, "clip")
                    if link.conversion:
                        inputs *= link.conversion[0]
                        inputs += link.conversion[1]
                    try:
                        fmu.step(link.start_time + tick * length, length)
                    except Fault as fault:
                        return fmus.index(fmu), str(fault)
                    if own and (failed := own.collect()):
                        return fmus.index(failed), None
                if group is groups[0]:
                    row[:] = values
            if jacobi.fmus and (failed := jacobi.collect()):
                return fmus.index(failed), None
            if not self._stretch.count_tick():
                break
        return None


class _Outputs:
    """Moves the outputs of some FMUs into the values, all at once."""

    def __init__(self, fmus: Sequence[Fmu], values: Array) -> None:
        self.fmus, self._values = fmus, values
        places = np.arange(len(values))
        self._places = np.concatenate([places[:0], *(places[fmu.link.outputs] for fmu in fmus)])
        self._parts, self._zeros = [fmu.outputs for fmu in fmus], np.zeros(len(self._places))

    def collect(self) -> Fmu | None:
        """Returns the first FMU, if any, with an output that is in use and not finite."""
        self._values[self._places] = outputs = np.concatenate(self._parts)
        # Zero times anything but a finite number is NaN.
        if math.isnan(outputs.dot(self._zeros)):
            for fmu in self.fmus:
                if not np.isfinite(fmu.outputs[fmu.link.in_use]).all():
                    return fmu
        return None
