"""Lays out an explicit model's variables, and writes the C that runtime/model.h declares."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca

from cosim.export.description import Variable
from cosim.export.modelica.equations import Check, ExplicitModel
from cosim.export.modelica.solve import names_in, substituted
from cosim.export.modelica.switches import find_switches, margins
from cosim.export.modelica.symbols import Role, Scalar

_KINDS = {
    Role.CONSTANT: ("local", "constant", "exact"),
    Role.PARAMETER: ("parameter", "fixed", "exact"),
    Role.DEPENDENT_PARAMETER: ("calculatedParameter", "fixed", "calculated"),
    Role.FREE_PARAMETER: ("calculatedParameter", "fixed", "calculated"),
    Role.INPUT: ("input", "continuous", None),
    Role.UNKNOWN: ("local", "continuous", "calculated"),
}


class Program:
    """The variables and the C code of a model's FMU.

    One array holds every value: initialised ones, computed ones, given ones, then the time.
    """

    def __init__(self, model: ExplicitModel, starts: Mapping[str, float]) -> None:
        self._model, self._symbols, self._starts = model, model.symbols, starts
        self._states = {state.name for state in model.states}
        self._knowns = self._states | {scalar.name for scalar in model.with_role(Role.INPUT)}
        self._defaults = {s.name: self._start(s) for s in model.with_role(Role.PARAMETER)}
        self._initialised = [*model.states, *model.with_role(Role.FREE_PARAMETER)]
        self._computed = [
            scalar
            for scalar in model.with_role(Role.DEPENDENT_PARAMETER, Role.UNKNOWN)
            if scalar.name not in self._states
        ]
        self._given = model.with_role(Role.PARAMETER, Role.INPUT, Role.CONSTANT)
        self.variables = [
            *map(self._variable, self._initialised),
            *map(self._derivative, model.states),
            *map(self._variable, self._computed + self._given),
        ]

    def _start(self, scalar: Scalar) -> Any:
        if scalar.name in self._starts:
            return ca.SX(self._starts[scalar.name])
        if scalar.name in self._states:
            return self._model.initial.starts.get(scalar.name)
        return self._symbols.start(scalar)

    def _number(self, expression: Any | None) -> float | None:
        value = None if expression is None else substituted(expression, self._defaults)
        known = value is not None and value.is_constant() and math.isfinite(float(value))
        return float(value) if known and value is not None else None

    def _dependencies(self, name: str) -> tuple[str, ...]:
        names = names_in(self._model.solution[name]) if name in self._model.solution else [name]
        return tuple(known for known in names if known in self._knowns)

    def _variable(self, scalar: Scalar) -> Variable:
        declaration, kind = scalar.declaration, self._symbols.type_of(scalar)
        causality, variability, initial = _KINDS[scalar.role]
        if scalar.role is Role.UNKNOWN and self._symbols.is_port(declaration, "Output"):
            causality = "output"
        if scalar.name in self._states and scalar.name not in self._model.initial.values:
            initial = "exact"
        if variability == "continuous" and kind != "Real":
            variability = "discrete"
        start = scalar.value if scalar.role is Role.CONSTANT else self._start(scalar)
        return Variable(
            name=scalar.name,
            causality=causality,
            variability=variability,
            initial=initial,
            type=kind,
            start=None if initial == "calculated" else self._number(start) or 0.0,
            description=declaration["description"],
            unit=declaration["unit"],
            display_unit=declaration["display_unit"],
            relative=declaration in self._symbols.differences,
            minimum=self._number(self._symbols.attribute(scalar, "min")),
            maximum=self._number(self._symbols.attribute(scalar, "max")),
            nominal=self._number(self._symbols.attribute(scalar, "nominal")),
            depends_on=self._dependencies(scalar.name) if causality == "output" else (),
        )

    def _derivative(self, state: Scalar) -> Variable:
        name = f"der({state.name})"
        variable = Variable(name, "local", "continuous", "calculated", derivative_of=state.name)
        return replace(
            variable, description=f"Rate of {state.name}", depends_on=self._dependencies(name)
        )

    def functions(self) -> "Functions":
        """Returns what the runtime evaluates."""
        model = self._model
        rates = [model.solution[f"der({state.name})"] for state in model.states]
        symbols = {
            s.name: s.value for s in self._initialised + self._given if s.role is not Role.CONSTANT
        }
        values = [symbols.get(v.name, ca.SX.sym(v.name)) for v in self.variables]
        moving = _column([*(state.value for state in model.states), self._symbols.time])
        switches = find_switches(_column(rates), moving)
        scales = [
            ca.fmax(abs(variable.nominal or 1.0), ca.fabs(state.value))
            for state, variable in zip(model.states, self.variables, strict=False)
        ]
        results = {
            "initialise": [model.initial.values.get(s.name, s.value) for s in self._initialised],
            "rates": rates + [s.mode for s in switches] + [s.indicator for s in switches],
            "margins": margins(switches, moving, _column([*rates, 1]), _column([*scales, 0])),
            "compute": rates + [model.solution.get(s.name, s.value) for s in self._computed],
            "conditions": [check.condition for check in model.checks],
        }
        sizes = {
            "STATES": len(model.states),
            "INITIALISED": len(self._initialised),
            "COMPUTED": len(results["compute"]),
            "SWITCHES": len(switches),
            "JUMPS": sum(switch.jumps for switch in switches),
        }
        return Functions([*values, self._symbols.time], results, sizes)

    def code(self) -> "Code":
        """Returns the model as the runtime takes it."""
        functions = self.functions()
        return Code(self.variables, self._model.checks, functions.in_c("model"), functions.sizes)


@dataclass(frozen=True)
class Functions:
    """Lists of expressions, by the name of the C function that evaluates each."""

    arguments: Sequence[Any]
    results: Mapping[str, Sequence[Any]]
    sizes: Mapping[str, int]
    """The runtime's counts, such as `STATES`."""

    def in_c(self, prefix: str) -> str:
        """Returns the C functions, whose names start with `prefix`."""
        generator = ca.CodeGenerator("equations", {"with_export": False})
        arguments = [_column(self.arguments)]
        for name, results in self.results.items():
            options = {"cse": True}
            generator.add(ca.Function(f"{prefix}_{name}", arguments, [_column(results)], options))
        return str(generator.dump())


@dataclass(frozen=True)
class Code:
    """All of an FMU that is not the runtime."""

    variables: Sequence[Variable]
    checks: Sequence[Check]
    equations: str
    """In C."""
    sizes: Mapping[str, int]
    blocks: int = 1
    """How many blocks the integrator takes the Jacobian to have."""

    def sources(self, identifier: str, guid: str) -> dict[str, str]:
        """Returns the text of each generated C file, by its name."""
        sizes = {"VARIABLES": len(self.variables), "CHECKS": len(self.checks), **self.sizes}
        header = [f"#define MODEL_IDENTIFIER_PREFIX {identifier}_", f'#define MODEL_GUID "{guid}"']
        header += [f"#define N_{name} {size}" for name, size in sizes.items()]
        return {
            "equations.c": self.equations,
            "sizes.h": "\n".join([*header, f"#define N_BLOCKS {self.blocks}\n"]),
            "tables.c": self._tables(),
        }

    def _tables(self) -> str:
        variables = (
            f"{{{_quoted(v.name)}, TYPE_{v.type.upper()}, {_access(v)}, {v.start or 0.0!r}, "
            f"{abs(v.nominal or 1.0)!r}}}"
            for v in self.variables
        )
        checks = (
            f"{{{_quoted(check.message)}, {check.only_at_start:d}, {check.only_warns:d}}}"
            for check in self.checks
        )
        return c_table("Variable variables", variables) + c_table("Check checks", checks)


def _column(expressions: Sequence[Any]) -> Any:
    return ca.densify(ca.vertcat(ca.SX(0, 1), *expressions))


def _access(variable: Variable) -> str:
    if variable.causality == "input":
        return "SET_ANY_TIME"
    settable = variable.initial == "exact" and variable.variability != "constant"
    return "SET_BEFORE_START" if settable else "SET_NEVER"


def c_table(declaration: str, rows: Iterable[str]) -> str:
    """Returns a constant array of structs. C has no empty arrays, so it ends with a blank row."""
    lines = "".join(f"    {row},\n" for row in rows)
    return f"static const {declaration}[] = {{\n{lines}    {{0}}\n}};\n"


def _quoted(text: str) -> str:
    """A C string literal in which nothing of `text` can be read as code."""
    escaped = re.sub(rb"[^\w .,:()\[\]-]", lambda byte: b"\\%03o" % ord(byte[0]), text.encode())
    return f'"{escaped.decode()}"'
