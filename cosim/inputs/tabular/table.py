"""The one reader of tables with a time column."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cosim.errors import InputError, listing, suggest
from cosim.inputs.reading import Reading as Reading
from cosim.inputs.series import Array
from cosim.inputs.tabular.cells import Cells, split_cells
from cosim.inputs.tabular.timestamps import (
    DATE,
    TIME,
    BadStamp,
    Times,
    parse_stamps,
    with_numeric_months,
)

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "m", "?"}
_WORDS = {
    **dict.fromkeys(
        ("true", "yes", "y", "on", "occupied", "present", "wahr", "vrai", "in", "ja", "oui"), 1.0
    ),
    **dict.fromkeys(
        (
            "false",
            "no",
            "n",
            "off",
            "vacant",
            "unoccupied",
            "absent",
            "falsch",
            "faux",
            "out",
            "empty",
            "nein",
            "non",
        ),
        0.0,
    ),
}
_STATED_ORDER = {"day-first": r"\bdd?[-/.]mm?\b", "month-first": r"(?<![-/.])\bmm?[-/.]dd?\b"}


@dataclass(frozen=True)
class Table:
    """A table whose times are parsed, and whose other columns are still text."""

    path: Path
    times: Times
    """In the file's order."""
    lines: NDArray[np.int64]
    names: list[str]
    columns: list["pd.Series[str]"]
    date_order: str | None
    notes: list[str] = field(default_factory=list)

    def find(self, name: str, key: str) -> int:
        """Returns the position of a column. An error names `key` as the setting to change."""
        found = matches(name, self.names)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{self.path}: {name} could be any of the columns "
                f"{listing(self.names[i] for i in found)}. Name one in full with {key}, or "
                "rename one."
            )
        hint = suggest(name, map(without_note, self.names))
        raise InputError(f"{self.path}: there is no column {name}. {hint} Choose one with {key}.")

    def numbers(self, column: int, words: bool = False) -> Array:
        """Parses a column, with NaN where it is empty. With `words`, true and false are 1 and 0."""
        codes, distinct = pd.factorize(self.columns[column])
        values = np.empty(len(distinct))
        for code, text in enumerate(distinct):
            value = _number(text, words)
            if value is None:
                line = self.lines[np.argmax(codes == code)]
                raise InputError(
                    f"{self.path}:{line}: {text!r} under {self.names[column]} is not a number."
                )
            values[code] = value
        return values[codes]

    def is_numeric(self, column: int, words: bool = False) -> bool:
        """Tells whether a column starts with numbers. `numbers` reports a bad cell further down."""
        cells = self.columns[column]
        known = [text for text in cells.unique() if text.strip().lower() not in _MISSING]
        first = [_number(text, words) for text in known[:5]]
        return any(value is not None for value in first)


def matches(name: str, names: Sequence[str]) -> list[int]:
    """Returns the positions of the names that match, ignoring case, spacing and notes if needed."""
    for simplify in (str, _plain, _plain_without_note):
        if found := [i for i, other in enumerate(names) if simplify(other) == simplify(name)]:
            return found
    return []


def read_table(path: Path, text: str, reading: Reading) -> Table:
    """Splits the text into columns, and parses its dates and times as the building's clock."""
    cells = split_cells(path, with_numeric_months(text), DATE.match, "a date and time")
    stamps, used = _stamps(cells)
    stated = [
        o for o, form in _STATED_ORDER.items() if re.search(form, cells.header[used[0]].lower())
    ]
    stated = [] if "yyyy-mm" in cells.header[used[0]].lower() else stated
    try:
        times, order = parse_stamps(
            stamps, reading.date_order or next(iter(stated), None), reading.timezone
        )
    except BadStamp as bad:
        place = f"{path}" if bad.key else f"{path}:{cells.lines[bad.row]}"
        remedy = f" Set {reading.section}.{bad.key}." if bad.key else ""
        raise InputError(f"{place}: {bad}.{remedy}") from None
    kept = [i for i, name in enumerate(cells.header) if name and i not in used]
    names, columns = [cells.header[i] for i in kept], [cells.columns[i] for i in kept]
    in_utc = stamps.iloc[[0, -1]].str.contains(r"(?i)(?:z|utc|gmt|\+00:?00)$").all()
    notes = []
    if in_utc and reading.timezone is None:
        notes.append(
            f"{path.name} is in UTC, which is taken for the building's clock; "
            f"{reading.section}.timezone changes that"
        )
    return Table(path, times, cells.lines, names, columns, order, notes)


def _stamps(cells: Cells) -> tuple["pd.Series[str]", list[int]]:
    first_row = [column.iloc[0].strip() for column in cells.columns]
    dated = next(i for i, cell in enumerate(first_row) if DATE.match(cell))
    timed = [i for i, cell in enumerate(first_row) if TIME.fullmatch(cell)]
    dates = cells.columns[dated].str.strip()
    # A spreadsheet may give a column of dates a time of midnight.
    if timed and dates[:50].str.fullmatch(r"[\d./-]+([T ]00:00(:00)?)?").all():
        dates = dates.str.replace(r"[T ].*", "", regex=True)
        return dates + " " + cells.columns[timed[0]].str.strip(), [dated, timed[0]]
    return dates, [dated]


def _number(text: str, words: bool) -> float | None:
    text = text.strip().strip("\"' ").lower()
    if text in _MISSING:
        return np.nan
    if words and text in _WORDS:
        return _WORDS[text]
    text = text.replace(",", ".").replace("−", "-")
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", text) else None


def without_note(name: str) -> str:
    """Removes the bracketed note, such as a unit, from a column's name."""
    return re.sub(r"\s*[(\[].*", "", name) or name


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _plain_without_note(name: str) -> str:
    return _plain(without_note(name))
