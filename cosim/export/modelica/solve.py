"""Sorts scalar equations and solves them symbolically."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
from scipy.sparse.csgraph import maximum_bipartite_matching

from cosim.errors import listing
from cosim.export.modelica.sources import Node, Sources


@dataclass(frozen=True)
class Equation:
    """The scalar equation `residual = 0`, and the node that it came from."""

    residual: Any
    node: Node
    switches: tuple[Any, ...] = ()
    """The parts of the residual that jump."""


def names_in(expression: Any) -> list[str]:
    """Returns the names of the symbols in an expression."""
    return [symbol.name() for symbol in ca.symvar(expression)]


def substituted(expression: Any, solution: Mapping[str, Any]) -> Any:
    """Replaces each symbol that `solution` names by its expression."""
    solved = [symbol for symbol in ca.symvar(expression) if symbol.name() in solution]
    if not solved:
        return expression
    values = [solution[symbol.name()] for symbol in solved]
    return ca.substitute(expression, ca.vertcat(*solved), ca.vertcat(*values))


def within(expression: Any, switches: Sequence[Any]) -> tuple[Any, ...]:
    """Returns the switches that read only symbols of `expression`, and so may be part of it."""
    names = set(names_in(expression))
    return tuple(switch for switch in switches if names.issuperset(names_in(switch)))


class Matcher:
    """Collects equations for as long as each can be given an unknown of its own."""

    def __init__(self, unknowns: Sequence[Any], equations: Sequence[Equation] = ()) -> None:
        self._settled_by: dict[str, list[str] | None] = {u.name(): None for u in unknowns}
        """For each unknown, all the unknowns of the equation that settles it."""
        for equation in equations:
            self.add(equation)

    def accepts(self, equation: Equation) -> bool:
        """Tells whether there is an unknown left for this equation."""
        return bool(self._reassignments(equation))

    def add(self, equation: Equation) -> bool:
        """Adds the equation if there is an unknown left for it, and tells whether there was."""
        changes = self._reassignments(equation)
        self._settled_by |= changes
        return bool(changes)

    def _reassignments(self, equation: Equation) -> dict[str, list[str]]:
        """An augmenting path, found breadth first."""
        own = [name for name in names_in(equation.residual) if name in self._settled_by]
        reached_from: dict[str, str | None] = dict.fromkeys(own)
        queue = list(own)
        for name in queue:
            if (neighbours := self._settled_by[name]) is None:
                changes = {}
                while (previous := reached_from[name]) is not None:
                    changes[name], name = self._settled_by[previous] or [], previous
                return changes | {name: own}
            new = [neighbour for neighbour in neighbours if neighbour not in reached_from]
            reached_from |= dict.fromkeys(new, name)
            queue += new
        return {}


def _incidence(equations: Sequence[Equation], unknowns: Sequence[Any]) -> Any:
    column = {unknown.name(): position for position, unknown in enumerate(unknowns)}
    entries = [
        (row, column[name])
        for row, equation in enumerate(equations)
        for name in names_in(equation.residual)
        if name in column
    ]
    rows, columns = [entry[0] for entry in entries], [entry[1] for entry in entries]
    return ca.Sparsity.triplet(len(equations), len(unknowns), rows, columns)


def _matching(equations: Sequence[Equation], unknowns: Sequence[Any]) -> list[int]:
    """Returns for each equation the position of the unknown that it settles, or -1."""
    if not equations or not unknowns:
        return [-1] * len(equations)
    graph = ca.DM.ones(_incidence(equations, unknowns)).sparse().tocsr()
    return [int(column) for column in maximum_bipartite_matching(graph, perm_type="column")]


def solve(
    equations: Sequence[Equation], unknowns: Sequence[Any], sources: Sources
) -> dict[str, Any]:
    """Returns each unknown by name, as an expression of the other symbols.

    The equations are sorted into block triangular form, and each block must be linear.
    """
    matched = _matching(equations, unknowns)
    if -1 in matched:
        raise sources.refusal(
            equations[matched.index(-1)].node,
            "an equation that leaves no unknown to solve for",
            "It may tie states together (a higher-index system), or be one too many.",
        )
    if unsettled := sorted(set(range(len(unknowns))) - set(matched)):
        names = listing(unknowns[column].name() for column in unsettled)
        raise sources.refusal(None, f"a model with no equation for {names}")
    solution: dict[str, Any] = {}
    if not equations:
        return solution
    count, rows, columns, row_ends, column_ends, *_ = _incidence(equations, unknowns).btf()
    for block in range(count):
        members = [equations[row] for row in rows[row_ends[block] : row_ends[block + 1]]]
        targets = [unknowns[c] for c in columns[column_ends[block] : column_ends[block + 1]]]
        values = substituted(_solve_linear(members, targets, sources), solution)
        solution |= {target.name(): values[i] for i, target in enumerate(targets)}
    return solution


def _solve_linear(equations: Sequence[Equation], unknowns: Sequence[Any], sources: Sources) -> Any:
    x = ca.vertcat(*unknowns)
    residual = ca.vertcat(*(equation.residual for equation in equations))
    matrix = ca.jacobian(residual, x)
    switches = [switch for equation in equations for switch in equation.switches]
    names = names_in(x)
    if set(names) & set(names_in(ca.vertcat(ca.vec(matrix), *switches))):
        raise sources.refusal(
            equations[0].node,
            f"a nonlinear equation for {listing(names)}",
            "Rearrange it so that the unknown stands alone on one side.",
        )
    constant = ca.substitute(residual, x, ca.SX.zeros(len(unknowns)))
    return -constant / matrix if len(unknowns) == 1 else ca.densify(ca.solve(matrix, -constant))
