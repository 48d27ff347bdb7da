"""Tables without dates, whose first column counts the time from a run's start."""

import re
from pathlib import Path

import numpy as np

from cosim import units
from cosim.errors import InputError
from cosim.inputs.cells import split_cells
from cosim.inputs.series import Array
from cosim.inputs.table import Table
from cosim.inputs.timestamps import DATE, with_numeric_months

_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_UNIT_WORDS = {
    "ms": "ms|milliseconds?",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
}


def has_dates(text: str) -> bool:
    """Judged by the last row, since a title can hold a date too."""
    rows = (line for line in reversed(text[-100_000:].split("\n")) if line.strip(' \t;,|"'))
    last = next((row for row in rows if row[0] != "#"), "")
    return any(map(DATE.match, re.split(r'[\s,;|"]+', with_numeric_months(last))))


def read_elapsed(path: Path, text: str) -> tuple[Table, Array]:
    """The columns after the time, and the time in seconds."""
    cells = split_cells(path, text, _NUMBER.fullmatch, "a time")

    def table(columns: slice) -> Table:
        no_dates = np.empty(0, "datetime64[s]")
        return Table(
            path, no_dates, cells.lines, cells.header[columns], cells.columns[columns], None
        )

    times = table(slice(1)).numbers(0) * _seconds_per_unit(path, cells.header[0])
    for row in np.flatnonzero(~(np.diff(times, prepend=-np.inf) >= 0)):
        raise InputError(
            f"{path}:{cells.lines[row]}: the first column should be a time that never goes back."
        )
    return table(slice(1, None)), times


def _seconds_per_unit(path: Path, header: str) -> float:
    note = re.search(r"[(\[]\s*(.+?)\s*[)\]]", header)
    word = note[1] if note else re.split(r"[\s_/]+", header)[-1]
    for name, words in _UNIT_WORDS.items():
        if re.fullmatch(words, word.lower()):
            return units.parse(name).factor
    if note:
        raise InputError(
            f"{path}: the first column, {header}, should be a time in {', '.join(_UNIT_WORDS)}."
        )
    return 1.0
