"""Recognises the hour that repeats when clocks go back, in times that state no zone."""

from datetime import datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.series import HOUR, Array, Window

_MOST_CHANGES = 100  # a file that goes back more often than this is out of order


def second_pass(times: Array, window: Window, zone: tzinfo | None) -> NDArray[np.bool_]:
    """Flags the rows that go over an hour again, at a time when clocks are known to go back.

    Args:
        times: In the file's order, in seconds from the run's start.
        window: The run.
        zone: The building's. Without one, any zone's change counts.
    """
    latest = np.concatenate([[-np.inf], np.maximum.accumulate(times)[:-1]])
    repeated = (times <= latest) & (times > latest - HOUR)
    hours, position = np.unique((times[repeated] - window.midnight()) // HOUR, return_inverse=True)
    midnight = window.start + timedelta(seconds=window.midnight())
    moments = [midnight + timedelta(hours=hour, minutes=59) for hour in hours.tolist()]
    found = [_is_autumn_weekend_night(moment) for moment in moments]
    if not all(found) and len(moments) <= _MOST_CHANGES:
        zones = [zone] if zone else [ZoneInfo(name) for name in available_timezones()]
        found = [f or _repeats_in(zones, m) for f, m in zip(found, moments, strict=True)]
    repeated[repeated] = np.array(found, dtype=bool)[position]
    return np.asarray(repeated)


def _is_autumn_weekend_night(moment: datetime) -> bool:
    """In either hemisphere. Loggers keep to old rules, so the day itself is not checked."""
    return moment.hour <= 4 and moment.weekday() >= 5 and moment.month in (3, 4, 9, 10, 11)


def _repeats_in(zones: list[tzinfo] | list[ZoneInfo], moment: datetime) -> bool:
    """A stamp that ends its interval repeats an hour later than one that starts it."""
    return any(
        (zone.utcoffset(time) or timedelta())
        > (zone.utcoffset(time.replace(fold=1)) or timedelta())
        for time in (moment, moment - timedelta(hours=1))
        for zone in zones
    )
