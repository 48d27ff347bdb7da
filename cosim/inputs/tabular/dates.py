"""Reads dates, and settles the order of their day, month and year."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import numpy as np

from cosim.inputs.tabular.texts import BadCell

_MONTHS = (
    "jan(?:uary?|vier)?|jän(?:ner)?",
    "feb(?:ruary?)?|févr(?:ier)?",
    "mar(?:ch|s)?|märz?|mrz",
    "apr(?:il)?|avr(?:il)?",
    "may|mai",
    "jun[ei]?|juin",
    "jul[yi]?|juil(?:let)?",
    "aug(?:ust)?|août",
    "sep(?:t|tember|tembre)?",
    "o[ck]t(?:ober|obre)?",
    "nov(?:ember|embre)?",
    "de[cz](?:ember)?|déc(?:embre)?",
)
_MONTH, _YEAR = rf"(?:{'|'.join(_MONTHS)})\.?", r"(?:\d{4}|\d\d)"
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
# These patterns serve both Python and Arrow, so they do not look ahead.
DATE = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?\.?|\d\d?[-/.]\d\d?[-/.](?:\d{{4}}|\d\d?)\.?"
    rf"|\d\d?\. \d\d?\. \d{{4}}|\d{{4}}\. \d\d?\. \d\d?\.?|\d{{4}}[年년] ?\d\d?[月월] ?\d\d?[日일]"
    rf"|\d{{4}}[-/ ]{_MONTH}[-/ ]\d\d?|\d\d?(?:\.|st|nd|rd|th)?[-/ ]?{_MONTH},?[-/ ]?{_YEAR}"
    rf"|{_MONTH}[-/ ]\d\d?(?:st|nd|rd|th)?,?[-/ ]{_YEAR}"
)
COMPACT = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_STARTS_DATED = re.compile(
    rf"{WEEKDAY}(?:{DATE})(?:(?<=\d{{4}}):|(?![\d:]|\.\d\d))|{COMPACT}[T:_ -]\d\d", re.IGNORECASE
)
_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_STATED = {
    "year-first": r"\b(yy(yy)?|jj(jj)?)[-/.]mm?\b",
    "day-first": r"\b(dd?|tt)[-/.]mm?\b",
    "month-first": r"(?<![-/.])\bmm?[-/.]dd?\b",
}
_EPOCH = date(1970, 1, 1).toordinal()


def is_date(text: str) -> bool:
    """Tells whether a cell starts with a date that cannot be taken for a number."""
    return _STARTS_DATED.match(unicodedata.normalize("NFKC", text)) is not None


def stated_order(text: str) -> str | None:
    """Returns the order that a text such as dd/mm/yyyy spells out."""
    return next((order for order, form in _STATED.items() if re.search(form, text.lower())), None)


def is_open_to_order(text: str) -> bool:
    """Tells whether a date needs an order to be read."""
    return re.fullmatch(r"\d\d?\W+\d\d?\W+\d+\.?", text) is not None


def day_number(text: str, order: str | None) -> int:
    """Returns the days from 1970 to a date.

    Raises:
        ValueError: It is none.
    """
    fields = re.findall(r"\d+", text)
    named = (n for n, name in enumerate(_MONTHS, 1) if re.search(name, text, re.IGNORECASE))
    if re.fullmatch(COMPACT, text):
        fields = [text[:4], text[4:6], text[6:]]
    elif is_open_to_order(text):
        fields = [fields[place] for place in _ORDERS[order or "day-first"]]
    elif len(fields) == 2 and (month := next(named, None)):
        year, day = fields if len(fields[0]) == 4 else fields[::-1]
        fields = [year, str(month), day]
    with suppress(ValueError):
        years, months, days = map(int, fields)
        years += 0 if years > 99 else 2000 if years < 70 else 1900
        return date(years, months, days).toordinal() - _EPOCH
    raise ValueError(f"{text!r} is not a {order + ' ' if order else ''}date")


def infer_order(dates: Sequence[str], rows: int) -> tuple[str, str, bool]:
    """Returns the order of dates like 01/02/13, the reason, and whether it is beyond doubt.

    Args:
        dates: The different dates of a table.
        rows: How many rows it has.

    Raises:
        BadCell: The day and the month could be either way round.
    """
    fields = [[int(field) for field in re.findall(r"\d+", text)] for text in dates]
    by_year = _days(dates, "year-first")
    if by_year is not None:
        others = [_days(dates, order) for order in ("day-first", "month-first")]
        possible = [days for days in others if days is not None]
        if not possible:
            return "year-first", "no other order gives dates", True
        # Read in another order, the days of a log lie years apart.
        is_daily = 1 < len(dates) and np.median(np.diff(by_year)) <= 7
        is_closest = all(np.ptp(days) > 10 * np.ptp(by_year) for days in possible)
        if is_daily and is_closest and (rows > 2 * len(dates) or len(dates) > 20):
            return "year-first", "only so do the days follow each other", True
    if any(first > 12 for first, _, _ in fields):
        order, reason = "day-first", "a first number is past 12"
    elif any(second > 12 for _, second, _ in fields):
        order, reason = "month-first", "a second number is past 12"
    elif all("." in text for text in dates):
        order, reason = "day-first", "nobody writes the month first with dots"
    elif all(first == second for first, second, _ in fields):
        order, reason = "day-first", "day and month are equal"
    else:
        cause = "no day is past the 12th, so the dates could be day-first or month-first"
        raise BadCell(None, cause + ("" if by_year is None else ", or year-first"), "date_order")
    chosen = _days(dates, order)
    is_sure = by_year is None or chosen is None or np.ptp(chosen) * 10 < np.ptp(by_year)
    return order, reason, bool(is_sure) or "." in dates[0]


def _days(dates: Sequence[str], order: str) -> "np.ndarray | None":
    try:
        return np.sort([day_number(text, order) for text in dates])
    except ValueError:
        return None
