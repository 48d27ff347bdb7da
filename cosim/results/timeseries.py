"""Writes the recorded rows as they come, so that a run's length does not cost memory."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from cosim import files
from cosim.fmi.model import Array

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def timeseries_writer(
    path: Path, units: Mapping[str, str]
) -> Iterator[Callable[[Array, Array], None]]:
    """Opens a Parquet file, and yields a function that appends times and rows to it.

    `units` gives the columns after `time`, in order.
    """
    units = {"time": "s", **units}
    fields = [pa.field(name, pa.float64(), metadata={"unit": unit}) for name, unit in units.items()]
    schema = pa.schema(fields, metadata={"units": json.dumps(units)})
    with (
        files.writing(path) as partial,
        pq.ParquetWriter(partial, schema, compression="zstd") as writer,
    ):
        yield lambda times, rows: writer.write_table(pa.table([times, *rows.T], schema=schema))


def stored_blocks(path: Path, names: Sequence[str] | None = None) -> Iterator[tuple[Array, Array]]:
    """Yields the times and rows of a written time series, with all columns or the named ones."""
    with pq.ParquetFile(path) as file:
        for group in range(file.num_row_groups):
            table = file.read_row_group(group)
            chosen = table.columns[1:] if names is None else [table[name] for name in names]
            rows = np.array([column.to_numpy() for column in chosen]).reshape(-1, len(table))
            yield table["time"].to_numpy(), rows.T


@contextmanager
def csv_writer(
    path: Path, headings: Sequence[str]
) -> Iterator[Callable[[Iterable[Sequence[Any]]], None]]:
    """Opens a CSV file with these headings, and yields a function that appends rows to it."""
    with files.writing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:

        def write(rows: Iterable[Sequence[Any]]) -> None:
            file.write(csv_text(rows))

        write([headings])
        yield write


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Returns these rows as lines of a CSV file."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([as_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    return text.getvalue()


def write_csv(timeseries: Path, path: Path) -> None:
    """Copies a Parquet time series into a CSV file, a batch of rows at a time."""
    source = pq.ParquetFile(timeseries)
    with files.writing(path) as partial:
        with partial.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow(map(as_text, source.schema_arrow.names))
        with partial.open("ab") as binary:
            for batch in source.iter_batches(batch_size=4096):
                pyarrow.csv.write_csv(batch, binary, pyarrow.csv.WriteOptions(include_header=False))


def as_text(cell: str) -> str:
    """Puts an apostrophe before a cell that a spreadsheet would run as a formula."""
    return f"'{cell}" if cell.startswith(_FORMULA) else cell


def from_text(cell: str) -> str:
    """Removes the apostrophe that `as_text` added."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA) else cell
