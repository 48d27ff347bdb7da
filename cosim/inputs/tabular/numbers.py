"""Reads numbers as people and their programs write them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cosim.inputs.series import Array
from cosim.inputs.tabular.stated_units import is_unit
from cosim.inputs.tabular.texts import PADDING, Texts, each_distinct, matching

_MISSING = re.compile(
    r"|na|n\.a\.|#?n/a|n/e|-?nan|null|nil|none|[-–—]+|m|\?|\*+|missing|no ?data|unavailable|unknown"
    r"|#(nv|value!|div/0!|ref!|num!|name\?|null!)"
)
_TRUE = "true|yes|y|on|occupied|present|wahr|vrai|in|ja|oui"
_FALSE = "false|no|n|off|vacant|unoccupied|absent|falsch|faux|out|empty|nein|non"
_FLAGS = dict.fromkeys(_TRUE.split("|"), 1.0) | dict.fromkeys(_FALSE.split("|"), 0.0)
_CELL = re.compile(
    r"(?P<sign>[-+]?)(?P<currency>[$€£¥]?) ?(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '\u2019](?=\d{3}(?!\d)))*)"
    r"(?P<power>[eE][-+]?\d{1,3}(?!\d))?(?P<trailing>-?) ?(?P<unit>.*)"
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class Notation:
    """How a column writes its numbers."""

    thousands: str | None = None
    """The mark that separates thousands in a number like 1,234."""
    unit: str | None = None
    """What may stand beside each number."""
    missing: Sequence[str | float] = ()
    """Further codes for a missing value."""

    def parse(self, texts: Texts, name: str) -> Array:
        """Returns the numbers, with NaN for a missing one, and 1 and 0 for on and off.

        Raises:
            BadCell: A cell is none of these.
        """

        def one(text: str) -> float:
            if (value := self.number(text)) is None:
                raise ValueError(f"{text!r} under {name} is not a number")
            return value

        def batch(cells: "pa.Array") -> NDArray[Any]:
            fraction = "" if self.thousands == "." else r"(\.\d+)?"
            plain = matching(cells, rf"^-?\d{{1,30}}{fraction}(e[-+]?\d\d?)?$")
            others = each_distinct(pc.if_else(plain, "", cells), one)
            values = pc.if_else(plain, cells, "0").cast(pa.float64()).to_numpy()
            values = np.where(plain, values, others)
            codes = [self.number(code) if isinstance(code, str) else code for code in self.missing]
            return np.where(np.isin(values, [c for c in codes if c is not None]), np.nan, values)

        return texts.parse(batch)

    def is_missing(self, text: str) -> bool:
        """Tells whether a cell is empty, or has a word for a missing value."""
        words = (code.lower() for code in self.missing if isinstance(code, str))
        text = text.strip(PADDING).lower()
        return _MISSING.fullmatch(text) is not None or (text in words and not is_number(text))

    def number(self, text: str) -> float | None:
        """Returns the value of a cell, or None if it has none."""
        if self.is_missing(text):
            return np.nan
        if (flag := _FLAGS.get(text.lower())) is not None:
            return flag
        parts = _parts(text)
        if not parts or (parts["unit"] or parts["currency"] or self.unit) != self.unit:
            return None
        signs = parts["sign"] + parts["inner"] + parts["trailing"]
        digits = _without_thousands(parts["digits"], self.thousands)
        if digits is None or len(signs) > 1:
            return None
        value = float(signs + digits + (parts["power"] or ""))
        return value if np.isfinite(value) else None


def is_number(text: str) -> bool:
    """Tells whether a cell holds a number and nothing else."""
    return bool(parts := _parts(text)) and not parts["unit"]  # type: ignore[index]


def is_flag(text: str) -> bool:
    """Tells whether a cell holds a word such as on or off."""
    return text.lower() in _FLAGS


def unit_beside(cells: Iterable[str]) -> str | None:
    """Returns the unit that most numbers are written with, as in 3.5 °C or $0.12."""
    found = [parts["unit"] or parts["currency"] for parts in map(_parts, cells) if parts]
    unit = max(dict.fromkeys(found), key=found.count, default="")
    # One letter after a number is more often part of a name, such as that of room 2A.
    is_name = len(unit) == 1 and unit.isalpha() and not any(f" {unit}" in cell for cell in cells)
    return unit if is_unit(unit) and not is_name else None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Returns the marks that these cells show to be decimal. A number like 1,234 shows nothing."""
    marks = set()
    for digits in _digits(cells):
        if (found := re.findall("[.,]", digits)) and not _EITHER.fullmatch(digits):
            mark = found[-1] if found.count(found[-1]) == 1 else OTHER_MARK[found[-1]]
            if _without_thousands(digits, None) is not None:
                marks.add(mark)
    return marks


def thousands_mark(
    cells: Sequence[str], of_file: set[str], delimiter: str
) -> tuple[str | None, str | None]:
    """Returns the mark that separates a column's thousands, and a cell that leaves doubt of it.

    Args:
        cells: A sample of the column.
        of_file: The decimal marks of the file's other numbers.
        delimiter: The file's, which hints at its decimal mark.
    """
    if own := decimal_marks(cells):
        return (OTHER_MARK[own.pop()] if len(own) == 1 else None), None
    digits = _digits(cells)
    doubtful = next(filter(_EITHER.fullmatch, digits), None)
    if doubtful is None or (mark := doubtful[-4]) in of_file:
        return None, None
    # 1,020 beside 980 is more likely a larger number than a thousandth of it.
    beside_hundreds = any(re.fullmatch(r"\d{3}", other) for other in digits)
    if of_file:
        return mark, None if beside_hundreds else doubtful
    if mark == ("," if delimiter == ";" else "."):
        return None, doubtful if beside_hundreds and delimiter != "," else None
    return mark if beside_hundreds else None, doubtful


def _digits(cells: Iterable[str]) -> list[str]:
    found = filter(None, map(_parts, cells))
    return [parts["digits"] for parts in found if not parts["unit"] or is_unit(parts["unit"])]


def _parts(text: str) -> re.Match[str] | None:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°"))
        text = re.sub("[\N{MINUS SIGN}\N{EN DASH}]", "-", text)
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = f"-{text[1:-1]}"
    return _CELL.fullmatch(text)


def _without_thousands(digits: str, thousands: str | None) -> str | None:
    """Returns digits with at most a decimal point, or None if their marks make no sense."""
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        is_grouped = _EITHER.fullmatch(digits) and digits[-4] == thousands
        return digits.replace(digits[-4], "") if is_grouped else digits.replace(",", ".")
    grouped = re.fullmatch(
        r"([1-9]\d{0,2}([., '\u2019])(?:\d\d\d?\2)*\d{3})(?:(?!\2)[.,](\d*))?", digits
    )
    return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}" if grouped else None
