"""Finds the elements of an array among scalar variables, and lays a list out over them."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

_NUMBERED = re.compile(r"(\[\s*-?\d+\s*(,\s*-?\d+\s*)*\])+")


def elements_of(array: str, names: Iterable[str]) -> list[str]:
    """Returns the names of an array's elements by index, with the last index running fastest.

    Elements whose indices are not numbers, such as items of an enumeration, keep their order.
    """
    found = [n for n in names if n.startswith(f"{array}[") and "]." not in n[len(array) :]]
    if all(_index(array, name) for name in found):
        found.sort(key=lambda name: _index(array, name))
    return found


def shape_of(array: str, elements: Sequence[str]) -> tuple[int, ...] | None:
    """Returns the size of each dimension, or None unless the numbered elements fill a block."""
    indices = [_index(array, name) for name in elements]
    if not all(indices) or len(set(map(len, indices))) != 1:
        return None
    shape = tuple(max(axis) - min(axis) + 1 for axis in zip(*indices, strict=True))
    return shape if math.prod(shape) == len(elements) else None


def nesting_of(value: Any) -> tuple[int, ...] | None:
    """Returns the shape of a nested list, or None if its rows differ."""
    if not isinstance(value, list):
        return ()
    rows = {nesting_of(item) for item in value} or {()}
    row = rows.pop()
    return None if rows or row is None else (len(value), *row)


def flattened(values: list[Any]) -> Iterator[Any]:
    """Yields the items of a nested list, row by row."""
    for value in values:
        yield from flattened(value) if isinstance(value, list) else [value]


def _index(array: str, element: str) -> tuple[int, ...]:
    brackets = element.removeprefix(array)
    if not _NUMBERED.fullmatch(brackets):
        return ()
    return tuple(map(int, re.findall(r"-?\d+", brackets)))
