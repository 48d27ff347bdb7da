"""The rows of a table, whose columns are split out only when they are needed."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from cosim.errors import InputError, suggest
from cosim.inputs.columns import matches
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.content import Content
from cosim.inputs.tabular.dates import is_date
from cosim.inputs.tabular.layout import Layout, records, split
from cosim.inputs.tabular.numbers import is_number
from cosim.inputs.tabular.texts import BadCell, Texts

_CELLS_AT_ONCE = 2**26
_BLOCK = 2**20
_NO_ROW = re.compile(rb'\n(?:#[^\n]*|[ \t;,|"]*)(?=\n)')


class Grid:
    """A table's cells, still as text. Empty rows and comments are left out."""

    def __init__(self, content: Content, layout: Layout, reading: Reading) -> None:
        self.path, self.header, self._reading = content.path, layout.header, reading
        self._delimiter, self._width = layout.delimiter, min(len(layout.rows[0]), len(self.header))
        self._columns: dict[int, Texts] = {}
        self._kept: NDArray[np.bool_] | None = None
        start = _start_of_line(content.data, layout.first_line)
        self._data, self.lines = _rows(content.data, start, layout.first_line)
        """Each row's line in the file, from 1."""
        self._together = max(_CELLS_AT_ONCE // len(self.lines), 1)
        if self._delimiter == " " or not self._delimiter.isascii() or not self._load(0):
            self._even_out(memoryview(content.data)[start:], layout.first_line)
            self._load(0)

    @property
    def is_whole(self) -> bool:
        """Whether no row has been left out."""
        return self._kept is None

    def column(self, position: int) -> Texts:
        """Returns a column's cells."""
        if position not in self._columns:
            self._load(position)
        return self._columns[position]

    def row(self, position: int) -> list[str]:
        """Returns a row's cells."""
        return [self.column(place)[position] for place in range(len(self.header))]

    def keep(self, rows: NDArray[np.bool_]) -> None:
        """Leaves out all other rows."""
        if self._kept is None:
            self._kept = np.ones(len(self.lines), bool)
        self._kept[self._kept] = rows
        self.lines = self.lines[rows]
        self._columns = {place: texts.take(rows) for place, texts in self._columns.items()}

    def forget(self, positions: list[int]) -> None:
        """Frees the memory of columns that have been parsed."""
        self._columns = {p: texts for p, texts in self._columns.items() if p not in positions}

    def find(self, name: str, key: str) -> int:
        """Returns the position of the column that a key names."""
        if len(found := matches(name, self.header)) == 1:
            return found[0]
        cause = f"several columns are named {name}." if found else f"there is no column {name}."
        hint = "" if found else f" {suggest(name, filter(None, self.header))}"
        raise InputError(f"{self.path}: {cause}{hint} Change {self._reading.key(key)}.")

    @contextmanager
    def reporting(self, key: str | None = None) -> Iterator[None]:
        """Turns a BadCell into an error with its line, and with its own key or else this one."""
        try:
            yield
        except BadCell as bad:
            place = f"{self.path}" if bad.row is None else f"{self.path}:{self.lines[bad.row]}"
            remedy = f" Set {self._reading.key(bad.key)}." if bad.key else ""
            if key and not bad.key:
                remedy = f" Correct it, or set {self._reading.key(key)}."
            raise InputError(f"{place}: {bad}.{remedy}") from None

    def _load(self, position: int) -> bool:
        """Splits out a column and its neighbours. Returns whether each line was one even row."""
        count = len(self.lines if self._kept is None else self._kept)
        if position >= self._width:
            table = pa.table({str(position): pa.repeat("", count)})
        else:
            names = [str(place) for place in range(self._width)]
            wanted = names[position - position % self._together :][: self._together]
            try:
                table = pyarrow.csv.read_csv(
                    pa.BufferReader(pa.py_buffer(self._data)),
                    pyarrow.csv.ReadOptions(
                        use_threads=False, block_size=_BLOCK, column_names=names
                    ),
                    pyarrow.csv.ParseOptions(delimiter=self._delimiter),
                    pyarrow.csv.ConvertOptions(
                        check_utf8=False,
                        column_types=dict.fromkeys(wanted, pa.string()),
                        include_columns=wanted,
                    ),
                )
            except pa.ArrowInvalid:
                return False
        if table.num_rows != count:
            return False
        for name in table.column_names:
            texts = Texts.of(table[name])
            self._columns[int(name)] = texts if self._kept is None else texts.take(self._kept)
        return True

    def _even_out(self, data: memoryview, first_line: int) -> None:
        """Rewrites the rows with one line for each, and as many cells as the header has."""
        width, lines, even = len(self.header), [], io.BytesIO()
        text = io.TextIOWrapper(even, "utf-8", newline="")
        writer = csv.writer(text, lineterminator="\n")
        for number, record in records(_lines(data), self._delimiter):
            if record.startswith("#") or not record.strip(' \t;,|"'):
                continue
            cells, line = split(record, self._delimiter), first_line + number
            is_data = is_number(cells[0]) or any(map(is_date, cells)) if cells[width:] else False
            if is_data and any(cells[width:]):
                raise InputError(
                    f"{self.path}:{line}: this row has {len(cells)} cells, but the header has "
                    f"{width}."
                )
            if len(record.encode()) > _BLOCK // 2:
                raise InputError(f"{self.path}:{line}: this line is too long for a table's row.")
            writer.writerow((cells + [""] * width)[:width])
            lines.append(line)
        text.detach()
        self._data, self.lines = even.getbuffer(), np.array(lines)
        self._delimiter, self._width = ",", width


def _start_of_line(data: bytearray, line: int) -> int:
    start = 0
    for _ in range(line - 1):
        start = data.index(b"\n", start) + 1
    return start


def _lines(data: memoryview) -> Iterator[str]:
    return (match[1].decode() for match in re.finditer(rb"([^\n]*)\n", data))


def _rows(data: bytearray, start: int, first_line: int) -> tuple[memoryview, NDArray[np.int64]]:
    """Returns the text from `start` on without empty rows and comments, and its lines' numbers."""
    view, pieces, skipped, count = memoryview(data), [], [], 0
    for match in _NO_ROW.finditer(data, start):
        pieces.append(view[start : match.start() + 1])
        count += data.count(b"\n", start, match.start() + 1) + 1
        skipped.append(count - 1)
        start = match.end() + 1
    count += data.count(b"\n", start)
    pieces = [piece for piece in (*pieces, view[start:]) if len(piece)]
    rows = pieces[0] if len(pieces) == 1 else memoryview(b"".join(pieces))
    return rows, np.delete(np.arange(first_line, first_line + count), skipped)
