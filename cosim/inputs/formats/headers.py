"""Finds a format's columns by name, however a spreadsheet has spelled or ordered them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import TypeVar

T = TypeVar("T")


def header(*cells: str) -> str:
    """Returns a signature: the start of a line that has a cell for each pattern, in any order.

    A space in a pattern stands for a space, an underscore or neither.
    """
    patterns = (cell.replace(" ", "[ _]?") for cell in cells)
    return "^" + "".join(rf'(?=(?:.*[,;\t|])?[#" ]*(?:{p})[" ]*(?:[,;\t|]|$))' for p in patterns)


def plain(name: str) -> str:
    """Returns a name in lower case, without spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", name).casefold())


def spelled(name: str, names: Iterable[str]) -> str | None:
    """Returns a name as it is spelled among `names`, if it is there."""
    return next((other for other in names if plain(other) == plain(name)), None)


def look_up(name: str, table: Mapping[str, T]) -> T | None:
    """Returns what a table holds under any spelling of a name."""
    key = spelled(name, table)
    return None if key is None else table[key]
