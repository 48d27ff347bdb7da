"""Times whose year, month, day or hour stand in columns of their own."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.dataset import Stamps, Times
from cosim.inputs.series import DAY, Array, first_true
from cosim.inputs.tabular.texts import BadCell
from cosim.inputs.tabular.zones import on_clock, to_utc

_HOUR = 3600
_LEAP_YEAR = 2000


@dataclass(frozen=True)
class Timed:
    """Times as written, and what the way of counting the hours says of them."""

    times: Times
    stamps: Stamps | None = None
    reason: str = ""


def days_from(parts: Mapping[str, Array]) -> Times:
    """Returns the dates of a year, with a month and a day or a day of the year."""
    day = parts.get("day", parts.get("day of year"))
    assert day is not None
    year, month = parts.get("year", np.full(len(day), _LEAP_YEAR)), parts.get("month", 1)
    year = np.where(year > 99, year, year + np.where(year < 70, 2000, 1900))
    is_whole = (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    _check(is_whole & (year < 10_000) & (month >= 1) & (month <= 12) & (abs(day) < 400), "a date")
    months = ((year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype(int)
    within = "datetime64[M]" if "day" in parts else "datetime64[Y]"
    _check(days.astype(within) == months.astype(within), "a date")
    return np.asarray(days.astype("datetime64[ms]"))


def with_hours(
    days: Times, parts: Mapping[str, Array], stamps: Stamps | None, zone: tzinfo | None
) -> Timed:
    """Adds the hours, or the numbered periods of a day, to dates.

    Args:
        days: The dates.
        parts: The "hour" or "period", and any "minute" and "second".
        stamps: What the file or a key says of them.
        zone: The clock, if it is known. A day on which it changes has more or fewer periods.

    Raises:
        BadCell: The hours could count from 0 or from 1, or one is impossible.
    """
    count = parts.get("hour", parts.get("period"))
    if count is None:
        return Timed(days)
    _check((count >= 0) & (count <= 2400), "a time of day")
    within = parts.get("minute", 0) * 60 + parts.get("second", 0)
    if "hour" in parts and np.median(count) > 25:  # 1330 for 13:30
        _check(count % 100 < 60, "a time of day")
        return Timed(_plus(days, count // 100 * _HOUR + count % 100 * 60))
    if "hour" in parts and 0 < count.max() < 1:  # a spreadsheet's fraction of a day
        return Timed(_plus(days, np.round(count * DAY)))
    length = _HOUR if "hour" in parts else _length_of_periods(count)
    _check((count <= (DAY + _HOUR) / length) & (within >= 0) & (within <= _HOUR), "a time of day")
    if count.min() < 1 or np.any(count % 1):
        return Timed(_plus(days, count * length + within))
    has_minutes = np.any(within)
    if has_minutes and count.max() < 24:
        return Timed(_plus(days, count * length + within))
    if has_minutes:  # hour 1, minute 15 ends the day's first quarter of an hour
        _check(np.asarray(within > 0), "a time of day, since the hours count to 24")
        return Timed(_plus(days, (count - 1) * length + within), "end", "the hours count to 24")
    if stamps is None and count.max() < DAY / length and "hour" in parts:
        cause = "no hour is 0 or 24, so an hour's number could be its start or its end"
        raise BadCell(None, cause, "stamps")
    times = _across_changes(days, count, length, zone)
    if "period" in parts:
        return Timed(_plus(times, np.asarray(-length)), "start", "the periods count from 1")
    return Timed(times, "end", "the hours count from 1 to 24")


def _length_of_periods(count: Array) -> int:
    for length in (_HOUR, 1800, 900, 300):
        if abs(count.max() * length - DAY) <= _HOUR:
            return length
    raise BadCell(None, f"a day of {count.max():g} periods has no usual length", "time_columns")


def _across_changes(days: Times, count: Array, length: int, zone: tzinfo | None) -> Times:
    """Returns the ends of periods that count from 1, on the clock that each began with."""
    times, usual = _plus(days, count * length), DAY // length
    if zone is None:
        if (row := first_true(count > usual)) is not None:
            cause = "this day is longer than 24 hours, so the times need their zone"
            raise BadCell(row, cause, "data_timezone")
        return times
    midnights = np.unique(days)
    starts = to_utc(midnights, zone)
    periods = (to_utc(_plus(midnights, np.asarray(DAY)), zone) - starts) / np.timedelta64(
        length, "s"
    )
    for place in np.flatnonzero(periods != usual):
        rows = np.flatnonzero(days == midnights[place])
        if count[rows].max() == periods[place]:
            # An added hour may have the highest number, and yet stand where clocks change.
            order = list(dict.fromkeys(count[rows]))
            is_inserted = len(order) == periods[place] and order[0] == 1
            passed = (
                np.array([order.index(n) for n in count[rows]]) if is_inserted else count[rows] - 1
            )
            began = on_clock(_plus(starts[place], passed * length), zone)
            times[rows] = _plus(began, np.asarray(length))
    _check((count <= usual) | np.isin(days, midnights[periods > usual]), "a time of day")
    return times


def _plus(times: Times, seconds: Array) -> Times:
    return np.asarray(times + np.round(seconds * 1000).astype("timedelta64[ms]"))


def _check(is_valid: NDArray[np.bool_], what: str) -> None:
    if (row := first_true(~is_valid)) is not None:
        raise BadCell(row, f"this row's time is not {what}")
