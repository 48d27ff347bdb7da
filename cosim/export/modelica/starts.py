"""Finds the start values that a model gives, and the one that holds for a set of aliases."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca

from cosim.export.modelica.solve import Equation, names_in
from cosim.export.modelica.sources import Sources, spans
from cosim.export.modelica.symbols import Role, Scalar, Symbols

_TYPE_DEFINITION = re.compile(rb"\btype\s+\w|\bconnector\s+\w+\s*=")
_LITERAL_DEPTH = 5
"""OpenModelica ranks a literal start as it would a parameter's this many components further in."""
_OUTPUT_RANK = math.inf
"""It keeps the model's outputs apart from a state's aliases."""


@dataclass(frozen=True)
class AliasSet:
    """Variables that equations such as `a = b` and `a + b = 0` make one."""

    state: Scalar | None
    started: list[Scalar]
    """The members that have a start value. The first one's holds."""
    rivals: list[Scalar]
    """Those whose start value has as good a claim, and so must agree with the first one's."""
    is_weak: bool
    """Whether only outputs give the state a start value, which ranks after the other states'."""


def alias_sets(
    symbols: Symbols, equations: Sequence[Equation], states: Sequence[Scalar], sources: Sources
) -> Iterator[AliasSet]:
    """Yields the sets into which the Real variables fall. Most have one member."""
    sets = {
        name: [scalar]
        for name, scalar in symbols.scalars.items()
        if scalar.role is Role.UNKNOWN and symbols.type_of(scalar) == "Real"
    }
    for equation in equations:
        names = names_in(equation.residual)
        if len(names) == 2 and all(name in sets for name in names) and _equates(equation.residual):
            smaller, larger = sorted((sets[name] for name in names), key=len)
            if smaller is not larger:
                larger += smaller
                sets |= {member.name: larger for member in smaller}
    state_names = {state.name for state in states}
    for members in {id(members): members for members in sets.values()}.values():
        state = next((member for member in members if member.name in state_names), None)
        ranked = sorted(
            ((_rank(member, state, symbols), member) for member in members if has_start(member)),
            key=lambda pair: (pair[0], pair[1] is not state),
        )
        started = [member for _, member in ranked]
        is_weak = bool(ranked) and ranked[0][0] == _OUTPUT_RANK
        yield AliasSet(state, started, _rivals(ranked, state, symbols, sources), is_weak)


def _equates(residual: Any) -> bool:
    pair = ca.vertcat(*ca.symvar(residual))
    slopes, offset = ca.jacobian(residual, pair), ca.substitute(residual, pair, ca.SX.zeros(2))
    return bool(offset.is_zero() and ca.densify(ca.fabs(slopes)).is_one())


def has_start(scalar: Scalar) -> bool:
    """Tells whether the model, or the variable's type, gives it a start value."""
    # The front end fills a missing start with a zero that has the declaration's place.
    start = scalar.declaration["start"]
    return (
        start is not None
        and start.get("Literal", {}).get("span") != scalar.declaration["source_span"]
    )


def _rank(scalar: Scalar, state: Scalar | None, symbols: Symbols) -> float:
    """A start nearer to the top of the model has the smaller rank, and holds."""
    if state and scalar is not state and symbols.is_port(scalar.declaration, "Output"):
        return _OUTPUT_RANK
    is_literal = not symbols.reads_parameter(scalar.declaration["start"])
    return scalar.name.count(".") + (_LITERAL_DEPTH if is_literal else 0)


def _rivals(
    ranked: list[tuple[float, Scalar]], state: Scalar | None, symbols: Symbols, sources: Sources
) -> list[Scalar]:
    if len(ranked) < 2:
        return []
    (best, first), *others = ranked
    wins_ties = first is state and not symbols.start(first).is_zero()
    is_default = _is_from_type(first, sources)
    return [
        other
        for rank, other in others
        if (rank == best and not wins_ties)
        # The specification puts a type's start last, and OpenModelica does not.
        or (is_default and not _is_from_type(other, sources))
    ]


def _is_from_type(scalar: Scalar, sources: Sources) -> bool:
    span = next(spans(scalar.declaration["start"]), None)
    if span is None or span["source"] not in sources.files:
        return False
    before = sources.files[span["source"]].code()[: span["start"]]
    return bool(_TYPE_DEFINITION.search(before.rpartition(b";")[2]))
