"""A problem without its fixed variables and unbounded rows, which is what IPOPT gets.

IPOPT's time grows with the size of its linear system, so what has no effect is left out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .derivatives import Derivatives, Evaluator
from .layout import Array, Bounds, Indices


class Point(NamedTuple):
    """The values of the variables and of the multipliers.

    A multiplier is positive where an upper bound is active, and negative where a lower one is.
    """

    x: Array
    bound_multipliers: Array
    row_multipliers: Array


class Reduced:
    """The free variables and the bounded rows of a problem.

    The methods from `objective` on are IPOPT's callbacks, under the names that cyipopt uses.
    """

    def __init__(self, whole: Derivatives, parameters: Array, bounds: Bounds) -> None:
        free, kept = bounds.lbx < bounds.ubx, np.isfinite(bounds.lbg) | np.isfinite(bounds.ubg)
        self._whole, self._free, self._kept = whole, np.flatnonzero(free), np.flatnonzero(kept)
        self.bounds = Bounds(bounds.lbx[free], bounds.ubx[free], bounds.lbg[kept], bounds.ubg[kept])
        whole.p[:], whole.x[:], whole.multipliers[:] = parameters, bounds.lbx, 0
        self._in_jacobian, self._jacobian_structure = _submatrix(whole.jacobian, kept, free)
        self._in_hessian, self._hessian_structure = _submatrix(whole.hessian, free, free)
        self.iterations = 0

    def reduce(self, point: Point) -> Point:
        """Returns the part of a point that belongs to the free variables and the bounded rows."""
        x, bound_multipliers, row_multipliers = point
        return Point(x[self._free], bound_multipliers[self._free], row_multipliers[self._kept])

    def expand(self, point: Point) -> Point:
        """Returns the point of the whole problem that a reduced point stands for.

        A fixed variable gets the multiplier that says what freeing it would gain.
        """
        whole, jacobian = self._whole, self._whole.jacobian
        whole.x[self._free], whole.multipliers[self._kept] = point.x, point.row_multipliers
        weighted = jacobian() * whole.multipliers[jacobian.rows]
        bound_multipliers = -whole.gradient() - np.bincount(
            jacobian.columns, weighted, len(whole.x)
        )
        bound_multipliers[self._free] = point.bound_multipliers
        return Point(whole.x.copy(), bound_multipliers, whole.multipliers.copy())

    def _at(self, x: Array) -> Derivatives:
        self._whole.x[self._free] = x
        return self._whole

    def objective(self, x: Array) -> float:
        """Returns the cost."""
        return float(self._at(x).cost()[0])

    def gradient(self, x: Array) -> Array:
        """Returns the cost's gradient."""
        return self._at(x).gradient()[self._free]

    def constraints(self, x: Array) -> Array:
        """Returns the rows' values."""
        return self._at(x).constraints()[self._kept]

    def jacobian(self, x: Array) -> Array:
        """Returns the nonzeros of the rows' Jacobian."""
        return self._at(x).jacobian()[self._in_jacobian]

    def hessian(self, x: Array, multipliers: Array, cost_factor: float) -> Array:
        """Returns the nonzeros in the lower triangle of the Lagrangian's Hessian."""
        self._whole.multipliers[self._kept], self._whole.cost_factor[0] = multipliers, cost_factor
        return self._at(x).hessian()[self._in_hessian]

    def jacobianstructure(self) -> tuple[Indices, Indices]:
        """Returns the row and the column of each nonzero of the Jacobian."""
        return self._jacobian_structure

    def hessianstructure(self) -> tuple[Indices, Indices]:
        """Returns the row and the column of each nonzero of the Hessian."""
        return self._hessian_structure

    def intermediate(self, _mode: int, iteration: int, *_: object) -> bool:
        """Counts the iterations, and tells IPOPT to go on."""
        self.iterations = iteration
        return True


def _submatrix(
    matrix: Evaluator, rows: NDArray[np.bool_], columns: NDArray[np.bool_]
) -> tuple[Indices, tuple[Indices, Indices]]:
    """Returns which nonzeros lie in these rows and columns, and their places in the submatrix."""
    inside = np.flatnonzero(rows[matrix.rows] & columns[matrix.columns])
    row_number, column_number = np.cumsum(rows) - 1, np.cumsum(columns) - 1
    return inside, (row_number[matrix.rows[inside]], column_number[matrix.columns[inside]])
