"""Translates a Pyomo model into CasADi, once, for exact sparse derivatives.

Pyomo's own routes to IPOPT need an executable or a library that pip does not install.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike, NDArray
from pyomo.core.expr import UnaryFunctionExpression
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

Array = NDArray[np.float64]


class Bounds(NamedTuple):
    lbx: Array
    ubx: Array
    lbg: Array
    ubg: Array


class Layout:
    """Where each Pyomo component of one kind lies in a vector, and the shape of its index."""

    def __init__(self, model: Any, kind: Any) -> None:
        self.members: list[Any] = []
        self._places: dict[str, tuple[slice, tuple[int, ...]]] = {}
        for component in model.component_objects(kind):
            first = len(self.members)
            self.members += component.values()
            sets = component.index_set().subsets() if component.is_indexed() else ()
            shape = tuple(map(len, sets))
            self._places[component.name] = slice(first, len(self.members)), shape

    @property
    def slices(self) -> list[slice]:
        return [place for place, _ in self._places.values() if place.stop > place.start]

    def pack(self, values: Mapping[str, ArrayLike]) -> Array:
        """Components that are left out are zero."""
        vector = np.zeros(len(self.members))
        for name, value in values.items():
            place, shape = self._places[name]
            vector[place].reshape(shape)[...] = value
        return vector

    def unpack(self, vector: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """Views into the vector."""
        return {name: vector[place].reshape(shape) for name, (place, shape) in self._places.items()}


class Nlp:
    """Minimise f(x, p) within bounds on x and on g(x, p). The bounds may depend on p."""

    def __init__(self, model: Any) -> None:
        self.variables, self.parameters = Layout(model, pyo.Var), Layout(model, pyo.Param)
        self.x = ca.SX.sym("x", len(self.variables.members))
        self.p = ca.SX.sym("p", len(self.parameters.members))
        members = self.variables.members + self.parameters.members
        symbols = [*ca.vertsplit(self.x), *ca.vertsplit(self.p)]
        translate = _Translator(dict(zip(map(id, members), symbols, strict=True)))
        self.constraints = Layout(model, pyo.Constraint)
        rows = [row.to_bounded_expression() for row in self.constraints.members]
        (objective,) = model.component_data_objects(pyo.Objective)
        self.f = translate.column([objective.expr])
        self.g = translate.column([body for _, body, _ in rows])
        self._bounds = ca.Function(
            "bounds",
            [self.p],
            [
                translate.column([x.lower for x in self.variables.members], -np.inf),
                translate.column([x.upper for x in self.variables.members], np.inf),
                translate.column([low for low, _, _ in rows], -np.inf),
                translate.column([high for _, _, high in rows], np.inf),
            ],
        )

    def bounds(self, parameters: Array) -> Bounds:
        return Bounds(*(bound.full().ravel() for bound in self._bounds(parameters)))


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
