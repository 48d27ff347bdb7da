"""Time zones as files and keys name them, and the way from their clocks to UTC."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.inputs.dataset import Times

_HOURS = {
    **{"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1},
    **{"CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "IST": 5.5, "SGT": 8},
    **{"HKT": 8, "AWST": 8, "JST": 9, "KST": 9, "ACST": 9.5, "ACDT": 10.5, "AEST": 10},
    **{"AEDT": 11, "NZST": 12, "NZDT": 13, "HST": -10, "AKST": -9, "AKDT": -8, "PST": -8},
    **{"PDT": -7, "MST": -7, "MDT": -6, "CST": -6, "CDT": -5, "EST": -5, "EDT": -4, "AST": -4},
    **{"ADT": -3, "NST": -3.5, "NDT": -2.5},
}
_SEVERAL_MEANINGS = ("CST", "IST", "AST")
# For each region: its winter and summer times, and names for whichever is in force.
_REGIONS = {
    "Europe/Berlin": ("CET|MEZ", "CEST|MESZ", "Central European Time"),
    "Europe/Athens": ("EET", "EEST", "Eastern European Time"),
    "Europe/London": ("WET|GMT", "WEST|BST", "UK [Tt]ime"),
    "America/New_York": ("EST", "EDT", "EP?T|Eastern(?: Prevailing)? Time"),
    "America/Chicago": ("CST", "CDT", "CP?T|Central(?: Prevailing)? Time"),
    "America/Denver": ("MST", "MDT", "MPT|Mountain(?: Prevailing)? Time"),
    "America/Los_Angeles": ("PST", "PDT", "PP?T|Pacific(?: Prevailing)? Time"),
    "Australia/Sydney": ("AEST", "AEDT", "AET"),
    "Pacific/Auckland": ("NZST", "NZDT", "NZT"),
}
_PREVAILING = {
    region: rf"(?:{winter}) ?/ ?(?:{summer})|(?:{summer}) ?/ ?(?:{winter})|{either}"
    for region, (winter, summer, either) in _REGIONS.items()
}
_SPELLED_OUT = {
    f"{region} {season} Time": f"{region[0]}{season[0]}T"
    for region in ("Eastern", "Central", "Mountain", "Pacific")
    for season in ("Standard", "Daylight")
} | {"Coordinated Universal Time": "UTC", "Greenwich Mean Time": "GMT"}
_OFFSET = r"([-+])\s?(\d\d?)(?::?(\d\d)|(\.\d+))?"
_IN_TEXT = re.compile(
    rf"(?<![A-Za-z])(?:(?i:utc|gmt)\s?{_OFFSET}|{'|'.join([*_PREVAILING.values(), *_SPELLED_OUT])}"
    rf"|[A-Z][A-Za-z]+(?:/[A-Z][A-Za-z_-]+)+|(?i:utc|gmt)|{'|'.join(_HOURS)})(?![A-Za-z])"
)


def parse_zone(name: str, building: tzinfo | None = None) -> tzinfo:
    """Returns the zone that a name such as `UTC-5`, `+01:00`, `EST` or `Europe/Vienna` stands for.

    An abbreviation is a fixed offset: that which it has in the `building`'s zone, if any.

    Raises:
        ValueError: It is no zone, or could be several.
    """
    name = name.strip().replace("\N{MINUS SIGN}", "-")
    short = _SPELLED_OUT.get(name, name.upper())
    if match := re.fullmatch(rf"(?:UTC|GMT|UT)?\s?{_OFFSET}", short):
        hours = int(match[2]) + int(match[3] or 0) / 60 + float(match[4] or 0)
        if hours <= 14:
            return timezone(timedelta(hours=-hours if match[1] == "-" else hours))
    for moment in (datetime(2020, month, 15, tzinfo=building) for month in (1, 7)):
        if moment.tzname() == short:
            return timezone(moment.utcoffset() or timedelta())
    if short in _SEVERAL_MEANINGS and building and not str(building).startswith(("America", "US")):
        raise ValueError(f"{name} is the name of several time zones")
    if short in _HOURS:
        return timezone(timedelta(hours=_HOURS[short]))
    regions = (region for region, form in _PREVAILING.items() if re.fullmatch(form, name))
    if key := next(regions, None) or _known().get(name.lower()):
        return ZoneInfo(key)
    raise ValueError(f"{name} is not a time zone like Europe/Vienna or UTC+1")


def zone_named(name: str, key: str) -> tzinfo:
    """Returns the zone in a key, such as Europe/Vienna or UTC-5. An error names `key`."""
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(name)  # a key's CET has summer time, unlike a stamp's
    try:
        return parse_zone(name)
    except ValueError as error:
        raise InputError(f"{error}. Change {key}.") from None


def zone_in(text: str) -> str | None:
    """Returns the name of a time zone in a text, such as a column's name."""
    found = (match[0] for match in _IN_TEXT.finditer(text.replace("\N{MINUS SIGN}", "-")))
    for name in found:
        is_region = re.fullmatch(r"[A-Z][a-z]+/.+", name) or name == "DATE/TIME"
        if name.lower() in _known() if is_region else is_zone(name):
            return name
    bare = re.search(r"[(\[\s]([-+]\d\d:?\d\d)[)\]]?$", text)
    return bare[1] if bare else None


def region_of(name: str) -> tzinfo | None:
    """Returns the region whose winter time an abbreviation is. People use it in summer too."""
    regions = (key for key, (winter, *_) in _REGIONS.items() if re.fullmatch(winter, name))
    key = next(regions, None)
    return ZoneInfo(key) if key and name != "GMT" else None


def standard_time(zone: tzinfo, year: int = 2020) -> tzinfo:
    """Returns a zone's winter time, as a fixed offset."""
    offsets = (datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7))
    return timezone(min(offset or timedelta() for offset in offsets))


def to_utc(written: Times, zone: tzinfo, are_ends: bool = False) -> Times:
    """Turns a zone's clock times, in the order of a file's rows, into UTC.

    The rows' order tells the two passes of a repeated hour apart. A time that clocks skip is taken
    for one on a clock that was not yet put forward.
    """
    if (fixed := zone.utcoffset(None)) is not None:
        return np.asarray(written - np.timedelta64(fixed).astype("timedelta64[s]"))
    steps = np.diff(written).astype(np.int64)
    if (steps < 0).sum() > (steps > 0).sum():
        return to_utc(written[::-1], zone, are_ends)[::-1]
    times = _localized(written, zone)
    if are_ends:  # an hour may be named by the time at which it would end, had clocks not changed
        tick = np.timedelta64(1, "s")
        by_label = _localized(written - tick, zone) + tick
        if len(np.unique(by_label)) > len(np.unique(times)):
            return by_label
    return times


def on_clock(times: Times, zone: tzinfo) -> Times:
    """Turns times in UTC into a zone's clock times."""
    return pd.DatetimeIndex(times, tz=UTC).tz_convert(zone).tz_localize(None).to_numpy()


def _localized(written: Times, zone: tzinfo) -> Times:
    def read(is_summer: bool) -> Times:
        flags = np.full(len(written), is_summer)
        local = pd.DatetimeIndex(written).tz_localize(zone, flags, timedelta(hours=1))
        return local.tz_convert(None).to_numpy().astype(written.dtype)

    one, other = read(True), read(False)
    times, twice = np.minimum(one, other), np.flatnonzero(one != other)
    apart = (np.diff(twice) > 1) | (np.abs(np.diff(written[twice])) > np.timedelta64(1, "D"))
    for rows in np.split(twice, np.flatnonzero(apart) + 1) if len(twice) else ():
        later = _second_pass(written, rows)
        times[later] = np.maximum(one[later], other[later])
    return times


def _second_pass(written: Times, rows: NDArray[np.intp]) -> Sequence[int]:
    """Returns those of a repeated hour's rows that come after clocks went back."""
    if len(back := np.flatnonzero(written[rows[1:]] < written[rows[:-1]])):
        return list(rows[back[0] + 1 :])
    # Hourly rows do not go back: the hour has twice as many of them as the one beside it.
    beside = written[rows[0] - 1] if rows[0] else written[min(rows[-1] + 1, len(written) - 1)]
    near = written[max(rows[0] - len(rows), 0) : rows[-1] + len(rows) + 1]
    is_doubled = written[rows[0]] == written[rows[-1]] and len(rows) == 2 * (near == beside).sum()
    return list(rows[len(rows) // 2 :]) if is_doubled else []


def is_zone(name: str) -> bool:
    """Tells whether a name is that of a time zone."""
    try:
        parse_zone(name)
    except ValueError:
        return False
    return True


@cache
def _known() -> dict[str, str]:
    return {key.lower(): key for key in available_timezones()}
