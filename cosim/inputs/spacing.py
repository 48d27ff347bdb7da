"""How far apart the rows of a series usually are, even where its step changes."""

from dataclasses import dataclass

import numpy as np

from cosim.inputs.series import Array

_MOST = 0.75
_STRETCH = 5  # equal intervals in a row that make a step of their own


@dataclass(frozen=True)
class Spacing:
    """The steps of a series, in s."""

    step: float
    """The median interval."""
    steps: Array
    """For each row, the step that is in force there."""
    is_uneven: bool
    """Whether the rows follow no step, as in a log that has a row only for each change."""


def spacing_of(intervals: Array, max_gap: float) -> Spacing:
    """Finds the steps of the rows that have these intervals between them.

    In a series that mostly keeps one step, a stretch whose step is longer by more than `max_gap`
    is a row of gaps.
    """
    apart = intervals > 0
    lengths = intervals if apart.all() else intervals[apart]
    step = float(np.median(lengths)) if len(lengths) else 0.0
    at_step = np.abs(lengths - step) <= step / 4
    same = np.broadcast_to(step, len(intervals) + 1)
    if len(lengths) < 3 or at_step.all():
        return Spacing(step, same, len(lengths) < 3)
    # Rows that share a time are common in a log, so they leave less room for doubt.
    is_even = bool(at_step.sum() >= _MOST * len(intervals) or at_step.mean() >= 0.9)
    run = np.concatenate([[0], np.cumsum(np.abs(np.diff(lengths)) > lengths[:-1] / 4)])
    in_stretch = np.bincount(run)[run] >= _STRETCH
    if is_even:
        in_stretch &= lengths - step <= max_gap
    if not (in_stretch & ~at_step).any() or (in_stretch | at_step).mean() < _MOST:
        return Spacing(step, same, not is_even)
    # Outside a stretch, the step is that of the one before.
    rows = np.flatnonzero(apart)[in_stretch]
    latest = np.maximum(rows.searchsorted(np.arange(len(same)), side="right") - 1, 0)
    steps = lengths[in_stretch][latest]
    return Spacing(step, np.where(np.abs(steps - step) <= step / 4, step, steps), False)
