"""Splits the lines of a known format into columns of text."""

import csv
import io
import re
from collections.abc import Iterable

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from cosim.errors import InputError
from cosim.inputs.formats.document import Document, cells_of
from cosim.inputs.tabular.layout import SUMMARY

_A_NUMBER = re.compile(r'(^|[,;\t|])[ "]*[-+]?\d')


def is_data(line: str) -> bool:
    """Tells whether a line holds numbers, and is no comment or total."""
    line = line.lstrip(' "')
    if line[:1].isdigit():
        return True
    return not line.startswith("#") and not SUMMARY.match(line) and bool(_A_NUMBER.search(line))


def filled_lines(document: Document, format: str, indices: Iterable[int]) -> list[int]:
    """Returns those of `indices` whose lines are not empty. There must be one."""
    filled = [i for i in indices if document.lines[i].strip(' \t,;|"\x1a')]
    if not filled:
        raise InputError(f"{document.path}: this {format} file has no rows of data.")
    return filled


def split_columns(body: list[str], delimiter: str) -> list["pd.Series[str]"]:
    """Returns the columns of these lines. Short ones are padded with empty cells."""
    try:
        table = _parse("\n".join(body), delimiter, len(cells_of(body[0], delimiter)))
    except pa.ArrowInvalid:
        table = None
    if table is None or table.num_rows != len(body):  # the rows differ in length
        rows = [cells_of(line, delimiter) for line in body]
        width, even = max(map(len, rows)), io.StringIO()
        writer = csv.writer(even, quoting=csv.QUOTE_ALL)
        writer.writerows(row + [""] * (width - len(row)) for row in rows)
        table = _parse(even.getvalue(), ",", width)
    return [column.to_pandas() for column in table.columns]


def _parse(text: str, delimiter: str, width: int) -> "pa.Table":
    names = [str(position) for position in range(width)]
    return pyarrow.csv.read_csv(
        io.BytesIO(text.encode() + b"\n"),
        pyarrow.csv.ReadOptions(column_names=names),
        pyarrow.csv.ParseOptions(delimiter=delimiter),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
