"""Brings a flat model into the explicit form dx/dt = f(x, u, p, t)."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import casadi as ca

from cosim.export.modelica.arrays import scalars
from cosim.export.modelica.frontend import FlatModel
from cosim.export.modelica.initialisation import Initialisation
from cosim.export.modelica.solve import Equation, solve, substituted, within
from cosim.export.modelica.sources import Node
from cosim.export.modelica.symbols import Role, Scalar, Symbols

_WARNING_LEVEL = 1


@dataclass(frozen=True)
class Check:
    """A condition that the FMU tests as it runs: an `assert`, or a parameter's min or max."""

    condition: Any
    message: str
    only_at_start: bool
    only_warns: bool = False


class ExplicitModel:
    """A model solved for its derivatives, algebraic variables and initial values."""

    def __init__(self, flat: FlatModel) -> None:
        self._data, self._sources = flat.data, flat.sources
        self.symbols = Symbols(flat)
        equations = [*self._section(""), *self._bindings()]
        rates = dict(self.symbols.derivatives)
        variables = self.with_role(Role.UNKNOWN)
        self.states = [scalar for scalar in variables if scalar.name in rates]
        self.solution = solve(
            equations, [rates.get(v.name, v.value) for v in variables], flat.sources
        )
        """Every derivative and algebraic variable, by name."""
        initial = list(self._section("initial_"))
        self.checks = [*self._assertions(""), *self._assertions("initial_"), *self._bounds()]
        if not_states := self.symbols.derivatives.keys() - rates.keys():
            name = min(not_states)
            declaration = self.symbols.scalars[name].declaration
            raise flat.sources.refusal(declaration, f"der({name}), where {name} is not a state,")
        self.initial = Initialisation(
            self.symbols, self.states, equations, initial, self.solution, flat.sources
        )

    def with_role(self, *roles: Role) -> list[Scalar]:
        """Returns the scalars that have one of these roles, in the order of declaration."""
        return [scalar for scalar in self.symbols.scalars.values() if scalar.role in roles]

    def _explicit(self, expression: Any) -> Any:
        return substituted(expression, self.solution)

    def _equations(self, residual: Node, node: Node, indices: Node) -> list[Equation]:
        translator = self.symbols.translator
        translator.switches = []
        values = scalars(translator.translate(residual, indices))
        if len(values) == 1:
            return [Equation(values[0], node, tuple(translator.switches))]
        return [Equation(value, node, within(value, translator.switches)) for value in values]

    def _section(self, prefix: str) -> Iterator[Equation]:
        nodes = dict(enumerate(self._data[f"{prefix}equations"]))
        # The front end fills the inside of some for-loops with placeholders that read `= 0`.
        for loop in self._data[f"{prefix}structured_equations"]:
            if loop["interiors_materialized"]:
                continue
            first, binders = loop["first_equation_index"], loop["domain"]["binders"]
            node = nodes[first]
            if not loop.get("template"):
                raise self._sources.refusal(node, "this for-loop", "Write it as an array equation.")
            ranges = [
                range(b["lower"], b["upper"] + (1 if b["step"] > 0 else -1), b["step"])
                for b in binders
            ]
            points = list(itertools.product(*ranges))
            for point, body in itertools.product(points, loop["template"]["body"]):
                indices = {b["display_name"]: ca.SX(i) for b, i in zip(binders, point, strict=True)}
                yield from self._equations(body, node, indices)
            for index in range(first, first + len(points) * loop["equations_per_point"]):
                del nodes[index]
        for node in nodes.values():
            yield from self._equations(node["residual"], node, {})

    def _bindings(self) -> Iterator[Equation]:
        for scalar in self.with_role(Role.UNKNOWN):
            self.symbols.translator.switches = []
            if (binding := self.symbols.attribute(scalar, "binding")) is not None:
                switches = within(binding, self.symbols.translator.switches)
                yield Equation(scalar.value - binding, scalar.declaration, switches)

    def _assertions(self, prefix: str) -> Iterator[Check]:
        translate = self.symbols.translator.translate
        for node in self._data[f"{prefix}assert_equations"]:
            warns = node["level"] is not None and float(translate(node["level"])) == _WARNING_LEVEL
            place = self._sources.place(node).replace("\\", "/").rpartition("/")[2]
            message = f"{place}: {_text(node['message'])}"
            yield Check(self._explicit(translate(node["condition"])), message, bool(prefix), warns)

    def _bounds(self) -> Iterator[Check]:
        for scalar in self.with_role(Role.PARAMETER, Role.DEPENDENT_PARAMETER):
            for key, sign, word in (("min", 1, "below"), ("max", -1, "above")):
                if (limit := self.symbols.attribute(scalar, key)) is not None:
                    message = f"{scalar.name} is {word} its {key} of {limit}"
                    yield Check(sign * (scalar.value - limit) >= 0, message, only_at_start=True)


def _text(message: Node) -> str:
    """The literal parts of an assertion's message."""
    if "Binary" in message:
        return _text(message["Binary"]["lhs"]) + _text(message["Binary"]["rhs"])
    return str(message.get("Literal", {}).get("value", {}).get("String", "..."))
