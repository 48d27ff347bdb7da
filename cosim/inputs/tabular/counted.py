"""The time of a table without dates, which counts from a run's start."""

import re
from pathlib import Path

import numpy as np

from cosim import units
from cosim.errors import InputError
from cosim.inputs.series import Array, first_true
from cosim.inputs.tabular.grid import Grid
from cosim.inputs.tabular.numbers import OTHER_MARK, Notation, thousands_mark

_UNIT_WORDS = {
    "ms": "ms|milliseconds?",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
}


def read_elapsed(grid: Grid, place: int, decimal: str | None) -> Array:
    """Returns a column's time in seconds, by the unit in its name."""
    name, texts = grid.header[place], grid.column(place)
    thousands = OTHER_MARK[decimal] if decimal else thousands_mark(texts.sample(), set(), ",")[0]
    with grid.reporting():
        times = Notation(thousands).parse(texts, name) * _seconds_per_unit(grid.path, name)
    advances = np.diff(times, prepend=-np.inf) >= 0  # false for a missing time too
    if (row := first_true(~advances)) is not None:
        raise InputError(
            f"{grid.path}:{grid.lines[row]}: {name} should be a time that never goes back."
        )
    return times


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
