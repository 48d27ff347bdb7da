"""A data file whose format is not known yet."""

import csv
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from cosim.errors import InputError, listing
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.content import Content

_HEAD_LINES = 200


@dataclass
class Document:
    """A data file, and the keys that say how to read it."""

    content: Content
    reading: Reading
    counted: bool = False
    """Whether its time may count from the run's start."""

    @property
    def path(self) -> Path:
        """Where it is."""
        return self.content.path

    @cached_property
    def lines(self) -> list[str]:
        """All of its lines."""
        return self.content.text().split("\n")

    @cached_property
    def head(self) -> str:
        """Its first lines, which hold any signature, with plain spaces, brackets and digits."""
        lines = self.content.head().split("\n", _HEAD_LINES)[:_HEAD_LINES]
        return unicodedata.normalize("NFKC", "\n".join(lines))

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
