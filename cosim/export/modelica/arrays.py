"""Modelica arrays as nested lists of CasADi scalars."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

Value = Any
"""A CasADi scalar, or a list of values."""


def shape(value: Value) -> list[int]:
    return [len(value), *(shape(value[0]) if value else [])] if isinstance(value, list) else []


def scalars(value: Value) -> list[Any]:
    return [s for item in value for s in scalars(item)] if isinstance(value, list) else [value]


def filled(value: Value, dims: Sequence[int]) -> Value:
    return [filled(value, dims[1:]) for _ in range(dims[0])] if dims else value


def nested(flat: Sequence[Any], dims: Sequence[int]) -> Value:
    if not dims:
        return flat[0]
    stride = len(flat) // dims[0] if dims[0] else 0
    return [nested(flat[i * stride : (i + 1) * stride], dims[1:]) for i in range(dims[0])]


def element_names(name: str, dims: Sequence[int]) -> list[str]:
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
    return [list(column) for column in zip(*matrix, strict=True)]


def product(left: Value, right: Value) -> Value:
    """Modelica's `*`: a scaling, a scalar product or a matrix product."""
    if not (isinstance(left, list) and isinstance(right, list)):
        return elementwise(lambda a, b: a * b, left, right)
    if len(shape(left)) == 2:
        return [product(row, right) for row in left]
    if len(shape(right)) == 2:
        return [product(left, column) for column in transposed(right)]
    return sum(a * b for a, b in zip(left, right, strict=True))


def as_matrix(value: Value) -> Value:
    """Modelica's promotion within `[...]`: a scalar is 1×1 and a vector is a column."""
    dimensions = len(shape(value))
    return [[value]] if dimensions == 0 else transposed([value]) if dimensions == 1 else value
