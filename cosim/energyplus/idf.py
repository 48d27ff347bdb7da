"""Splits an IDF file into its objects. What their fields mean is left to the engine."""

from collections.abc import Collection, Iterator
from typing import NamedTuple


class IdfObject(NamedTuple):
    """One object."""

    kind: str
    """Its class, in capitals."""
    fields: list[str]


def idf_objects(text: str) -> Iterator[IdfObject]:
    """Yields the objects in their order. A comment runs from `!` to the end of its line."""
    bare = "\n".join(line.partition("!")[0] for line in text.split("\n"))
    for statement in bare.split(";")[:-1]:
        kind, *fields = (field.strip() for field in statement.split(","))
        yield IdfObject(kind.upper(), fields)


def idf_text(objects: Collection[IdfObject]) -> str:
    """Returns the text of a file with these objects."""
    return "".join(",\n  ".join([kind, *fields]) + ";\n\n" for kind, fields in objects)
