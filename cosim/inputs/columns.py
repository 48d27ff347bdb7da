"""Finds a column by its name."""

import re
import unicodedata
from collections.abc import Sequence

from cosim.errors import InputError, listing, suggest
from cosim.inputs.dataset import Dataset


def matches(name: str, names: Sequence[str]) -> list[int]:
    """Returns the positions of the names that match, ignoring case, spacing and notes if needed."""
    for simplify in (str, _plain, _plain_without_note):
        if found := [i for i, other in enumerate(names) if simplify(other) == simplify(name)]:
            return found
    return []


def find(data: Dataset, name: str, key: str, names: Sequence[str] | None = None) -> int:
    """Returns the position of a column, or of one of `names`. An error names `key`."""
    names = [column.name for column in data.columns] if names is None else names
    found = matches(name, names)
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(
            f"{data.path}: {name} could be any of the columns {listing(names[i] for i in found)}. "
            f"Name one in full with {key}, or rename one."
        )
    hint = suggest(name, map(without_note, names))
    raise InputError(f"{data.path}: there is no column {name}. {hint} Choose one with {key}.")


def without_note(name: str) -> str:
    """Removes the bracketed note, such as a unit, from a column's name."""
    return re.sub(r"\s*[(\[].*", "", name) or name


def words_of(name: str) -> str:
    """Returns a name in lower case, with a space for each underscore, dot and inner capital."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_:-]|\.(?!\d)", " ", name.replace("º", "°"))
    return _plain(spaced)


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _plain_without_note(name: str) -> str:
    return _plain(without_note(name))
