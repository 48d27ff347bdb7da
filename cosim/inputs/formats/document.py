"""A data file whose format is not known yet."""

import codecs
import csv
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from cosim.errors import InputError, listing
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.content import read_content

_HEAD_BYTES = 2**16


@dataclass
class Document:
    """A data file. Only its start is read until a reader asks for its `lines`."""

    path: Path
    reading: Reading
    counted: bool = False
    """Whether its time may count from the run's start."""

    @cached_property
    def lines(self) -> list[str]:
        """All of its lines."""
        return read_content(self.path, self.reading).text().split("\n")

    @cached_property
    def head(self) -> str:
        """Its first lines, which hold any signature."""
        if not self.path.is_file() or zipfile.is_zipfile(self.path):
            return "\n".join(self.lines[:200])
        try:
            with self.path.open("rb") as file:
                data = file.read(_HEAD_BYTES)
        except OSError:
            return ""  # whoever reads it next says why
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:2]:
            text = data.decode("utf-16-be" if data[0] in b"\0\xfe" else "utf-16-le", "replace")
        else:
            text = data.decode("utf-8", "cosim.cp1252")
        return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")

    def line_at(self, position: int) -> int:
        """Returns the index of the line that holds a position of `head`."""
        return self.head.count("\n", 0, position)


def delimiter_of(line: str) -> str:
    """Returns a line's delimiter. A spreadsheet may have changed that of the format."""
    return max("\t;|,", key=lambda mark: line.count(mark) * (1 if mark == "," else 2))


def cells_of(line: str, delimiter: str | None = None) -> list[str]:
    """Splits one line."""
    delimiter = delimiter or delimiter_of(line)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def number_in(cell: str | None) -> float | None:
    """Returns the number in a cell of a file's heading, if it holds one."""
    try:
        return float((cell or "").replace(",", "."))
    except ValueError:
        return None


def require_one(document: Document, name: str, cells: Iterable[str]) -> str:
    """Returns the one station or area in a column, since the rows of several must not merge."""
    found = list(dict.fromkeys(cells))
    if len(found) > 1:
        raise InputError(
            f"{document.path}: it holds rows for several of {name}: {listing(found)}. Choose one, "
            f'as with {document.reading.key("rows")} = {{ {name} = "{found[0]}" }}.'
        )
    return found[0]
