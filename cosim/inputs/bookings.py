"""Occupancy from a list of bookings, between which a room is vacant."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.inputs.columns import matches, words_of
from cosim.inputs.dataset import Column, Dataset
from cosim.inputs.reading import Reading
from cosim.inputs.sampler import Sampler
from cosim.inputs.sensors import labels_of
from cosim.inputs.series import DAY, HOUR, Array, Inference, first_true
from cosim.inputs.timeline import Rows

_DURATION = re.compile(r"duration|dauer|durée|length|minutes$|hours$")
_SECONDS = {"min(ute[ns]?|s)?": 60, "h|hrs?|hours?|stunden": 3600, "s|secs?|seconds?": 1}
_CALLED_OFF = re.compile(r"cancell?ed|declined|rejected|no.?show|storniert|abgesagt|annulée?", re.I)


def with_durations(data: Dataset, reading: Reading, rooms: Sequence[str] = ()) -> Dataset:
    """Gives rows their ends, if they are bookings with a start and a duration."""
    numeric = [column for column in data.columns if column.is_numeric]
    lengths = [column for column in numeric if _DURATION.match(words_of(column.name))]
    if data.ends is not None or reading.end_column is not None or len(lengths) != 1:
        return data
    (column,), others = lengths, [other for other in numeric if other is not lengths[0]]
    is_wide = any(matches(room, [other.name for other in others]) for room in rooms[:1])
    if is_wide or any(map(_has_zeros, others)):
        return data  # its values say when a room is vacant
    words = words_of(f"{column.name} {column.unit or ''}")
    seconds = next((s for form, s in _SECONDS.items() if re.search(rf"\b({form})\b", words)), None)
    if seconds is None:
        raise InputError(
            f"{data.path}: {column.name} names no unit. Write one such as {column.name} (min), or "
            'set occupancy.end_column = "" if the rows are no bookings.'
        )
    return replace(
        data,
        columns=[other for other in data.columns if other is not column],
        ends=data.times + np.round(column.numbers() * seconds).astype("timedelta64[s]"),
        inferences=[*data.inferences, Inference("end_column", column.name, "a duration")],
    )


def _has_zeros(column: Column) -> bool:
    try:
        return column.is_flag or bool((column.numbers() == 0).any())
    except InputError:  # it is no column of values
        return False


def is_bookings(sampler: Sampler, column: Column, rows: Rows | None, threshold: float) -> bool:
    """Tells bookings from a series of intervals, which join up and include the vacant ones."""
    when = sampler.when
    if when.ends is None or sampler.reading.log is not None:
        return when.ends is not None and bool(sampler.reading.log)
    return not (joins_up(sampler.data, rows) and (column.numbers() < threshold).any())


def joins_up(data: Dataset, rows: Rows | None = None) -> bool:
    """Tells whether most of these rows end, to the minute, where another starts."""
    assert data.ends is not None
    own = slice(None) if rows is None else rows
    starts, ends = np.sort(data.times[own]), np.sort(data.ends[own])
    ends = ends[~np.isnat(ends) & (ends != ends[-1])]
    following = starts[np.minimum(starts.searchsorted(ends), len(starts) - 1)]
    is_joined = np.abs(following - ends) <= np.timedelta64(1, "m")
    return bool(len(ends) and is_joined.mean() >= 0.75)


def booked(
    sampler: Sampler, column: Column | None, rows: Rows | None, threshold: float
) -> tuple[Array, NDArray[np.bool_]]:
    """Returns times, and whether the room is booked from each on.

    The list covers whole days, from its first booking of any room to its last.
    """
    data, when, window = sampler.data, sampler.when, sampler.window
    assert when.ends is not None
    rows = np.arange(len(when.times)) if rows is None else rows
    midnight = window.midnight()
    starts, ends = when.times[rows], when.ends[rows]
    if not ((np.concatenate([starts, ends]) - midnight) % DAY).any() and (starts == ends).any():
        ends = ends + DAY  # whole days, with the last included
    # An end may lie before its start where clocks go back.
    if (row := first_true(~(ends > starts - HOUR) & (starts < window.duration))) is not None:
        raise InputError(
            f"{data.path}:{data.lines[rows[row]]}: this booking has no end, or one before its "
            "start. Correct it."
        )
    first = (when.times.min() - midnight) // DAY * DAY + midnight
    latest = max(np.nanmax(when.ends), np.nanmax(ends))
    last = max(np.ceil((latest - midnight) / DAY) * DAY + midnight, sampler.end_of_last_day)
    if first >= window.duration or last <= 0:
        raise InputError(
            f"{data.path}: its bookings cover {window.clock(first)} to {window.clock(last)}, but "
            f"the run lasts from {window.clock(0)} to {window.clock(window.duration)}. Change "
            "run.start."
        )
    if first > 0 or last < window.duration:
        sampler.origin.note(
            f"{data.path.name}: its bookings cover {window.clock(first)} to {window.clock(last)}, "
            "and the rooms are taken to be vacant outside that"
        )
    horizon = window.duration + window.lookahead
    _refuse_called_off(sampler, rows[(ends > -window.history) & (starts < horizon)])
    infer_bookings(sampler)
    counts = ends > starts
    if column is not None:  # a booking counts even if nobody says how many will come
        values = column.numbers()[rows]
        counts &= ~((values >= 0) & (values < threshold))
    starts, ends = np.sort(starts[counts]), np.sort(ends[counts])
    times = np.unique(np.concatenate([[min(first, 0)], starts, ends]))
    return times, starts.searchsorted(times, side="right") > ends.searchsorted(times, side="right")


def infer_bookings(sampler: Sampler) -> None:
    """Records that the rows were taken for bookings, unless a key says so."""
    if sampler.reading.log is None:
        sampler.origin.infer("log", "true", "the rows are bookings, between which a room is vacant")


def _refuse_called_off(sampler: Sampler, rows: Rows) -> None:
    data, kept = sampler.data, sampler.reading.rows or {}
    for column in data.columns:
        if column.is_numeric or column.name in kept:
            continue
        labels = labels_of(column)
        is_off = np.array([bool(_CALLED_OFF.fullmatch(name)) for name in labels.names])
        if (row := first_true(is_off[labels.codes[rows]])) is not None:
            others = ", ".join(f'"{name}"' for name in np.array(labels.names)[~is_off][:5])
            raise InputError(
                f"{data.path}:{data.lines[rows[row]]}: this booking is "
                f"{labels.names[labels.codes[rows[row]]]}. Say which count, as with "
                f'occupancy.rows = {{ "{column.name}" = [{others}] }}.'
            )
