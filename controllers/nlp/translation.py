"""Translates a Pyomo model into CasADi, once, for exact sparse derivatives.

Pyomo's own routes to IPOPT need an executable or a library that pip does not install. Only the
model's forms are differentiated, and each is then evaluated for all the rows that have it.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
import pyomo.core as pyo

from .forms import Form, forms_of
from .layout import CompiledNlp, Indices, Layout

_MOST_UNROLLED_ROWS = 10_000  # about 140 rooms, which take some seconds to unroll


def members(model: Any, kind: Any) -> list[Any]:
    """Returns every single Var, Param or Constraint of a model, in the order of its vector."""
    return [member for component in model.component_objects(kind) for member in component.values()]


def _layout(model: Any, kind: Any) -> Layout:
    places, size = {}, 0
    for component in model.component_objects(kind):
        sets = component.index_set().subsets() if component.is_indexed() else ()
        places[component.name] = slice(size, size + len(component)), tuple(map(len, sets))
        size += len(component)
    return Layout(places, size)


class _Entries(NamedTuple):
    """Entries of a matrix: their rows, their columns, and their values as a CasADi column."""

    rows: Indices
    columns: Indices
    values: Any


class Nlp:
    """A Pyomo model as CasADi expressions: minimise f(x, p) within bounds on x and on g(x, p).

    The vector p holds the model's Params, which must be mutable. The bounds may depend on p.
    """

    def __init__(self, model: Any) -> None:
        kinds = (pyo.Var, pyo.Param, pyo.Constraint)
        self.variables, self.parameters, self.constraints = (_layout(model, k) for k in kinds)
        variables, parameters, constraints = (members(model, kind) for kind in kinds)
        self.x, self.p = ca.MX.sym("x", len(variables)), ca.MX.sym("p", len(parameters))
        places = {id(leaf): place for place, leaf in enumerate(variables + parameters)}

        def forms(expressions: Iterable[Any], missing: float = 0.0) -> list[Form]:
            given = (missing if expression is None else expression for expression in expressions)
            return forms_of(given, places, len(variables))

        rows = [row.to_bounded_expression() for row in constraints]
        (objective,) = model.component_data_objects(pyo.Objective)
        self._cost, self._rows = forms([objective.expr]), forms(body for _, body, _ in rows)
        self.f, self.g = self._column(self._cost), self._column(self._rows)
        self._bounds = [
            self._column(forms((x.lower for x in variables), -np.inf)),
            self._column(forms((x.upper for x in variables), np.inf)),
            self._column(forms((low for low, _, _ in rows), -np.inf)),
            self._column(forms((high for _, _, high in rows), np.inf)),
        ]

    def compile(self) -> CompiledNlp:
        """Returns the problem's functions and their derivatives, ready to evaluate."""
        size, rows = self.variables.size, self.constraints.size
        multipliers, factor = ca.MX.sym("multipliers", rows), ca.MX.sym("factor")
        curvatures = [
            *(self._curvatures(form, factor) for form in self._cost),
            *(self._curvatures(form, multipliers) for form in self._rows),
        ]
        outputs = [
            self.f,
            ca.densify(_matrix(1, size, map(self._slopes, self._cost)).T),
            self.g,
            _matrix(rows, size, map(self._slopes, self._rows)),
            _matrix(size, size, curvatures),
            *self._bounds,
        ]
        inputs = [self.x, self.p, multipliers, factor]
        functions = [ca.Function("evaluate", inputs, [output]) for output in outputs]
        if rows <= _MOST_UNROLLED_ROWS:
            functions = list(map(_unrolled, functions))
        return CompiledNlp(self.variables, self.parameters, self.constraints, functions)

    def _for_each_row(self, form: Form, column: Any) -> Any:
        """Returns a column in a form's blanks for each of its rows, side by side."""
        function = ca.Function("form", [form.x, form.p], [ca.cse(ca.densify(column))])
        arguments = _picked(self.x, form.variables), _picked(self.p, form.parameters)
        return function.map(len(form.rows))(*arguments)

    def _column(self, forms: list[Form]) -> Any:
        values = (self._for_each_row(form, form.expression).T for form in forms)
        order = np.argsort([row for form in forms for row in form.rows])
        return _picked(ca.vertcat(ca.MX(0, 1), *values), order[None])

    def _slopes(self, form: Form) -> _Entries:
        values = self._for_each_row(form, ca.gradient(form.expression, form.x))
        return _Entries(form.rows.repeat(form.x.numel()), form.variables.ravel(), ca.vec(values))

    def _curvatures(self, form: Form, weights: Any) -> _Entries:
        """Returns the lower triangle of each row's Hessian, times the row's weight."""
        hessian = ca.tril(ca.hessian(form.expression, form.x)[0])
        one, other = (
            form.variables[:, blanks].ravel() for blanks in hessian.sparsity().get_triplet()
        )
        if not hessian.nnz():
            return _Entries(one, other, ca.MX(0, 1))
        values = ca.vec(self._for_each_row(form, hessian.nz[:]))
        values *= _picked(weights, form.rows.repeat(hessian.nnz())[None])
        return _Entries(np.maximum(one, other), np.minimum(one, other), values)


def _unrolled(function: Any) -> Any:
    """Returns the function as one list of operations, in which its rows share their terms.

    That evaluates three times as fast, but is slow to make for many rows.
    """
    inputs = function.sx_in()
    (matrix,) = function.call(inputs, True)
    # Given the matrix itself, CasADi would allocate all its rows times all its columns.
    return ca.Function("evaluate", inputs, [ca.SX(matrix.sparsity(), ca.cse(matrix.nz[:]))])


def _picked(vector: Any, places: Indices) -> Any:
    """Returns the vector's entries at a table of places, with a column for each of its rows."""
    return ca.reshape(vector.nz[places.ravel().tolist()], *places.T.shape)


def _matrix(height: int, width: int, parts: Iterable[_Entries]) -> Any:
    """Returns the sparse matrix of these entries. Those in the same place add up."""
    rows, columns, values = zip(*parts, strict=True)
    taken, place = np.unique(np.hstack(columns) * height + np.hstack(rows), return_inverse=True)
    pattern = ca.Sparsity.triplet(
        height, width, (taken % height).tolist(), (taken // height).tolist()
    )
    sums = ca.Sparsity(len(taken), len(place), list(range(len(place) + 1)), place.tolist())
    return ca.MX(pattern, ca.mtimes(ca.DM(sums, 1), ca.vertcat(*values)))
