"""Reads dates and times as people and their programs write them."""

import re
from collections.abc import Callable
from datetime import date
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

DATE = re.compile(r"(\d{4}|\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{1,2})(?![\d.]\d)(?!\d)\.?")
TIME = re.compile(
    r"(\d{1,2})(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?=\s*[ap]))\s*(?:([ap])\.?m\.?)?"
    r"\s*(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DAY, _MONTH = r"(?P<day>\d\d?)", rf"(?P<month>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_NAMED_DATES = [
    re.compile(rf"\b{form}(?P<year>\d{{4}}|\d\d)\b(?!:)", re.IGNORECASE)
    for form in (rf"{_DAY}\.?[- /]{_MONTH}[- /]", rf"{_MONTH} {_DAY},? ")
]
_EPOCH = date(1970, 1, 1).toordinal()
Times = NDArray[np.datetime64]


class BadStamp(Exception):
    """A time stamp cannot be read. `row` is its position, and `key` the setting that helps."""

    def __init__(self, row: int, cause: str, key: str | None = None) -> None:
        super().__init__(cause)
        self.row, self.key = row, key


def with_numeric_months(text: str) -> str:
    """Writes 15-Jan-2013 and January 15, 2013 as 2013-01-15."""

    def numeric(match: re.Match[str]) -> str:
        year, month = int(match["year"]), _MONTHS.index(match["month"][:3].lower()) + 1
        return f"{_full_year(year)}-{month:02}-{int(match['day']):02}"

    for form in _NAMED_DATES:
        if form.search(text[-2000:]):
            return form.sub(numeric, text)
    return text


def _full_year(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def parse_stamps(
    stamps: "pd.Series[str]", order: str | None, timezone: str | None
) -> tuple[Times, str | None]:
    """Returns local clock times, and the order of day and month where that had to be decided."""
    # Dates and times of day repeat, so each distinct one is parsed once.
    parts = pc.extract_regex(
        pa.array(stamps), r"^\s*(?:(?P<date>[\d./-]+)[T,\s]*)?(?P<time>(?s:.*?))\s*$"
    )
    dates, clock = (pc.struct_field(parts, name).to_pandas() for name in ("date", "time"))
    days, order = _days(dates.where(dates != "", clock), order)
    seconds, offsets = _each_distinct(clock, _time_of_day).T
    times = np.round((days * 86400 + seconds) * 1000).astype("int64").astype("datetime64[ms]")
    if timezone is not None:
        try:
            zone = ZoneInfo(timezone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise BadStamp(
                0, f"{timezone} is not a time zone like Europe/Vienna", "timezone"
            ) from None
        utc = pd.DatetimeIndex(times - np.nan_to_num(offsets).astype("timedelta64[s]"), tz="UTC")
        times = np.where(
            np.isnan(offsets), times, utc.tz_convert(zone).tz_localize(None).to_numpy()
        )
    return times, order


def _each_distinct(
    texts: "pd.Series[str]", parse: Callable[[str], tuple[float, ...]]
) -> NDArray[np.float64]:
    codes, distinct = pd.factorize(texts)
    parsed = []
    for code, text in enumerate(distinct):
        try:
            parsed.append(parse(text))
        except ValueError as error:
            raise BadStamp(int(np.argmax(codes == code)), str(error)) from None
    return np.array(parsed, dtype=float)[codes]


def _days(texts: "pd.Series[str]", order: str | None) -> tuple[NDArray[np.float64], str | None]:
    distinct = texts.unique()
    fields = [match.groups() for text in distinct if (match := DATE.fullmatch(text))]
    pairs = [(int(first), int(second)) for first, second, _ in fields if len(first) < 4]
    if not pairs:
        order = None
    elif order is None:
        if any(first > 12 for first, _ in pairs):
            order = "day-first"
        elif any(second > 12 for _, second in pairs):
            order = "month-first"
        elif all("." in text for text in distinct) or all(a == b for a, b in pairs):
            order = "day-first"  # nobody writes the month first with dots
        else:
            cause = "no day is past the 12th, so the dates could be day-first or month-first"
            raise BadStamp(0, cause, "date_order")
    return _each_distinct(texts, lambda text: (_day_number(text, order),))[:, 0], order


def _day_number(text: str, order: str | None) -> float:
    if match := DATE.fullmatch(text):
        first, second, third = map(int, match.groups())
        year = _full_year(third)
        if len(match[1]) == 4:
            year, month, day = first, second, third
        else:
            month, day = (second, first) if order == "day-first" else (first, second)
        try:
            return date(year, month, day).toordinal() - _EPOCH
        except ValueError:
            pass
    raise ValueError(f"{text!r} is not a {order + ' ' if order else ''}date")


def _time_of_day(text: str) -> tuple[float, float]:
    """Seconds from midnight, and the offset from UTC in seconds or NaN."""
    match = TIME.fullmatch(text or "0:00")
    if match:
        hour, minute = int(match[1]), int(match[2] or 0)
        second, half_day = float((match[3] or "0").replace(",", ".")), (match[4] or "").lower()
        valid = minute < 60 and second < 61 and hour <= (12 if half_day else 24)
        if half_day:
            hour = hour % 12 + (12 if half_day == "p" else 0)
        if valid and (seconds := hour * 3600 + minute * 60 + second) <= 86400:
            return seconds, _offset(match[5])
    raise ValueError(f"{text!r} is not a time of day")


def _offset(text: str | None) -> float:
    if text is None:
        return np.nan
    if text.isalpha():  # Z, UTC or GMT
        return 0.0
    digits = text[1:].replace(":", "")
    return (int(digits[:2]) * 3600 + int(digits[2:] or 0) * 60) * (-1 if text[0] == "-" else 1)
