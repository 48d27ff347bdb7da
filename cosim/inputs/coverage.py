"""Checks that a series covers a run, and reports its gaps."""

from dataclasses import dataclass, replace

import numpy as np

from cosim.errors import InputError
from cosim.inputs.dataset import Dataset
from cosim.inputs.reading import Reading
from cosim.inputs.series import HOUR, Array, Origin, Window, first_true
from cosim.inputs.timeline import Selection, Timeline


@dataclass(frozen=True)
class Samples:
    """The known values of one series, in order of time."""

    data: Dataset
    name: str
    timeline: Timeline
    values: Array
    is_mean: bool = False
    """Whether each value is for its interval, and not for an instant."""

    @property
    def times(self) -> Array:
        """When each value, or its interval, starts."""
        return self.timeline.times

    @property
    def corners(self) -> Array:
        """The times between which to interpolate: for intervals, their middles."""
        if not self.is_mean:
            return self.times
        ends = np.minimum(self.timeline.ends, np.append(self.times[1:], np.inf))
        return np.asarray(np.where(np.isfinite(ends), (self.times + ends) / 2, self.times))

    def take(self, rows: Selection) -> "Samples":
        """Returns the samples in these rows."""
        return replace(self, timeline=self.timeline.take(rows), values=self.values[rows])

    def line(self, row: int) -> int:
        """Returns a sample's line in the file."""
        return int(self.data.lines[self.timeline.rows[row]])

    def place(self, row: int) -> str:
        """Returns a sample's file and line, to start a message with."""
        return f"{self.data.path}:{self.line(row)}"


def covering(samples: Samples, window: Window, reading: Reading, origin: Origin) -> Samples:
    """Returns the samples that the run needs, and tells `origin` what was bridged or held.

    Raises:
        InputError: The run reaches outside the data, or into a gap longer than `max_gap`.
    """
    if not len(samples.values):
        raise InputError(f"{samples.data.path}: {samples.name} has no values.")
    timeline = samples.timeline
    times, end = timeline.times, timeline.ends[-1]
    if times[0] > 0 or end < window.duration:
        raise outside(samples, times[0], end, window)
    horizon = window.duration + window.lookahead
    before, after = (1, 2) if samples.is_mean else (0, 1)
    at_start = int(times.searchsorted(0, side="right")) - 1
    first = max(int(times.searchsorted(-window.history, side="right")) - 1 - before, 0)
    last = int(times.searchsorted(horizon))
    stop = last + after
    long_gaps = timeline.gaps[timeline.gap_lengths(timeline.gaps) > reading.max_gap]
    first = max(first, int(long_gaps[long_gaps < at_start].max(initial=-1)) + 1)
    if (found := first_true((long_gaps >= at_start) & (long_gaps < stop - 1))) is not None:
        row = int(long_gaps[found])
        if timeline.ends[row] < window.duration:
            raise _long_gap(samples, row, window, reading)
        # Only forecasts reach the long gap, so the data is taken to end before it.
        stop, end = row + 1, timeline.ends[row]
    gaps = timeline.gaps[(timeline.gaps >= first) & (timeline.gaps < min(last, stop - 1))]
    if len(gaps):
        origin.note(
            f"{origin.name}: {len(gaps)} short gap{'s were' if len(gaps) > 1 else ' was'} bridged, "
            f"the first after {window.clock(times[gaps[0]])} (line {samples.line(gaps[0])})"
        )
    if end < horizon:
        origin.note(
            f"{origin.name}: the data ends at {window.clock(end)}, "
            "so forecasts past that hold its last value"
        )
    needed = samples.take(slice(first, stop))
    _note_coarse_stretch(needed, timeline, window, reading, origin)
    return needed


def outside(samples: Samples, first: float, end: float, window: Window) -> InputError:
    """Returns the error for a run that reaches outside data which covers `first` to `end`."""
    return InputError(
        f"{samples.place(0 if first > 0 else -1)}: {samples.name} covers "
        f"{window.clock(first)} to {window.clock(end) if np.isfinite(end) else 'any time'}, but "
        f"the run lasts from {window.clock(0)} to {window.clock(window.duration)}. Change "
        "run.start or run.duration."
    )


def _long_gap(samples: Samples, row: int, window: Window, reading: Reading) -> InputError:
    timeline = samples.timeline
    remedy = f"Fill the gap, move the run, or raise {reading.key('max_gap')}."
    if not timeline.is_log and reading.section != "weather":
        remedy += f" If the file logs only changes, set {reading.key('log')} = true."
    since = (timeline.ends if timeline.is_log or timeline.has_stated_ends else timeline.times)[row]
    return InputError(
        f"{samples.place(row)}: {samples.name} has no value between {window.clock(since)} and "
        f"{window.clock(timeline.times[row + 1])}. {remedy}"
    )


def _note_coarse_stretch(
    needed: Samples, whole: Timeline, window: Window, reading: Reading, origin: Origin
) -> None:
    """A much longer step may stand for missing rows."""
    if whole.is_log or whole.has_stated_ends:
        return
    finest, longest = whole.step_range
    if longest - finest > reading.max_gap + HOUR:
        steps = (needed.timeline.ends - needed.times)[:-1]
        if (row := first_true(steps - finest > reading.max_gap + HOUR)) is not None:
            origin.note(
                f"{origin.name}: the step is {steps[row] / HOUR:g} h at "
                f"{window.clock(needed.times[row])} (line {needed.line(row)}) and "
                f"{finest / HOUR:.3g} h elsewhere, which is not taken for a gap"
            )
