"""Translates a Pyomo model into CasADi, once, for exact sparse derivatives.

Pyomo's own routes to IPOPT need an executable or a library that pip does not install.
"""

from typing import Any

import casadi as ca
import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import UnaryFunctionExpression
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from ..mpc.compiled import Compiled
from .layout import Layout


def members(model: Any, kind: Any) -> list[Any]:
    return [member for component in model.component_objects(kind) for member in component.values()]


def _layout(model: Any, kind: Any) -> Layout:
    places, size = {}, 0
    for component in model.component_objects(kind):
        sets = component.index_set().subsets() if component.is_indexed() else ()
        places[component.name] = slice(size, size + len(component)), tuple(map(len, sets))
        size += len(component)
    return Layout(places, size)


def shared(matrix: Any) -> Any:
    """The matrix with each repeated subexpression computed once."""
    # Given the matrix itself, CasADi would allocate all its rows times all its columns.
    return ca.SX(matrix.sparsity(), ca.cse(matrix.nz[:]))


class Nlp:
    """Minimise f(x, p) within bounds on x and on g(x, p). The bounds may depend on p."""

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

    def compile(self) -> Compiled:
        x, f, g = self.x, self.f, self.g
        multipliers, factor = ca.SX.sym("multipliers", g.numel()), ca.SX.sym("factor")
        # Kind by kind, since long rows and long columns together would take a sweep for each.
        kinds = [rows for rows, _ in self.constraints.places.values() if rows.stop > rows.start]
        jacobian = ca.vertcat(*(ca.jacobian(g[rows], x) for rows in kinds))
        hessian, _ = ca.hessian(factor * f + ca.dot(multipliers, g), x)
        functions = [
            ca.Function("evaluate", [x, self.p, multipliers, factor], [shared(expression)])
            for expression in (
                *map(ca.densify, (f, ca.gradient(f, x), g)),
                jacobian,
                ca.tril(hessian),
                *map(ca.densify, self._bounds),
            )
        ]
        return Compiled(self.variables, self.parameters, self.constraints, functions)


class _Translator(StreamBasedExpressionVisitor):  # type: ignore[misc]
    def __init__(self, symbols: dict[int, Any]) -> None:
        super().__init__()
        self._known = symbols

    def column(self, expressions: list[Any], missing: float = 0.0) -> Any:
        values = (missing if e is None else self.walk_expression(e) for e in expressions)
        return ca.vertcat(ca.SX(0, 1), *values)

    def initializeWalker(self, expression: Any) -> tuple[bool, Any]:
        return self.beforeChild(None, expression, 0)

    def beforeChild(self, _parent: Any, node: Any, _index: int) -> tuple[bool, Any]:
        if isinstance(node, int | float):
            return False, float(node)
        if id(node) in self._known:
            return False, self._known[id(node)]
        return (True, None) if node.is_expression_type() else (False, float(pyo.value(node)))

    def exitNode(self, node: Any, arguments: list[Any]) -> Any:
        if node.is_named_expression_type():
            self._known[id(node)] = arguments[0]
            return arguments[0]
        if isinstance(node, UnaryFunctionExpression):
            return getattr(ca, node.getname())(arguments[0])
        return node._apply_operation(arguments)
