"""Turns the cells of a time column into times as written."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cosim.inputs.dataset import Times
from cosim.inputs.series import DAY, Array, first_true
from cosim.inputs.tabular import dates
from cosim.inputs.tabular.texts import BadCell, Texts, each_distinct, matching
from cosim.inputs.tabular.zones import parse_zone

_CLOCK = re.compile(
    r"(?:(?P<h>\d\d?)(?:[:.h](?P<m>\d\d)(?:[:.](?P<s>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m?\b))"
    r"|(?P<digits>\d\d(?:\d\d(?:\d\d(?:\.\d+)?)?)?))"
    r"\s*(?:(?P<half>[ap])\.?(?:m\.?)?(?![a-z])|uhr|h\b)?\s*(?P<zone>[^\d:.].*)?",
    re.IGNORECASE,
)
_CLOCK_BEGINS = re.compile(r"\d\d?(:|\s*[ap])", re.IGNORECASE)
_HOUR_MINUTE = r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?"
_YEARLESS = r"\d\d?[-/.]\d\d?\.?"
_INTERVALS = (
    r"(?P<start>.*\d.*?)\s+(?:-|–|—|to|bis)\s+(?P<end>\d.*)",
    r"(?P<start>\d{4}-.*T.*)/(?P<end>\d{4}-.*)",
    rf"(?P<start>{_HOUR_MINUTE})[-–](?P<end>{_HOUR_MINUTE})",
    rf"(?P<start>.*\s{_HOUR_MINUTE})[-–](?P<end>{_HOUR_MINUTE})",
)
_SERIAL_1970 = 25569
_LEAP_YEAR = 2000


@dataclass
class Written:
    """Times as they are written, and the zones that are written after them."""

    times: Times
    zones: list[str] = field(default_factory=list)
    """The different ones. An empty one stands for a time without."""
    zone_of_row: NDArray[Any] | None = None
    order: tuple[str, str, bool] | None = None
    """As from `infer_order`, if the dates needed it."""


def is_clock(text: str) -> bool:
    """Tells whether a cell holds a time of day that cannot be taken for a number."""
    with suppress(ValueError):
        return bool(_CLOCK_BEGINS.match(text) and _clock(text))
    return False


def is_yearless(text: str) -> bool:
    """Tells whether a cell holds a day, a month and a time, but no year."""
    return re.match(rf"{_YEARLESS}[ T]+\d\d?:\d\d", text) is not None


def split_interval(texts: Texts) -> tuple[Texts, Texts | None]:
    """Returns the starts and the ends, if the cells hold intervals."""
    sample = texts.sample()
    for form in _INTERVALS:
        found = [m for text in sample if (m := re.fullmatch(form, text, re.IGNORECASE))]
        # 13:00-05:00 is a time and its offset, which all rows share.
        is_offset = form is _INTERVALS[-1] and len({match["end"] for match in found}) <= 2
        if 2 * len(found) > len(sample) and not is_offset:
            whole = f"(?i)^{form}$"
            start, end = (
                pa.chunked_array(
                    [pc.replace_substring_regex(cells, whole, part) for cells in texts.batches()]
                )
                for part in (r"\1", r"\2")
            )
            return Texts(start, texts.codes), Texts(end, texts.codes)
    return texts, None


def read_dated(texts: Texts, order: str | None, yearless: bool = False) -> Written:
    """Reads dates, each with or without a time of day. Yearless ones fall into a leap year."""
    with suppress(pa.ArrowInvalid):
        return Written(texts.parse(_iso))
    date_form = _YEARLESS if yearless else f"{dates.DATE}|{dates.COMPACT}"
    form = rf"(?is)^{dates.WEEKDAY}(?P<date>{date_form}|)(?P<time>.*)$"
    days: dict[str, int] = {}
    zones: dict[str, int] = {}

    def day(text: str) -> int:
        if yearless:
            text = re.sub(r"(\d+(\D)\d+)\.?", rf"\1\g<2>{_LEAP_YEAR}", text)
        return days.setdefault(text, len(days))

    def batch(cells: "pa.Array") -> NDArray[Any]:
        if not pc.all(pc.string_is_ascii(cells)).as_py():
            cells = pc.utf8_normalize(cells, "NFKC")
        date, time = pc.extract_regex(cells, form).flatten()
        if (row := first_true(matching(date, "^$"))) is not None:
            raise BadCell(row, f"{cells[row].as_py()[:40]!r} is not a date")
        time = pc.replace_substring_regex(time, r"^(?:,?\s+(?:at |- )?|[Tt:_-])", "")
        return np.column_stack([each_distinct(date, day), _clocks(time, zones)]).astype(np.int32)

    date_of_row, milliseconds, zone_of_row = texts.parse(batch).T
    doubtful, inferred = list(filter(dates.is_open_to_order, days)), None
    if doubtful and order is None:
        inferred = dates.infer_order(doubtful, len(texts))
        order = inferred[0]
    numbers = []
    for code, text in enumerate(days):
        try:
            numbers.append(dates.day_number(text, order if doubtful else None))
        except ValueError as error:
            raise BadCell(first_true(date_of_row == code), str(error)) from None
    times = (np.array(numbers) * 86_400_000)[date_of_row] + milliseconds
    return Written(
        times.view("datetime64[ms]"), list(zones), zone_of_row.astype(np.int16), inferred
    )


def read_clocks(texts: Texts, days: Times) -> Written:
    """Reads the times of day that belong to these days."""
    zones: dict[str, int] = {}
    milliseconds, zone_of_row = texts.parse(lambda cells: _clocks(cells, zones)).T
    times = days.astype("datetime64[D]") + milliseconds.astype("timedelta64[ms]")
    return Written(times, list(zones), zone_of_row)


def read_formatted(columns: Iterable[Texts], time_format: str) -> Written:
    """Reads the cells of some columns, joined by spaces, by the codes of `strptime`."""
    zones: dict[str, int] = {}
    has_year = re.search("%[YyGcx]", time_format)

    def one(text: str) -> tuple[int, int]:
        text, form, zone = " ".join(text.split()), " ".join(time_format.split()), ""
        if form.endswith("%Z"):  # strptime knows few zones, and forgets those
            (text, _, zone), form = text.rpartition(" "), form[:-2].strip()
        dated = (text, form) if has_year else (f"{_LEAP_YEAR} {text}", f"%Y {form}")
        moment, days = _by_format(*dated)
        if moment is None:
            raise ValueError(f"{text[:40]!r} is not a time like {time_format}")
        since = moment.replace(tzinfo=None) - datetime(1970, 1, 1)
        milliseconds = round((since.total_seconds() + days * DAY) * 1000)
        return milliseconds, zones.setdefault(zone or f"{moment:%z}", len(zones))

    cells = [pa.array(column.strings(), pa.string()) for column in columns]
    joined = Texts(pa.chunked_array([pc.binary_join_element_wise(*cells, " ")]))
    try:
        times, zone_of_row = joined.parse(lambda batch: each_distinct(batch, one)).T
    except re.error:
        raise BadCell(None, f"{time_format} has a code twice", "time_format") from None
    return Written(times.astype("datetime64[ms]"), list(zones), zone_of_row)


def read_counted(values: Array, time_format: str) -> Written:
    """Reads Unix times, in `unix` seconds or `unix-ms`, or a spreadsheet's `serial` days."""
    if time_format == "serial":  # a rounded fraction of a day is not to the second
        seconds = (values - _SERIAL_1970) * DAY
        minutes = np.round(seconds / 60) * 60
        decimals = next((n for n in range(9) if np.array_equal(values.round(n), values)), 9)
        is_rounded = np.abs(seconds - minutes).max() <= 0.51 * DAY / 10**decimals
        seconds = minutes if is_rounded else np.round(seconds)
    else:
        seconds = values / {"unix": 1, "unix-ms": 1e3, "unix-us": 1e6, "unix-ns": 1e9}[time_format]
    if (row := first_true(~(np.abs(seconds) < 1e11))) is not None:
        raise BadCell(row, f"{values[row]:g} is not a {time_format} time")
    return Written(np.round(seconds * 1000).astype(np.int64).view("datetime64[ms]"))


def _iso(cells: "pa.Array") -> NDArray[Any]:
    return np.asarray(cells.cast(pa.timestamp("ms")))


def _by_format(text: str, form: str) -> tuple[datetime | None, int]:
    """Returns a time, and a day to add to it if it is written as 24:00."""
    with suppress(ValueError):
        return datetime.strptime(text, form), 0
    with suppress(ValueError):
        return datetime.strptime(text, form.replace("%H", "24")), 1
    return None, 0


def _clocks(cells: "pa.Array", zones: dict[str, int]) -> NDArray[Any]:
    def one(text: str) -> tuple[int, int]:
        milliseconds, zone = _clock(text)
        return milliseconds, zones.setdefault(zone, len(zones))

    return each_distinct(cells, one)


def _clock(text: str) -> tuple[int, str]:
    """Returns the milliseconds from midnight, and the zone after them."""
    if match := _CLOCK.fullmatch(unicodedata.normalize("NFKC", text) or "0:00"):
        digits, half = match["digits"] or "", (match["half"] or "").lower()
        hour, minute = int(match["h"] or digits[:2]), int(match["m"] or digits[2:4] or 0)
        second = float((match["s"] or digits[4:] or "0").replace(",", "."))
        is_valid = minute < 60 and second < 61 and hour <= (12 if half else 24)
        if half:
            hour = hour % 12 + (12 if half == "p" else 0)
        # An offset says more than the name that may follow it.
        zone = re.sub(r"(?<=[\dZ])\s*(?:[(\[].*|[A-Z]{3,4})$", "", match["zone"] or "").strip(
            "()[] "
        )
        if is_valid and (seconds := hour * 3600 + minute * 60 + second) <= DAY:
            with suppress(ValueError):
                if zone:
                    parse_zone(zone)
                return round(seconds * 1000), zone
    raise ValueError(f"{text[:40]!r} is not a time of day")
