"""Tables without dates, in which a column counts the time from a run's start."""

import re
from pathlib import Path

import numpy as np

from cosim import units
from cosim.errors import InputError
from cosim.inputs.series import Array, first_true
from cosim.inputs.tabular.cells import split_cells
from cosim.inputs.tabular.table import Table
from cosim.inputs.tabular.timestamps import DATE, with_numeric_months

_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_UNIT_WORDS = {
    "ms": "ms|milliseconds?",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
}


def has_dates(text: str) -> bool:
    """Tells whether a table is dated, by its last row of data, since a title can hold a date."""
    for row in reversed(text[-100_000:].split("\n")):
        if row.startswith("#"):
            continue
        cells = re.split(r'[\s,;|"]+', with_numeric_months(row).lstrip(' \t;,|"'))
        if any(map(DATE.match, cells)):
            return True
        if _NUMBER.fullmatch(cells[0]):
            break
    return False


def read_elapsed(path: Path, text: str) -> tuple[Table, Array]:
    """Returns the columns beside the time, and the time in seconds."""
    cells = split_cells(path, text, _NUMBER.fullmatch, "a time")

    header, columns = list(cells.header), list(cells.columns)
    clock = _time_column(header)
    name, column = header.pop(clock), columns.pop(clock)
    no_dates = np.empty(0, "datetime64[s]")
    times = Table(path, no_dates, cells.lines, [name], [column], None).numbers(0)
    times = times * _seconds_per_unit(path, name)
    advances = np.diff(times, prepend=-np.inf) >= 0  # false for a missing time too
    if (row := first_true(~advances)) is not None:
        raise InputError(
            f"{path}:{cells.lines[row]}: {name} should be a time that never goes back."
        )
    return Table(path, no_dates, cells.lines, header, columns, None), times


def _time_column(header: list[str]) -> int:
    """The column named `time`, with or without a unit, and else the first."""
    words = "|".join(_UNIT_WORDS.values())
    named = re.compile(rf"time([\W_]+({words})\W*)?", re.IGNORECASE)
    return next((place for place, name in enumerate(header) if named.fullmatch(name)), 0)


def _seconds_per_unit(path: Path, header: str) -> float:
    note = re.search(r"[(\[]\s*(.+?)\s*[)\]]", header)
    word = note[1] if note else re.split(r"[\s_/]+", header)[-1]
    for name, words in _UNIT_WORDS.items():
        if re.fullmatch(words, word.lower()):
            return units.parse(name).factor
    if note:
        if to_seconds := units.conversion(units.parse(word), units.parse("s")):
            return to_seconds[0]
        raise InputError(
            f"{path}: the first column, {header}, should be a time in {', '.join(_UNIT_WORDS)}."
        )
    return 1.0
