"""Finds the header and the rows of a table in a text file."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from cosim import units
from cosim.errors import InputError

_DELIMITERS = "\t;,|"
_HEAD_LINES = 200
_UNIT = re.compile(r"|-|1|%|(°|deg ?)[CF]|K|ppm|k?W(/m[2²])?|k?Pa|m/s|[Hh]+:[Mm]+(:[Ss]+)?")


@dataclass(frozen=True)
class Cells:
    """A table's header and its columns, still as text."""

    header: list[str]
    columns: list["pd.Series[str]"]
    lines: NDArray[np.int64]
    """Each row's line in the file, from 1."""


def split_cells(path: Path, text: str, marks_data: Callable[[str], object], wanted: str) -> Cells:
    """Finds the delimiter, the header and the rows of data.

    Args:
        path: The file, for messages.
        text: Its content.
        marks_data: Recognises a cell that only a row of data has, such as a date.
        wanted: What it recognises, in words, for a message.
    """
    lines = text.split("\n")
    numbers = [n for n, line in enumerate(lines) if line.strip(' \t;,|"') and line[0] != "#"]
    head = [lines[number] for number in numbers[:_HEAD_LINES]]
    layouts = [(found, d) for d in _DELIMITERS if (found := _first_data_row(head, d, marks_data))]
    if not layouts:
        raise InputError(
            f"{path}: no table was found. It needs a row of column names, and below it rows with "
            f"{wanted} and values, separated by commas, semicolons or tabs."
        )
    first, delimiter = layouts[0]
    names = _with_units([_split(line, delimiter) for line in head[max(first - 2, 0) : first]])
    header = _aligned(names, _split(head[first], delimiter), marks_data)
    width = len(header)
    rows = [lines[number] for number in numbers[first:]]
    line_numbers = np.array(numbers[first:]) + 1
    try:
        table = _parse("\n".join(rows), delimiter, width)
    except pa.ArrowInvalid:
        table = None
    if table is None or table.num_rows != len(rows):
        even = [
            _padded(path, n, row, delimiter, width)
            for n, row in zip(line_numbers, rows, strict=True)
        ]
        buffer = io.StringIO()
        csv.writer(buffer).writerows(even)
        table = _parse(buffer.getvalue(), ",", width)
    columns = [column.to_pandas() for column in table.columns]
    return Cells(header, columns, line_numbers)


def _split(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _first_data_row(head: list[str], delimiter: str, marks_data: Callable[[str], object]) -> int:
    """Returns the first row of data below a header, or 0. A title can hold a date too."""
    rows = [_split(line, delimiter) for line in head]
    is_data = [len(row) > 1 and any(map(marks_data, row)) for row in rows]
    starts = [
        i for i in range(1, len(rows)) if is_data[i] and not is_data[i - 1] and len(rows[i - 1]) > 1
    ]
    if not starts:
        return 0

    def named_like_a_header(start: int) -> bool:
        header, row = rows[start - 1], rows[start]
        filled = sum(map(bool, header))
        numeric = sum(bool(re.fullmatch(r"[-+\d.,]+", cell)) for cell in header[:1])
        return filled >= sum(map(bool, row)) - 1 and not numeric and all(is_data[start : start + 2])

    return next(filter(named_like_a_header, starts), starts[0])


def _is_unit(name: str, cell: str) -> bool:
    """Tells whether the cell below `name` is a unit. A single letter is more often a name."""
    is_known = bool(name) and len(cell) > 1 and units.problem(cell) is None
    return is_known or _UNIT.fullmatch(cell) is not None


def _with_units(last_rows: list[list[str]]) -> list[str]:
    """Returns the header, with any row of units below the names merged into it."""
    above, last = last_rows[0], last_rows[-1]
    notes = [cell.strip("[]()") for cell in last]
    if above is last or len(above) != len(last) or not all(map(_is_unit, above[1:], notes[1:])):
        return last
    return [
        f"{name} [{note}]" if note.strip("-") else name
        for name, note in zip(above, notes, strict=True)
    ]


def _aligned(header: list[str], row: list[str], marks_data: Callable[[str], object]) -> list[str]:
    """Pads the header to a row's width. R writes row names in a column without a header."""
    row_names = len(row) == len(header) + 1 and row[-1] != "" and not marks_data(row[0])
    if row_names:
        return ["", *header]
    if row[-1] == "":  # the rows end in delimiters that the header may lack
        return header + [""] * (len(row) - len(header))
    return header


def _padded(path: Path, line: int, row: str, delimiter: str, width: int) -> list[str]:
    cells = _split(row, delimiter)
    if any(cells[width:]):
        raise InputError(
            f"{path}:{line}: this row has {len(cells)} cells, but the header has {width}."
        )
    return (cells + [""] * width)[:width]


def _parse(text: str, delimiter: str, width: int) -> "pa.Table":
    names = [str(position) for position in range(width)]
    return pyarrow.csv.read_csv(
        io.BytesIO(text.encode() + b"\n"),
        pyarrow.csv.ReadOptions(column_names=names),
        pyarrow.csv.ParseOptions(delimiter=delimiter),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
