"""The exact sparse derivatives of a translated problem, evaluated without copies."""

from typing import Any

import casadi as ca
import numpy as np

from .nlp import Array, Nlp


def differentiate(nlp: Nlp) -> list[Any]:
    """The CasADi functions that `Derivatives` takes."""
    multipliers, factor = ca.SX.sym("multipliers", nlp.g.numel()), ca.SX.sym("factor")
    # Kind by kind, since long rows and long columns together would take a sweep for each.
    jacobian = ca.vertcat(*(ca.jacobian(nlp.g[rows], nlp.x) for rows in nlp.constraints.slices))
    hessian, _ = ca.hessian(factor * nlp.f + ca.dot(multipliers, nlp.g), nlp.x)
    vectors = map(ca.densify, (nlp.f, ca.gradient(nlp.f, nlp.x), nlp.g))
    return [
        ca.Function("evaluate", [nlp.x, nlp.p, multipliers, factor], [expression])
        for expression in (*vectors, jacobian, ca.tril(hessian))
    ]


class Evaluator:
    """Called, it gives the nonzeros of a function at what its arguments hold now."""

    def __init__(self, function: Any, arguments: list[Array]) -> None:
        triplet = function.sparsity_out(0).get_triplet()
        self.rows, self.columns = (np.array(indices, np.intp) for indices in triplet)
        self._values = np.zeros(len(self.rows))
        self._buffer, self._evaluate = function.buffer()
        self._buffer.set_res(0, self._values.data)
        for position, array in enumerate(arguments):
            self._buffer.set_arg(position, array.data)

    def __call__(self) -> Array:
        self._evaluate()
        return self._values


class Derivatives:
    """Write into `x`, `p`, `multipliers` and `cost_factor`, and then call an evaluator."""

    def __init__(self, functions: list[Any]) -> None:
        arguments = [np.zeros(functions[0].nnz_in(position)) for position in range(4)]
        self.x, self.p, self.multipliers, self.cost_factor = arguments
        self.cost, self.gradient, self.constraints, self.jacobian, self.hessian = (
            Evaluator(function, arguments) for function in functions
        )
