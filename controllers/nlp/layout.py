"""Where the parts of a problem lie in its vectors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class Bounds(NamedTuple):
    lbx: Array
    ubx: Array
    lbg: Array
    ubg: Array


@dataclass(frozen=True)
class Layout:
    places: dict[str, tuple[slice, tuple[int, ...]]]
    """For each Pyomo component of one kind, its stretch and the shape of its index."""
    size: int

    def pack(self, values: Mapping[str, ArrayLike]) -> Array:
        """Components that are left out are zero."""
        vector = np.zeros(self.size)
        for name, value in values.items():
            place, shape = self.places[name]
            vector[place].reshape(shape)[...] = value
        return vector

    def unpack(self, vector: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """Views into the vector."""
        return {name: vector[place].reshape(shape) for name, (place, shape) in self.places.items()}
