"""Where the parts of a problem lie in its vectors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


class Bounds(NamedTuple):
    """The lower and upper bounds on the variables x and on the constraint rows g."""

    lbx: Array
    ubx: Array
    lbg: Array
    ubg: Array


@dataclass(frozen=True)
class Layout:
    """The places in one vector of a model's variables, parameters or constraints."""

    places: dict[str, tuple[slice, tuple[int, ...]]]
    """For each component, its slice of the vector and the shape of its index."""
    size: int

    def pack(self, values: Mapping[str, ArrayLike]) -> Array:
        """Returns the vector that holds these components' values, and zero for all others."""
        vector = np.zeros(self.size)
        for name, value in values.items():
            place, shape = self.places[name]
            vector[place].reshape(shape)[...] = value
        return vector

    def unpack(self, vector: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """Returns each component's values, as a view into the vector."""
        return {name: vector[place].reshape(shape) for name, (place, shape) in self.places.items()}


@dataclass(frozen=True)
class CompiledNlp:
    """A translated problem: its layouts, and its functions with their derivatives."""

    variables: Layout
    parameters: Layout
    constraints: Layout
    functions: list[Any]
    """CasADi functions for the cost, its gradient, the rows, their Jacobian, the Lagrangian's
    Hessian, and then each of the `Bounds`."""
