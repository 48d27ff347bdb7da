"""Modelica arrays as nested lists of CasADi scalars."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

Value = Any
"""A CasADi scalar, or a list of values."""


def shape(value: Value) -> list[int]:
    """Returns the size of each dimension. A scalar has none."""
    if not isinstance(value, list):
        return []
    return [len(value), *shape(value[0])] if value else [0]


def scalars(value: Value) -> list[Any]:
    """Returns all elements in row-major order."""
    return [s for item in value for s in scalars(item)] if isinstance(value, list) else [value]


def filled(value: Value, dims: Sequence[int]) -> Value:
    """Returns an array of these dimensions with `value` in every place."""
    return [filled(value, dims[1:]) for _ in range(dims[0])] if dims else value


def nested(flat: Sequence[Any], dims: Sequence[int]) -> Value:
    """Arranges elements in row-major order into an array of these dimensions."""
    if not dims:
        return flat[0]
    stride = len(flat) // dims[0] if dims[0] else 0
    return [nested(flat[i * stride : (i + 1) * stride], dims[1:]) for i in range(dims[0])]


def element_names(name: str, dims: Sequence[int]) -> list[str]:
    """Returns the name of each element, such as `x[1,2]`, in row-major order."""
    indices = itertools.product(*(range(1, size + 1) for size in dims))
    return [f"{name}[{','.join(map(str, index))}]" for index in indices] if dims else [name]


def elementwise(function: Callable[..., Any], *values: Value) -> Value:
    """Applies `function` to matching elements; scalars go with every element."""
    sizes = [len(value) for value in values if isinstance(value, list)]
    if not sizes:
        return function(*values)
    columns = [value if isinstance(value, list) else [value] * sizes[0] for value in values]
    return [elementwise(function, *row) for row in zip(*columns, strict=True)]


def transposed(matrix: Value) -> Value:
    """Swaps a matrix's rows and columns."""
    return [list(column) for column in zip(*matrix, strict=True)]


def product(left: Value, right: Value) -> Value:
    """Computes Modelica's `*`: a scaling, a scalar product or a matrix product."""
    if not (isinstance(left, list) and isinstance(right, list)):
        return elementwise(lambda a, b: a * b, left, right)
    if len(shape(left)) == 2:
        return [product(row, right) for row in left]
    if len(shape(right)) == 2:
        return [product(left, column) for column in transposed(right)]
    return sum(a * b for a, b in zip(left, right, strict=True))


def as_matrix(value: Value) -> Value:
    """Promotes a value as Modelica's `[...]` does: a scalar to 1×1, and a vector to a column."""
    dimensions = len(shape(value))
    if dimensions == 0:
        return [[value]]
    return transposed([value]) if dimensions == 1 else value
