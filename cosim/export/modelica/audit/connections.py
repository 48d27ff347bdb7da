"""Compares the flat model's connections with the `connect` equations that were written.

Where rumoca cannot evaluate an index or a condition it connects every candidate. It pairs some
slices wrongly, and passes over an index that is out of range.
"""

import itertools
from collections.abc import Mapping
from typing import Any

from cosim.errors import InputError
from cosim.export.modelica import arrays
from cosim.export.modelica.audit.defaults import Defaults, Indices
from cosim.export.modelica.audit.syntax import dotted
from cosim.export.modelica.audit.written import Name, Written, flat_name
from cosim.export.modelica.sources import Node, refusal

REMEDY = "Use arithmetic on loop indices and on scalar Integer and Boolean parameters."


class Connections:
    """Collects the connections that the source asks for."""

    def __init__(self, flat: Node, defaults: Defaults, sizes: Mapping[str, list[int]]) -> None:
        self._flat, self._defaults, self._sizes = flat, defaults, sizes
        self._potentials: dict[str, list[str]] = {}
        for name, declaration in flat["variables"].items():
            is_parameter = {"Parameter", "Constant"} & set(declaration["variability"])
            if declaration["flow"] or declaration["stream"] or is_parameter:
                continue
            for element in arrays.element_names(name, declaration["dims"]):
                parts = element.split(".")
                for count in range(1, len(parts) + 1):
                    self._potentials.setdefault(".".join(parts[:count]), []).append(element)
        self._asked: list[tuple[str, str, Written]] = []
        self._statements: list[Written] = []
        self.passed_over: list[Written] = []
        """Each `connect` in a branch that is not taken."""

    def add(self, statement: Written, at: Name, indices: Indices) -> None:
        """Takes one `connect` of the component `at`, with these values of its loop indices."""
        self._statements.append(statement)
        sides = [self._connectors(side, at, indices) for side in statement.parts]
        if sides[0] is None or sides[1] is None:
            return
        (left, shape), (right, other) = sides[0], sides[1]
        if shape != other and 1 not in (len(left), len(right)):
            raise InputError(
                f"{statement.place}: connect() joins arrays of the sizes {shape} and {other}. "
                "Make them equal, or connect single elements in a for-loop."
            )
        if len(left) != len(right):  # one connector for all, which has only one meaning
            left, right = left * len(right), right * len(left)
        for a, b in zip(left, right, strict=True):
            self._asked += [(x, b + x[len(a) :], statement) for x in self._potentials.get(a, [])]

    def check(self) -> None:
        """Raises InputError unless the flat model joins just what was asked for."""
        made = [
            pair
            for equation in self._flat["equations"]
            if isinstance(equation["origin"], dict) and (o := equation["origin"].get("Connection"))
            for pair in zip(self._scalars(o["lhs"]), self._scalars(o["rhs"]), strict=False)
        ]
        asked_sets, made_sets = _sets([(a, b) for a, b, _ in self._asked]), _sets(made)
        same: dict[tuple[int, int], bool] = {}
        suspects = []
        for name, _, statement in self._asked:
            asked, got = asked_sets[name], made_sets.get(name, {name})
            if (key := (id(asked), id(made_sets.get(name)))) not in same:
                same[key] = asked == got
            if not same[key]:
                suspects.append(statement)
        if suspects or made_sets.keys() - asked_sets.keys():
            sliced = (s for s in suspects if s.find("range") or s.find("colon") or s.find("array"))
            if first := next(sliced, None):
                raise slice_refusal(first)
            computed = [s for s in suspects if s.find("call") or s.find("binary")]
            statement = [*computed, *self.passed_over, *suspects, *self._statements][0]
            raise refusal(statement.place, "a connect() with this index or condition", REMEDY)

    def _scalars(self, name: str) -> list[str]:
        declaration = self._flat["variables"].get(name)
        return arrays.element_names(name, declaration["dims"]) if declaration else [name]

    def _connectors(
        self, side: Written, at: Name, indices: Indices
    ) -> tuple[list[str], list[int]] | None:
        """The connectors that a reference means and their shape, or None if it is switched off."""
        trail, given = side.trail, side.subscripts
        if len(trail) != len(given):
            raise refusal(side.place, f"a connect() to the undeclared {dotted(side.tree)}")
        names, shape = [at], []
        for instance, subscripts in zip(trail, given, strict=True):
            elements = []
            for above in names:
                array = ".".join(flat_name(instance, above))
                if array not in self._sizes:
                    return None
                chosen = [
                    self._positions(side, subscript, size, at, indices)
                    for size, subscript in itertools.zip_longest(self._sizes[array], subscripts)
                ]
                ranges = [arrays.scalars(positions) for positions in chosen]
                elements += [flat_name(instance, above, [*i]) for i in itertools.product(*ranges)]
            shape += [len(p) for p in chosen if isinstance(p, list)] if names else []
            names = elements
        return [".".join(name) for name in names], shape

    def _positions(
        self, side: Written, subscript: Written | None, size: int | None, at: Name, indices: Indices
    ) -> Any:
        name = dotted(side.tree)
        if size is None:
            raise InputError(f"{side.place}: connect() gives {name} too many subscripts.")
        if subscript is None or subscript.tree.data == "colon":
            return list(range(1, size + 1))
        value = self._defaults.of(subscript, at, {**indices, "end": size})
        if value is None:
            raise refusal(side.place, "a connect() with this index", REMEDY)
        for position in arrays.scalars(value):
            if position not in range(1, size + 1):
                raise InputError(
                    f"{side.place}: connect() asks for element {position:g} of {size} in {name}. "
                    "Correct the index or the range of its loop."
                )
        return arrays.elementwise(round, value)


def slice_refusal(connect: Written) -> InputError:
    """Returns the error for a `connect` over a slice that rumoca does not pair rightly."""
    remedy = "Connect single elements, by their numbers, in a for-loop."
    return refusal(connect.place, "a connect() over this slice", remedy)


def _sets(pairs: list[tuple[str, str]]) -> dict[str, set[str]]:
    """The variables that each is joined with, itself among them."""
    sets: dict[str, set[str]] = {}
    for pair in pairs:
        small, large = sorted((sets.setdefault(name, {name}) for name in pair), key=len)
        if small is not large:
            large |= small
            sets |= dict.fromkeys(small, large)
    return sets
