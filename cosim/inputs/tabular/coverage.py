"""Orders a column's samples, and checks that they cover a run."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.inputs.series import DAY, Array, Window, first_true
from cosim.inputs.tabular.table import Reading

_HOUR = 3600.0


@dataclass(frozen=True)
class Samples:
    """One column's values and their lines in the file.

    Times are seconds from the run's start. A missing value is NaN.
    """

    path: Path
    name: str
    times: Array
    values: Array
    lines: NDArray[np.int64]

    def take(self, rows: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Samples":
        """Returns the samples in these rows."""
        return Samples(self.path, self.name, self.times[rows], self.values[rows], self.lines[rows])

    @cached_property
    def step(self) -> float:
        """The median interval between samples, in s."""
        intervals = np.diff(self.times)
        return float(np.median(intervals[intervals > 0])) if intervals.any() else 0.0


def is_log(samples: Samples) -> bool:
    """Tells whether the rows are uneven, as in a log that has a row only for each change."""
    intervals = np.diff(samples.times)
    regular = np.abs(intervals - samples.step) <= samples.step / 4
    return len(intervals) < 3 or bool(regular.mean() < 0.75)


def in_order(samples: Samples, window: Window) -> Samples:
    """Sorts samples by time, and refuses two different values for one time of the run.

    Of an hour that a clock change repeats, the first pass stays.
    """
    intervals = np.diff(samples.times)
    if (intervals > 0).all():
        return samples
    if (intervals < 0).sum() > (intervals > 0).sum():
        samples = samples.take(slice(None, None, -1))
    latest = np.concatenate([[-np.inf], np.maximum.accumulate(samples.times)[:-1]])
    repeated = (samples.times <= latest) & (samples.times > latest - _HOUR)
    samples = samples.take(~(repeated & _when_clocks_go_back(samples.times, window)))
    samples = samples.take(np.argsort(samples.times, kind="stable"))
    known = samples.take(~np.isnan(samples.values))
    needed = (known.times[1:] >= 0) & (known.times[1:] <= window.duration + window.lookahead)
    clashes = (np.diff(known.times) == 0) & (np.diff(known.values) != 0) & needed
    if (row := first_true(clashes)) is not None:
        raise InputError(
            f"{known.path}:{known.lines[row + 1]}: {known.name} has a second, different value for "
            f"{window.clock(known.times[row])}; the first is on line {known.lines[row]}. Remove "
            "one."
        )
    return samples


def _when_clocks_go_back(times: Array, window: Window) -> NDArray[np.bool_]:
    """Flags the night hours of weekends in the autumn of either hemisphere."""
    moments = np.datetime64(window.start, "s") + times.astype("timedelta64[s]")
    days = moments.astype("datetime64[D]")
    month = moments.astype("datetime64[M]").astype(int) % 12 + 1
    night = (moments - days) <= np.timedelta64(4, "h")
    return np.asarray(night & ~np.is_busday(days) & np.isin(month, (3, 4, 9, 10, 11)))


def covering(
    samples: Samples, window: Window, reading: Reading, is_log: bool = False
) -> tuple[Samples, list[str]]:
    """Returns the known samples that the run needs, and notes on what was bridged or held.

    A log of changes has no gaps, and its last value holds to the end of that day.

    Raises:
        InputError: The run reaches outside the data, or into a gap longer than `max_gap`.
    """
    step, known = samples.step, samples.take(~np.isnan(samples.values))
    if not len(known.times):
        raise InputError(f"{samples.path}: {samples.name} has no values.")
    first, end = known.times[0], known.times[-1] + step
    if is_log:
        midnight = window.midnight()
        end = midnight + ((samples.times[-1] - midnight) // DAY + 1) * DAY
    if first > 0 or end < window.duration:
        raise InputError(
            f"{samples.path}:{known.lines[0 if first > 0 else -1]}: {samples.name} covers "
            f"{window.clock(first)} to {window.clock(end)}, but the run lasts from "
            f"{window.clock(0)} to {window.clock(window.duration)}. Change run.start or "
            "run.duration."
        )
    horizon = window.duration + window.lookahead
    since = int(known.times.searchsorted(0, side="right")) - 1
    earliest = max(int(known.times.searchsorted(-window.history, side="right")) - 1, 0)
    long_gaps = np.diff(known.times[earliest : since + 1]) - step > reading.max_gap
    since = earliest + (0 if is_log else int(np.flatnonzero(long_gaps).max(initial=-1)) + 1)
    known = known.take(slice(since, int(known.times.searchsorted(horizon)) + 1))
    missing = np.diff(known.times) - step
    is_gap = (missing > step / 2) & (not is_log)
    gaps = np.flatnonzero(is_gap)
    if (row := first_true(is_gap & (missing > reading.max_gap))) is not None:
        if known.times[row] + step < window.duration:
            remedy = f"Fill the gap, move the run, or raise {reading.section}.max_gap."
            if reading.section == "occupancy":
                remedy += " If the file logs only changes, set occupancy.log = true."
            raise InputError(
                f"{known.path}:{known.lines[row]}: {known.name} has no value between "
                f"{window.clock(known.times[row])} and {window.clock(known.times[row + 1])}. "
                f"{remedy}"
            )
        # Only forecasts reach the long gap, so the data is taken to end before it.
        known, gaps, end = known.take(slice(row + 1)), gaps[gaps < row], known.times[row] + step
    notes = []
    if len(gaps):
        notes.append(
            f"{known.path.name}: {len(gaps)} short gap{'s were' if len(gaps) > 1 else ' was'} "
            "bridged, "
            f"the first after {window.clock(known.times[gaps[0]])} (line {known.lines[gaps[0]]})"
        )
    if end < horizon:
        notes.append(
            f"{known.path.name}: the data ends at {window.clock(end)}, "
            "so forecasts past that hold its last value"
        )
    return known, notes
