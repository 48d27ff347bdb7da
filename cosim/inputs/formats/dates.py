"""Times from the parts that formats write. A typical year is dated 2001, or 2000 if it is leap."""

import numpy as np

from cosim.errors import InputError
from cosim.inputs.dataset import Times
from cosim.inputs.formats.rows import Rows
from cosim.inputs.series import DAY, Array

_COMMON_YEAR, _LEAP_YEAR = 2001, 2000


def dated(rows: Rows, year: Array, month: Array, day: Array, seconds: Array) -> Times:
    """Returns the times that lie `seconds` into these days, up to 24:00."""
    rows.check((year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (np.abs(day) <= 31))
    months = ((year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype(int)
    rows.check((days.astype("datetime64[M]") == months) & (seconds >= 0) & (seconds <= DAY))
    return np.asarray(days.astype("datetime64[s]") + np.round(seconds).astype(int))


def undated(rows: Rows, month: Array, day: Array, seconds: Array) -> Times:
    """Returns the times in a typical year."""
    year = _LEAP_YEAR if ((month == 2) & (day == 29)).any() else _COMMON_YEAR
    return dated(rows, np.full(len(month), year), month, day, seconds)


def typical_or_dated(
    rows: Rows, year: Array, month: Array, day: Array, seconds: Array
) -> tuple[Times, bool]:
    """Returns the times, and whether they are a typical year. Several years keep their dates."""
    times = undated(rows, month, day, seconds)
    order = np.argsort(times, kind="stable")
    repeats = np.diff(times[order]).astype(int) == 0
    if (np.abs(np.diff(year[order]))[repeats] > 0).any():
        return dated(rows, year, month, day, seconds), False
    return times, True


def dated_unless_spliced(
    rows: Rows, year: Array, month: Array, day: Array, seconds: Array
) -> tuple[Times, bool]:
    """Returns the times, and whether they are a typical year: months taken from several years."""
    if ((np.diff(year) != 0) & (np.diff(month) == 1)).any():
        return typical_or_dated(rows, year, month, day, seconds)
    return dated(rows, year, month, day, seconds), False


def since_new_year(rows: Rows, seconds: Array, first_year: int | None = None) -> tuple[Times, bool]:
    """Returns the times of seconds since 1 January, and whether they are a typical year.

    Rows that span 366 days are a leap year. More than that needs the `first_year`.
    """
    rows.check(np.abs(seconds) < 1000 * 366 * DAY)
    days = np.ptp(seconds) / DAY
    is_typical = bool(days <= 366.1)
    if is_typical:
        first_year = _LEAP_YEAR if days > 365.5 else _COMMON_YEAR
    elif first_year is None:
        raise InputError(
            f"{rows.document.path}: it spans {days:.0f} days and names no year, so its dates are "
            "unknown. Keep one year of it, or name the first day in a line such as "
            "#DATA PERIODS,1,1,Data,Tuesday,1/1/2013,12/31/2014."
        )
    start = np.datetime64(f"{first_year:04}-01-01", "s")
    return np.asarray(start + np.round(seconds).astype(int)), is_typical
