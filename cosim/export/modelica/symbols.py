"""Gives each scalar of a flat model a role and a CasADi expression."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import casadi as ca

from cosim.export.modelica import arrays
from cosim.export.modelica.arrays import Value
from cosim.export.modelica.differences import Differences
from cosim.export.modelica.expressions import Translator
from cosim.export.modelica.frontend import FlatModel
from cosim.export.modelica.sources import Node, references, without_subscripts


class Role(Enum):
    """How a scalar gets its value."""

    CONSTANT = auto()
    PARAMETER = auto()
    DEPENDENT_PARAMETER = auto()
    FREE_PARAMETER = auto()
    """Declared with fixed=false, and found from the initial equations."""
    INPUT = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Scalar:
    """A scalar variable, or one element of an array."""

    name: str
    role: Role
    value: Any
    """A symbol, or the binding of a constant or a dependent parameter."""
    declaration: Node
    position: int
    """Its place in the declared array."""


class Symbols:
    """The scalars of a flat model, by name, and the translator of expressions over them."""

    def __init__(self, flat: FlatModel) -> None:
        self._data = flat.data
        self._sources = flat.sources
        self.differences = Differences(flat.sources)
        self._declarations: dict[str, Node] = flat.data["variables"]
        self._structural = self._structural_parameters()
        self._built_in = flat.built_in
        self._values: dict[str, Value] = {}
        self._declaring: set[str] = set()
        self._scalars: dict[str, Scalar] = {}
        self.time = ca.SX.sym("time")
        self.derivatives: dict[str, Any] = {}
        """The symbol of each state's derivative, filled as der() is met."""
        self.translator = Translator(flat.sources, self._lookup, self._derivative)
        numeric = {n: d for n, d in self._declarations.items() if not self._is_string_parameter(n)}
        for name in numeric:
            self._lookup(name)
        self.scalars = {
            element: self._scalars[element]
            for name, declaration in numeric.items()
            for element in arrays.element_names(name, declaration["dims"])
        }

    def attribute(self, scalar: Scalar, key: str) -> Any | None:
        """Returns the scalar's binding, start, min, max or nominal, or None if it has none."""
        if scalar.declaration[key] is None:
            return None
        elements = arrays.scalars(self.translator.translate(scalar.declaration[key]))
        return elements[scalar.position % len(elements)]

    def start(self, scalar: Scalar) -> Any:
        """Returns the binding of a parameter or an input, or else the start value, or else 0."""
        bound = scalar.role in (Role.PARAMETER, Role.INPUT) and scalar.declaration["binding"]
        value = self.attribute(scalar, "binding" if bound else "start")
        return ca.SX(0) if value is None else value

    def reads_parameter(self, node: Node) -> bool:
        """Tells whether an expression, as it was written, mentions a parameter."""
        declarations = (self._declarations.get(name) for name in references(node))
        return any(d and "Parameter" in d["variability"] for d in declarations)

    def type_of(self, scalar: Scalar) -> str:
        """Returns the scalar's FMI type: Real, Integer or Boolean."""
        return self._type(scalar.declaration["name"])

    def is_port(self, declaration: Node, causality: str) -> bool:
        """Tells whether this is a public "Input" or "Output" of the exported model itself."""
        owner, dot, _ = declaration["name"].partition(".")
        at_top = not dot or owner.partition("[")[0] in self._data["top_level_connectors"]
        return at_top and causality in declaration["causality"] and not declaration["is_protected"]

    def _type(self, name: str) -> str:
        declared: str = self._data["variable_type_names"][name]
        if declared in ("Boolean", "Integer", "String"):
            return declared
        return "Integer" if self._declarations[name]["is_discrete_type"] else "Real"

    def _is_string_parameter(self, name: str) -> bool:
        """A String parameter has no effect on the solution, and any use of it is refused."""
        return self._type(name) == "String" and _is_parameter_or_constant(self._declarations[name])

    def _structural_parameters(self) -> set[str]:
        """Parameters that may have shaped the equations, so that they cannot be set later."""
        pending = [
            next((name for name in candidates if name in self._declarations), "")
            for selection in self._data.get("parameter_branch_selections", [])
            for candidates in selection["references"]
        ]
        pending += [
            name
            for name, declaration in self._declarations.items()
            if "Parameter" in declaration["variability"] and self._type(name) != "Real"
        ]
        structural: set[str] = set()
        while pending:
            name = pending.pop()
            if name in self._declarations and name not in structural:
                structural.add(name)
                pending += references(self._declarations[name]["binding"])
        return structural

    def _lookup(self, name: str) -> Value | None:
        if name not in self._declarations:
            if name in self._data["enum_literal_ordinals"]:
                return ca.SX(self._data["enum_literal_ordinals"][name])
            if name.endswith("]") and self._lookup(name.rpartition("[")[0]) is not None:
                return self._scalars[name].value if name in self._scalars else None
            return self.time if name == "time" else None
        if name not in self._values:
            if name in self._declaring:
                raise self._sources.refusal(
                    self._declarations[name], f"the circular value of {name}"
                )
            self._declaring.add(name)
            self._values[name] = self._declare(self._declarations[name])
        return self._values[name]

    def _declare(self, declaration: Node) -> Value:
        name, dims = declaration["name"], declaration["dims"]
        if declaration["stream"] or self._type(name) == "String":
            kind = "stream" if declaration["stream"] else "String"
            raise self._sources.refusal(declaration, f"the {kind} variable {name}")
        values = []
        bindings = self._bindings(declaration)
        for position, element in enumerate(arrays.element_names(name, dims)):
            binding = bindings[position % len(bindings)] if bindings else None
            role = self._role(declaration, binding, position)
            inlined = role in (Role.CONSTANT, Role.DEPENDENT_PARAMETER)
            values.append(binding if inlined else ca.SX.sym(element))
            self._scalars[element] = Scalar(element, role, values[-1], declaration, position)
        return arrays.nested(values, dims)

    def _bindings(self, declaration: Node) -> list[Any]:
        if not _is_parameter_or_constant(declaration):
            return []
        node = declaration["binding"] or declaration["start"]
        return arrays.scalars(self.translator.translate(node)) if node else [ca.SX(0)]

    def _role(self, declaration: Node, binding: Any, position: int) -> Role:
        name = declaration["name"]
        if not _is_parameter_or_constant(declaration):
            return Role.INPUT if self.is_port(declaration, "Input") else Role.UNKNOWN
        if fixed_attribute(declaration, position) is False and not declaration["binding"]:
            return Role.FREE_PARAMETER
        if not binding.is_constant():
            return Role.DEPENDENT_PARAMETER
        unsettable = (
            "Constant" in declaration["variability"]
            or declaration["evaluate"]
            or declaration["is_protected"]
            or self._data["variable_final_flags"].get(name)
            or without_subscripts(name) in self._built_in
        )
        return Role.CONSTANT if unsettable or name in self._structural else Role.PARAMETER

    def _derivative(self, value: Any) -> Any | None:
        scalar = self._scalars.get(value.name()) if value.is_symbolic() else None
        if scalar is None or scalar.role is not Role.UNKNOWN:
            return None
        if scalar.name not in self.derivatives:
            self.derivatives[scalar.name] = ca.SX.sym(f"der({scalar.name})")
        return self.derivatives[scalar.name]


def fixed_attribute(declaration: Node, position: int) -> bool | None:
    """Returns an element's `fixed` attribute, or None if it is not given."""
    flags = declaration["fixed"]
    return bool(flags[position % len(flags)]) if flags else None


def _is_parameter_or_constant(declaration: Node) -> bool:
    return "Parameter" in declaration["variability"] or "Constant" in declaration["variability"]
