"""Puts the rows of a series in order, and finds the interval that each is for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.clock import RowTimes
from cosim.inputs.dataset import Stamps
from cosim.inputs.repeated_hour import second_pass
from cosim.inputs.series import DAY, HOUR, Array, Window
from cosim.inputs.spacing import spacing_of

Rows = NDArray[np.intp]
Selection = NDArray[np.bool_] | Rows | slice
_ROUNDING = 60.0  # an interval may be written as ending at 23:59


@dataclass(frozen=True)
class Timeline:
    """The rows of a series in order of time. Times are seconds from the run's start."""

    rows: Rows
    """Their positions in the dataset."""
    times: Array
    ends: Array
    """Until when each row counts. From there to the next is a gap."""
    is_moved: NDArray[np.bool_]
    """Whether a row is of the second pass through an hour, and so was moved to its end."""
    step: float
    is_log: bool
    """Whether there is a row only for each change."""
    has_stated_ends: bool = False

    def take(self, rows: Selection) -> "Timeline":
        """Returns these rows."""
        arrays = (self.rows[rows], self.times[rows], self.ends[rows], self.is_moved[rows])
        return Timeline(*arrays, self.step, self.is_log, self.has_stated_ends)

    def is_whole(self, count: int) -> bool:
        """Tells whether these are all of a file's `count` rows, in its order."""
        return len(self.rows) == count and self._keeps_order

    @cached_property
    def _keeps_order(self) -> bool:
        return bool((np.diff(self.rows) == 1).all())

    @cached_property
    def has_twins(self) -> bool:
        """Whether any two rows have the same time."""
        return not np.diff(self.times).all()

    @cached_property
    def gaps(self) -> Rows:
        """The rows that a gap follows."""
        ends = self.ends[:-1]
        slack = 0.0 if self.is_log else (ends - self.times[:-1]) / 2
        slack = np.minimum(slack, _ROUNDING) if self.has_stated_ends else slack
        return np.flatnonzero(self.times[1:] - ends > slack)

    @cached_property
    def step_range(self) -> tuple[float, float]:
        """The shortest and the longest time that a row counts for."""
        lengths = self.ends - self.times
        return float(lengths.min()), float(lengths.max())

    def gap_lengths(self, rows: Rows) -> Array:
        """Returns how long the gaps after these rows are."""
        return np.asarray(self.times[rows + 1] - self.ends[rows])


@dataclass(frozen=True)
class Order:
    """Some of a file's times, sorted."""

    positions: Rows
    times: Array
    is_repeat: NDArray[np.bool_]
    """Whether a row is of the second pass through an hour. It is moved to that hour's end."""


def in_order(when: RowTimes, positions: Rows, window: Window) -> Order:
    """Sorts these of a file's times. Of an hour that repeats, the first pass keeps its times."""
    true = (when.times if when.utc is None else when.utc)[positions]
    intervals = np.diff(true)
    if (intervals < 0).sum() > (intervals > 0).sum():
        positions, true = positions[::-1], true[::-1]
    times, is_repeat = when.times[positions], np.zeros(len(positions), dtype=bool)
    if (np.diff(times) > 0).all():
        return Order(positions, times, is_repeat)
    if when.utc is None:
        is_repeat = second_pass(times, window, when.zone)
        latest = np.maximum.accumulate(times)
        order = np.argsort(np.where(is_repeat, latest, times), kind="stable")
        is_repeat = is_repeat[order]
    else:
        order = np.argsort(true, kind="stable")
        first_of_its_time = true[order].searchsorted(true[order])
        latest = np.concatenate([[-np.inf], np.maximum.accumulate(times[order])])
        is_repeat = times[order] <= latest[first_of_its_time]
    positions, times = positions[order], times[order]
    if is_repeat.any():
        latest, midnight = np.maximum.accumulate(times), window.midnight()
        hour_ends = ((latest - midnight) // HOUR + 1) * HOUR + midnight
        following = np.minimum.accumulate(np.where(is_repeat, np.inf, times)[::-1])[::-1]
        # Without a zone, a row at the time of the one before may well be of the same pass.
        moves = is_repeat & ((np.diff(times, prepend=np.nan) != 0) | (when.utc is not None))
        times = np.maximum.accumulate(np.where(moves, np.minimum(hour_ends, following), times))
    return Order(positions, times, is_repeat)


def timeline_of(
    when: RowTimes, order: Order, stamps: Stamps | None, log: bool | None, max_gap: float
) -> Timeline:
    """Returns the intervals of sorted rows. `log` says if they are a log, or None to find out."""
    positions, times = order.positions, order.times
    intervals = apparent = np.diff(times)
    if when.utc is not None:  # the hour that clocks skip in spring is no gap
        intervals = np.minimum(apparent, np.diff(when.utc[positions]))
    spacing = spacing_of(intervals, max_gap)
    is_log = spacing.is_uneven and when.ends is None if log is None else log
    # Rows at a step go on by themselves after the repeated hour, but a log must carry its state.
    if order.is_repeat.any() and (not is_log or stamps == "end"):
        kept = ~order.is_repeat
        first_pass = Order(positions[kept], times[kept], order.is_repeat[kept])
        return timeline_of(when, first_pass, stamps, is_log, max_gap)
    rows = positions if when.rows is None else when.rows[positions]
    skipped = apparent - intervals
    if when.ends is not None:
        ends = _stated_ends(times, when.ends[positions])
    elif stamps == "end":
        usual = np.concatenate([spacing.steps[:1], spacing.steps[:-1]])
        own = np.concatenate([usual[:1], intervals])
        follows = (own > 0) & ((own <= 1.5 * usual) | is_log)
        times, ends = times - np.where(follows, own + np.append(0, skipped), usual), times
    else:
        ends = times + spacing.steps + np.append(skipped, 0)
    return Timeline(rows, times, ends, order.is_repeat, spacing.step, is_log, when.ends is not None)


def _stated_ends(times: Array, ends: Array) -> Array:
    """An open end lasts until the next row. A last day, as of "1 to 31 March", is included."""
    following = np.append(times[1:], np.inf)
    if len(times) > 1 and np.median(np.nan_to_num(following - ends)[:-1]) == DAY:
        ends = ends + DAY
    ends = np.where(np.isnan(ends), following, ends)
    return np.where(ends <= times, np.maximum(ends + HOUR, times), ends)  # where clocks go back
