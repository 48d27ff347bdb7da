"""Solves a model's initial equations, and completes them from start values.

Modelica leaves that completion to the tool. It follows OpenModelica here, and a model is refused
where an equally good choice would give another result.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

import casadi as ca
import numpy as np

from cosim.errors import InputError, listing
from cosim.export.modelica.solve import Equation, Matcher, names_in, solve, substituted, within
from cosim.export.modelica.sources import Sources
from cosim.export.modelica.starts import alias_sets, has_start
from cosim.export.modelica.switches import find_switches
from cosim.export.modelica.symbols import Role, Scalar, Symbols, fixed_attribute

_PREFERRED_AS_STATE = ("Prefer", "Always")


class Initialisation:
    """The values that a model's states and free parameters take at the start.

    Args:
        symbols: The model's scalars.
        states: Those that are states.
        equations: The model's equations.
        initial: Its initial equations.
        solution: Each derivative and algebraic variable, as a function of the states.
        sources: The files, for refusals.
    """

    def __init__(
        self,
        symbols: Symbols,
        states: Sequence[Scalar],
        equations: Sequence[Equation],
        initial: Sequence[Equation],
        solution: Mapping[str, Any],
        sources: Sources,
    ) -> None:
        self._symbols, self._solution, self._sources = symbols, solution, sources
        self._states = {state.name: state for state in states}
        self._switches = [substituted(s, solution) for e in equations for s in e.switches]
        self._free = [s for s in symbols.scalars.values() if s.role is Role.FREE_PARAMETER]
        self._unknowns = [scalar.value for scalar in (*self._free, *states)]
        self._doubts: list[tuple[Scalar, str]] = []
        """Variables whose start value was passed over but must hold, each with the reason."""
        self.starts: dict[str, Any] = {}
        """The states that start at a number, which an importer may replace."""

        fixed = list(filter(self._is_fixed, symbols.scalars.values()))
        required = [*map(self._at_start, fixed), *map(self._explicit, initial)]
        self._refuse_surplus(required)
        chosen = []
        if len(required) < len(self._unknowns):
            steadied = {name for equation in initial for name in names_in(equation.residual)}
            chosen = self._complete(required, equations, steadied)
        self.values = self._solve(fixed, chosen, required[len(fixed) :])
        """The other states and the free parameters, as expressions."""
        self._refuse_doubts()
        self.unstarted = [scalar for scalar in fixed + chosen if not has_start(scalar)]
        """The variables that start at 0 only because the model gives them no value."""

    def _is_fixed(self, scalar: Scalar) -> bool:
        # On a discrete variable, `fixed` is about pre(), which no exported model has.
        is_continuous = scalar.role is Role.UNKNOWN and self._symbols.type_of(scalar) == "Real"
        return is_continuous and bool(fixed_attribute(scalar.declaration, scalar.position))

    def _explicit(self, equation: Equation) -> Equation:
        residual = substituted(equation.residual, self._solution)
        own = (substituted(switch, self._solution) for switch in equation.switches)
        inherited = () if residual is equation.residual else within(residual, self._switches)
        return replace(equation, residual=residual, switches=(*own, *inherited))

    def _at_start(self, scalar: Scalar) -> Equation:
        residual = scalar.value - self._symbols.start(scalar)
        return self._explicit(Equation(residual, scalar.declaration))

    def _states_in(self, scalar: Scalar) -> list[str]:
        return [name for name in names_in(self._at_start(scalar).residual) if name in self._states]

    def _refuse_surplus(self, required: Sequence[Equation]) -> None:
        matcher = Matcher(self._unknowns)
        for equation in required:
            if not matcher.add(equation):
                names = [name for name in names_in(equation.residual) if name in self._states]
                cause = f"other conditions settle {listing(names)}" if names else "it has no state"
                raise InputError(
                    f"{self._sources.place(equation.node)}: this initial condition is one too "
                    f"many, as {cause}. Each state takes either `fixed = true` or an initial "
                    "equation. Remove one."
                )

    def _complete(
        self, required: Sequence[Equation], equations: Sequence[Equation], steadied: set[str]
    ) -> list[Scalar]:
        """Returns the variables that are taken to be at their start values, though not fixed."""
        sets = list(
            alias_sets(self._symbols, equations, list(self._states.values()), self._sources)
        )
        order = {name: position for position, name in enumerate(self._states)}
        of_states = sorted(
            (
                (aliases.state.name, aliases)
                for aliases in sets
                if aliases.state and aliases.started
            ),
            key=lambda pair: (pair[1].is_weak, order[pair[0]]),
        )
        rivals = {a.started[0].name: a.rivals for a in sets if a.started}
        matcher = Matcher(self._unknowns, required)
        chosen = [a.started[0] for _, a in of_states if matcher.add(self._at_start(a.started[0]))]

        # If an equation leaves a choice of states, the one under its der() should give way.
        if len(chosen) < len(of_states):
            other = Matcher(self._unknowns, required)
            for _, aliases in sorted(
                of_states, key=lambda p: (f"der({p[0]})" in steadied, -order[p[0]])
            ):
                if other.add(self._at_start(aliases.started[0])):
                    self._doubt(aliases.started[:1], "the initial equations leave a choice")

        # A state with no start value takes it from a variable that depends on it.
        algebraic = [a.started[0] for a in sets if a.started and not a.state]
        open_to = [
            s for s in algebraic if matcher.accepts(self._at_start(s)) and self._is_smooth(s)
        ]
        self._doubt(
            [s for s in open_to if not self._is_mere_guess(s, open_to, matcher)],
            "a state that it depends on has no start value",
        )
        chosen += [s for s in open_to if self._is_scaled(s) and matcher.add(self._at_start(s))]

        for scalar in chosen:
            self._doubt(rivals[scalar.name], f"its alias {scalar.name} has another")
        guessed = {name for scalar in chosen for name in self._states_in(scalar)}
        for scalar in algebraic:
            preferred = scalar.declaration["state_select"] in _PREFERRED_AS_STATE
            if preferred and guessed.intersection(self._states_in(scalar)):
                self._doubt([scalar], "stateSelect prefers it, and a state has another")
        unstarted = [aliases.state for aliases in sets if aliases.state and not aliases.started]
        unstarted.sort(key=lambda state: -order[state.name])
        return chosen + [state for state in unstarted if matcher.add(self._at_start(state))]

    def _is_mere_guess(self, scalar: Scalar, started: list[Scalar], matcher: Matcher) -> bool:
        """Whether its start value is the only one for several open states, and settles none."""
        if scalar.declaration["unit"] == "K":
            return False  # it would start near 0 K
        trial = deepcopy(matcher)
        free = {n for n in self._states_in(scalar) if trial.add(self._at_start(self._states[n]))}
        others = (other for other in started if other is not scalar)
        return len(free) > 1 and not any(free.intersection(self._states_in(o)) for o in others)

    def _is_smooth(self, scalar: Scalar) -> bool:
        states = ca.vertcat(*(self._states[name].value for name in self._states_in(scalar)))
        if states.is_empty():
            return False
        return all(s.smooth for s in find_switches(self._at_start(scalar).residual, states))

    def _is_scaled(self, scalar: Scalar) -> bool:
        """Whether it is a*x + b of one state, with a and b made of parameters."""
        residual, states = self._at_start(scalar).residual, self._states_in(scalar)
        others = [self._symbols.scalars.get(n) for n in names_in(residual) if n not in states]
        if len(states) != 1 or not all(s and s.role is Role.PARAMETER for s in others):
            return False
        return bool(ca.is_linear(residual, self._states[states[0]].value))

    def _doubt(self, scalars: Iterable[Scalar], reason: str) -> None:
        self._doubts += [(scalar, reason) for scalar in scalars]

    def _solve(
        self, fixed: list[Scalar], chosen: list[Scalar], initial: Sequence[Equation]
    ) -> dict[str, Any]:
        equations = list(initial)
        for position, scalar in enumerate(fixed + chosen):
            equation = self._at_start(scalar)
            names = names_in(equation.residual)
            may_be_set = position >= len(fixed) or scalar.name in self._states
            if may_be_set and len(names) == 1 and names[0] in self._states:
                self.starts |= solve([equation], [self._states[names[0]].value], self._sources)
            else:
                equations.append(equation)
        unknowns = [unknown for unknown in self._unknowns if unknown.name() not in self.starts]
        for scalar in self._free:
            alone = Equation(scalar.value, scalar.declaration)
            if len(equations) < len(unknowns) and Matcher(unknowns, equations).accepts(alone):
                raise InputError(
                    f"{self._sources.place(scalar.declaration)}: {scalar.name} has "
                    "`fixed = false`, and nothing settles it. "
                    "Give it an initial equation or a value."
                )
        self._refuse_singular(equations, unknowns)
        return solve(equations, unknowns, self._sources)

    def _defaults(self) -> dict[str, Any]:
        given = (
            s for s in self._symbols.scalars.values() if s.role in (Role.PARAMETER, Role.INPUT)
        )
        values = {scalar.name: self._symbols.start(scalar) for scalar in given}
        values = {name: substituted(value, values) for name, value in values.items()}
        return values | self.starts | {"time": ca.SX(0)}

    def _refuse_singular(self, equations: Sequence[Equation], unknowns: Sequence[Any]) -> None:
        """Refuses equations that say the same twice, whatever the parameters are set to."""
        if not equations:
            return
        matrix = ca.jacobian(ca.vertcat(*(e.residual for e in equations)), ca.vertcat(*unknowns))
        is_nonlinear = ca.depends_on(ca.vec(matrix), ca.vertcat(*unknowns))
        if is_nonlinear or matrix.nnz() == len(equations):
            return
        generator = np.random.default_rng(0)
        anything = {name: ca.SX(generator.uniform(1, 2)) for name in names_in(matrix)}
        for values in (anything | self._defaults(), anything):
            if not (redundant := list(_dependent_rows(substituted(matrix, values)))):
                return
        raise InputError(
            f"{self._sources.place(equations[redundant[-1]].node)}: the initial equations have no "
            "single solution. Replace this one by a start value with `fixed = true`."
        )

    def _refuse_doubts(self) -> None:
        defaults = self._defaults() if self._doubts else {}
        for scalar, reason in self._doubts:
            value = substituted(substituted(scalar.value, self._solution), self.values)
            start = substituted(
                substituted(self._symbols.start(scalar), self._solution), self.values
            )
            found, wanted = (float(substituted(each, defaults)) for each in (value, start))
            if not abs(found - wanted) <= 1e-9 * max(1, abs(wanted)):
                place = self._sources.place([scalar.declaration["start"], scalar.declaration])
                raise InputError(
                    f"{place}: {scalar.name} would start at {found:g} and not at its start value "
                    f"{wanted:g}, because {reason}. "
                    "Add `fixed = true` to the start values that are meant to hold."
                )


def _dependent_rows(matrix: Any) -> Iterator[int]:
    """The rows of a constant matrix that a combination of the others gives."""
    values = np.array(ca.evalf(matrix)) if matrix.is_constant() else np.array([[np.nan]])
    if not np.isfinite(values).all():
        return
    for axis in (1, 0):
        sizes = np.abs(values).max(axis=axis, keepdims=True)
        values = values / np.where(sizes > 0, sizes, 1)
    left, singular_values, _ = np.linalg.svd(values)
    if singular_values[-1] <= 1e-14 * singular_values[0]:
        yield from map(int, np.flatnonzero(np.abs(left[:, -1]) > 1e-8))
