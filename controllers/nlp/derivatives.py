"""The exact sparse derivatives of a translated problem, evaluated without copies."""

from typing import Any

import numpy as np

from .layout import Array, Bounds
from .lock import LIBRARY_LOCK


class Evaluator:
    """Evaluates a CasADi function on fixed argument arrays."""

    def __init__(self, function: Any, arguments: list[Array]) -> None:
        triplet = function.sparsity_out(0).get_triplet()
        self.rows, self.columns = (np.array(indices, np.intp) for indices in triplet)
        self._values = np.zeros(len(self.rows))
        self._buffer, self._evaluate = function.buffer()
        self._buffer.set_res(0, self._values.data)
        for position, array in enumerate(arguments):
            self._buffer.set_arg(position, array.data)

    def __call__(self) -> Array:
        """Returns the nonzeros at the arguments' present values. The next call overwrites them."""
        self._evaluate()
        return self._values


class Derivatives:
    """The evaluators of one problem, with the arguments that they share.

    Write into `x`, `p`, `multipliers` and `cost_factor`, and then call an evaluator. Each thread
    needs its own instance.
    """

    def __init__(self, functions: list[Any]) -> None:
        arguments = [np.zeros(functions[0].nnz_in(position)) for position in range(4)]
        self.x, self.p, self.multipliers, self.cost_factor = arguments
        with LIBRARY_LOCK:
            evaluators = [Evaluator(function, arguments) for function in functions]
        self.cost, self.gradient, self.constraints, self.jacobian, self.hessian = evaluators[:5]
        self._bounds = evaluators[5:]

    def bounds(self, parameters: Array) -> Bounds:
        """Returns the bounds that hold for these parameter values."""
        self.p[:] = parameters
        return Bounds(*(bound().copy() for bound in self._bounds))
