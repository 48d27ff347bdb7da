"""Translates a Pyomo model into CasADi, once, for exact sparse derivatives.

Pyomo's own routes to IPOPT need an executable or a library that pip does not install.
"""

from functools import partial, reduce
from typing import Any

import casadi as ca
import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import (
    DivisionExpression,
    ProductExpression,
    SumExpression,
    UnaryFunctionExpression,
)
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from .layout import CompiledNlp, Layout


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


def share_subexpressions(matrix: Any) -> Any:
    """Returns the matrix with each repeated subexpression computed once."""
    # Given the matrix itself, CasADi would allocate all its rows times all its columns.
    return ca.SX(matrix.sparsity(), ca.cse(matrix.nz[:]))


class Nlp:
    """A Pyomo model as CasADi expressions: minimise f(x, p) within bounds on x and on g(x, p).

    The vector p holds the model's Params, which must be mutable. The bounds may depend on p.
    """

    def __init__(self, model: Any) -> None:
        kinds = (pyo.Var, pyo.Param, pyo.Constraint)
        self.variables, self.parameters, self.constraints = (_layout(model, k) for k in kinds)
        variables, parameters, constraints = (members(model, kind) for kind in kinds)
        self.x, self.p = ca.SX.sym("x", len(variables)), ca.SX.sym("p", len(parameters))
        symbols = [*ca.vertsplit(self.x), *ca.vertsplit(self.p)]
        translate = _Translator(dict(zip(map(id, variables + parameters), symbols, strict=True)))
        rows = [row.to_bounded_expression() for row in constraints]
        (objective,) = model.component_data_objects(pyo.Objective)
        self.f = translate.column([objective.expr])
        self.g = translate.column([body for _, body, _ in rows])
        self._bounds = [
            translate.column([x.lower for x in variables], -np.inf),
            translate.column([x.upper for x in variables], np.inf),
            translate.column([low for low, _, _ in rows], -np.inf),
            translate.column([high for _, _, high in rows], np.inf),
        ]

    def compile(self) -> CompiledNlp:
        """Returns the problem's functions and their derivatives, ready to evaluate."""
        x, f, g = self.x, self.f, self.g
        multipliers, factor = ca.SX.sym("multipliers", g.numel()), ca.SX.sym("factor")
        # One constraint at a time: dense rows and dense columns in one matrix would need a sweep
        # of automatic differentiation for each.
        blocks = [rows for rows, _ in self.constraints.places.values() if rows.stop > rows.start]
        jacobian = ca.vertcat(*(ca.jacobian(g[rows], x) for rows in blocks))
        hessian, _ = ca.hessian(factor * f + ca.dot(multipliers, g), x)
        functions = [
            ca.Function(
                "evaluate", [x, self.p, multipliers, factor], [share_subexpressions(expression)]
            )
            for expression in (
                *map(ca.densify, (f, ca.gradient(f, x), g)),
                jacobian,
                ca.tril(hessian),
                *map(ca.densify, self._bounds),
            )
        ]
        return CompiledNlp(self.variables, self.parameters, self.constraints, functions)


class _Translator(StreamBasedExpressionVisitor):  # type: ignore[misc]
    """Walks Pyomo expressions. `symbols` has the CasADi symbol for the id of each leaf."""

    def __init__(self, symbols: dict[int, Any]) -> None:
        super().__init__()
        self._known = symbols
        self._parameter_terms: dict[tuple[Any, ...], Any] = {}

    def column(self, expressions: list[Any], missing: float = 0.0) -> Any:
        """Returns the expressions as a CasADi column, with `missing` in place of None."""
        values = (missing if e is None else self.walk_expression(e) for e in expressions)
        return ca.vertcat(ca.SX(0, 1), *values)

    def initializeWalker(self, expression: Any) -> tuple[bool, Any]:
        """Treats the root like any other node."""
        return self.beforeChild(None, expression, 0)

    def beforeChild(self, _parent: Any, node: Any, _index: int) -> tuple[bool, Any]:
        """Returns whether to descend into a node, and if not, its translation."""
        if isinstance(node, int | float):
            return False, float(node)
        if id(node) in self._known:
            return False, self._known[id(node)]
        if node.is_expression_type():
            return True, None
        return False, float(pyo.value(node))

    def exitNode(self, node: Any, arguments: list[Any]) -> Any:
        """Returns a node's translation, given those of its arguments."""
        if node.is_named_expression_type():
            self._known[id(node)] = arguments[0]
            return arguments[0]
        if node.is_potentially_variable():
            return _apply(node, arguments)
        # The same terms of parameters recur in many rows, and each call into CasADi is slow.
        operands = (repr(value) if isinstance(value, float) else id(value) for value in arguments)
        key = (node.getname(), *operands)
        if key not in self._parameter_terms:
            self._parameter_terms[key] = _apply(node, arguments)
        return self._parameter_terms[key]


def _apply(node: Any, arguments: list[Any]) -> Any:
    if isinstance(node, UnaryFunctionExpression):
        return getattr(ca, node.getname())(arguments[0])
    # Python's operators on CasADi's symbols take seven times as long as `binary`.
    if isinstance(node, SumExpression) and arguments:
        return reduce(partial(ca.SX.binary, ca.OP_ADD), arguments)
    if isinstance(node, ProductExpression):
        return ca.SX.binary(ca.OP_MUL, *arguments)
    if isinstance(node, DivisionExpression):
        return ca.SX.binary(ca.OP_DIV, *arguments)
    return node._apply_operation(arguments)
