"""Turns the front end's expression trees into CasADi expressions."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import casadi as ca

from cosim.export.modelica import arrays
from cosim.export.modelica.arrays import Value, elementwise, scalars
from cosim.export.modelica.sources import Node, Sources

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "Add": operator.add,
    "Sub": operator.sub,
    "Mul": operator.mul,
    "Div": operator.truediv,
    "Exp": operator.pow,
    "And": ca.logic_and,
    "Or": ca.logic_or,
}
_RELATIONS: dict[str, Callable[..., Any]] = {
    "Eq": operator.eq,
    "Neq": operator.ne,
    "Lt": operator.lt,
    "Le": operator.le,
    "Gt": operator.gt,
    "Ge": operator.ge,
}
_UNARY: dict[str, Callable[..., Any]] = {
    "Minus": operator.neg,
    "Plus": lambda value: value,
    "Not": ca.logic_not,
}
_SAME_NAME_IN_CASADI = "Sqrt Sin Cos Tan Asin Acos Atan Atan2 Sinh Cosh Tanh Exp Log Log10"
_CONTINUOUS: dict[str, Callable[..., Any]] = {
    **{name: getattr(ca, name.lower()) for name in _SAME_NAME_IN_CASADI.split()},
    "Abs": ca.fabs,
    "NoEvent": lambda value: value,
    "Smooth": lambda _order, value: value,
    "Homotopy": lambda actual, _simplified: actual,
    "SemiLinear": lambda x, up, down: ca.fmax(x, 0) * up + ca.fmin(x, 0) * down,
}
_STEPWISE: dict[str, Callable[..., Any]] = {
    "Sign": ca.sign,
    "Floor": ca.floor,
    "Integer": ca.floor,
    "Ceil": ca.ceil,
    "Div": lambda a, b: ca.sign(a / b) * ca.floor(ca.fabs(a / b)),
}
_REDUCTIONS: dict[str, tuple[Callable[..., Any], float]] = {
    "Sum": (operator.add, 0.0),
    "Product": (operator.mul, 1.0),
    "Min": (ca.fmin, math.inf),
    "Max": (ca.fmax, -math.inf),
}


class Translator:
    """Translates expressions, and refuses every node that it does not know."""

    def __init__(
        self,
        sources: Sources,
        lookup: Callable[[str], Value | None],
        derivative: Callable[[Any], Any | None],
    ) -> None:
        self.sources = sources
        self._lookup = lookup
        self._derivative = derivative
        self._indices: Mapping[str, Value] = {}
        self.switches: list[Any] = []
        """Every subexpression translated so far whose value jumps."""

    def translate(self, node: Node, indices: Mapping[str, Value] | None = None) -> Value:
        """Returns the value of a node, with `indices` as the loop variables in scope."""
        outer, self._indices = self._indices, indices or {}
        try:
            return self._value(node)
        finally:
            self._indices = outer

    def _value(self, node: Node) -> Value:
        ((kind, body),) = node.items()
        handlers: dict[str, Callable[[Node], Value]] = {
            "Literal": self._literal,
            "VarRef": self._reference,
            "Unary": self._unary,
            "Binary": self._binary,
            "If": self._conditional,
            "Array": self._array,
            "Range": self._range,
            "Index": lambda body: self._select(self._value(body["base"]), body["subscripts"]),
            "BuiltinCall": self._builtin,
        }
        if kind == "FunctionCall":
            construct = f"the call of {body['name']['name']}()"
            raise self.sources.refusal(body, construct, "Write it as an expression.")
        if kind not in handlers:
            raise self.sources.refusal(body, f"an expression of the kind {kind}")
        return handlers[kind](body)

    def _literal(self, body: Node) -> Value:
        ((kind, value),) = body["value"].items()
        if kind == "String":
            raise self.sources.refusal(body, "a String expression")
        return ca.SX(float(value))

    def _reference(self, body: Node) -> Value:
        name = body["name"]["name"]
        value = self._indices[name] if name in self._indices else self._lookup(name)
        if value is None:
            raise self.sources.refusal(body, f"the reference to {name}")
        return self._select(value, body["subscripts"])

    def _select(self, value: Value, subscripts: list[Node]) -> Value:
        if not subscripts:
            return value
        ((kind, body),) = subscripts[0].items()
        if kind == "Colon":
            return [self._select(item, subscripts[1:]) for item in value]
        chosen = ca.SX(body["value"]) if kind == "Index" else self._value(body["expr"])

        def element(position: Any) -> Value:
            index = self._integer(position, body)
            if not 1 <= index <= len(value):
                raise self.sources.refusal(body, f"index {index} of {len(value)} elements")
            return self._select(value[index - 1], subscripts[1:])

        return elementwise(element, chosen)

    def _integer(self, value: Any, node: Node) -> int:
        if not value.is_constant():
            raise self.sources.refusal(node, "an index or size that varies")
        return round(float(value))

    def _unary(self, body: Node) -> Value:
        return elementwise(_UNARY[body["op"].removeprefix("Dot")], self._value(body["rhs"]))

    def _binary(self, body: Node) -> Value:
        name, left, right = body["op"], self._value(body["lhs"]), self._value(body["rhs"])
        if name == "Mul":
            return elementwise(ca.SX, arrays.product(left, right))
        if name in _RELATIONS:
            return self._switch(_RELATIONS[name], left, right)
        if name.removesuffix("Elem") not in _ARITHMETIC or (name == "Exp" and arrays.shape(left)):
            raise self.sources.refusal(body, f"the operator {name} on these operands")
        return elementwise(_ARITHMETIC[name.removesuffix("Elem")], left, right)

    def _switch(self, function: Callable[..., Any], *arguments: Value) -> Value:
        value = elementwise(function, *arguments)
        self.switches += [scalar for scalar in scalars(value) if not scalar.is_constant()]
        return value

    def _conditional(self, body: Node) -> Value:
        if not body["branches"]:
            return self._value(body["else_branch"])
        (test, chosen), *others = body["branches"]
        condition, rest = self._value(test), {**body, "branches": others}
        if condition.is_constant():
            return self._value(chosen) if float(condition) else self._conditional(rest)
        select = partial(ca.if_else, condition)
        return elementwise(select, self._value(chosen), self._conditional(rest))

    def _array(self, body: Node) -> Value:
        elements = [self._value(element) for element in body["elements"]]
        if body["kind"] == "Array":
            return elements
        blocks = [arrays.as_matrix(element) for element in elements]
        if body["kind"] == "Vertical":
            return [row for block in blocks for row in block]
        return [scalars(list(rows)) for rows in zip(*blocks, strict=True)]

    def _range(self, body: Node) -> Value:
        start, end = self._value(body["start"]), self._value(body["end"])
        step = self._value(body["step"]) if body["step"] else ca.SX(1)
        count = self._integer(ca.floor((end - start) / step + 1e-12), body) + 1
        return [start + i * step for i in range(count)]

    def _builtin(self, body: Node) -> Value:
        name, values = body["function"], [self._value(argument) for argument in body["args"]]
        if name == "Der":
            return elementwise(partial(self._rate, body), values[0])
        if name in _CONTINUOUS:
            return elementwise(_CONTINUOUS[name], *values)
        if name in _STEPWISE:
            return self._switch(_STEPWISE[name], *values)
        if name in ("Mod", "Rem"):
            divide = _STEPWISE["Div"] if name == "Rem" else lambda a, b: ca.floor(a / b)
            return elementwise(lambda a, b, n: a - n * b, *values, self._switch(divide, *values))
        if name in _REDUCTIONS:
            if len(values) > 1 and any(map(arrays.shape, values)):
                raise self.sources.refusal(
                    body,
                    f"{name.lower()}() of an array and a second argument",
                    "Modelica does not apply it element by element. Use a for-loop.",
                )
            function, neutral = _REDUCTIONS[name]
            return reduce(function, scalars(values) or [ca.SX(neutral)])
        return self._array_function(name, values, body)

    def _array_function(self, name: str, values: list[Value], body: Node) -> Value:
        if name in ("Zeros", "Ones"):
            name, values = "Fill", [ca.SX(float(name == "Ones")), *values]
        if name == "Fill":
            return arrays.filled(values[0], [self._integer(size, body) for size in values[1:]])
        if name == "Size":
            sizes = [ca.SX(size) for size in arrays.shape(values[0])]
            return sizes[self._integer(values[1], body) - 1] if values[1:] else sizes
        if name == "Transpose":
            return arrays.transposed(values[0])
        raise self.sources.refusal(body, f"the operator {name[0].lower()}{name[1:]}()")

    def _rate(self, body: Node, value: Any) -> Any:
        derivative = self._derivative(value)
        if derivative is None:
            raise self.sources.refusal(
                body,
                "der() of an input, a derivative or an expression",
                "Apply der() to a variable of the model.",
            )
        return derivative
