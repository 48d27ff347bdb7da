"""Lays a typical year onto the calendar."""

import calendar
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.dataset import Times
from cosim.inputs.series import Origin, Window


def onto_calendar(times: Times, window: Window, origin: Origin) -> tuple[NDArray[np.intp], Times]:
    """Repeats rows that belong to no year over the window. Returns the rows, and their times.

    A missing 29 February repeats the 28th, and a common year leaves that day out.
    """
    # Unless the file begins at midnight, a row at midnight ends the day before.
    ends_day = times.min() != times.min().astype("datetime64[D]")
    days = (times - np.timedelta64(int(ends_day), "s")).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    month, day = months.astype(int) % 12 + 1, (days - months).astype(int) + 1
    is_leap_day = (month == 2) & (day == 29)
    first = window.start - timedelta(seconds=window.history)
    last = window.start + timedelta(seconds=max(window.duration, 0) + window.lookahead)
    rows, placed = [], []
    for year in range(first.year - 1, last.year + 2):
        leap = calendar.isleap(year)
        chosen = np.flatnonzero(leap | ~is_leap_day)
        numbers = day[chosen]
        if leap and not is_leap_day.any():
            again = np.flatnonzero((month == 2) & (day == 28))
            chosen, numbers = np.append(chosen, again), np.append(numbers, day[again] + 1)
            if window.start.date() <= date(year, 2, 29) <= last.date():
                origin.note(f"{origin.name} has no 29 February, so the 28th stands in")
        starts = np.datetime64(f"{year:04}-01") + (month[chosen] - 1).astype("timedelta64[M]")
        placed.append(starts.astype("datetime64[D]") + (numbers - 1) + (times - days)[chosen])
        rows.append(chosen)
    # A file may hold both ends of its year, which then fall on one time.
    distinct, kept = np.unique(np.concatenate(placed), return_index=True)
    return np.concatenate(rows)[kept], distinct
