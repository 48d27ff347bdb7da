"""Makes a zone of any size from the translation of a zone of one room, for runtime/rooms.c."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from cosim.cache import digest_of_files
from cosim.errors import InputError
from cosim.export.description import Variable
from cosim.export.modelica.codegen import Code, Functions, Program, c_table
from cosim.export.modelica.equations import ExplicitModel
from cosim.export.modelica.frontend import ModelSource, flatten
from cosim.export.modelica.solve import names_in

_WALL_HEAT, _WALL_TEMPERATURE = "Q_flow_walls", "T_walls"
_FIRST = "[1]"
"""What marks a variable as the room's own. All rooms share the others."""
_MOST_ROOMS_IN_A_BLOCK = 50
"""A full Jacobian copes with stiff walls, but its cost is cubic. Beyond this, a room is a block."""


def one_room(name: str, roots: tuple[Path, ...]) -> "OneRoom":
    """Returns the translation of a class of `Spot.OneRoom`, made once for all sizes of zone."""
    return _translated(name, roots, *(digest_of_files(root, "*.mo") for root in roots))


@lru_cache(maxsize=2)
def _translated(name: str, roots: tuple[Path, ...], *_digests: str) -> "OneRoom":
    return OneRoom(name, ExplicitModel(flatten(ModelSource(name, roots))))


class OneRoom:
    """A zone of one room, reduced to its parameters, inputs, outputs, states and their rates.

    Raises:
        InputError: Copies of the model would not make the zone.
    """

    def __init__(self, name: str, model: ExplicitModel) -> None:
        program = Program(model, {})
        whole = program.functions()
        initialised = whole.sizes["INITIALISED"]
        names = [variable.name for variable in program.variables]
        self._variables = [
            variable
            for position, variable in enumerate(program.variables)
            if position < initialised or _is_kept(variable)
        ]
        kept = {variable.name for variable in self._variables}
        computed = zip(names[initialised:], whole.results["compute"], strict=False)
        compute = [expression for variable, expression in computed if variable in kept]
        results = {**whole.results, "compute": compute}
        read = {n for expressions in results.values() for e in expressions for n in names_in(e)}
        symbols = dict(zip(names, whole.arguments, strict=False))
        self._read = [variable.name for variable in self._variables if variable.name in read]
        arguments = [*map(symbols.get, self._read), whole.arguments[-1], symbols[_WALL_HEAT]]
        self._functions = Functions(arguments, results, {**whole.sizes, "COMPUTED": len(compute)})
        self._checks = model.checks
        at_walls = model.solution[_WALL_TEMPERATURE]
        self._temperature = str(at_walls)
        if (
            self._temperature not in (state.name for state in model.states)
            or any(_FIRST not in v.name for v in self._variables[: initialised + len(compute)])
            or any(_WALL_HEAT in names_in(value) for value in results["initialise"])
        ):
            raise InputError(f"{name}: its rooms share more than inputs and walls between states.")

    def repeated(
        self, count: int, walls: Sequence[tuple[int, int]], starts: Mapping[str, float]
    ) -> Code:
        """Returns the zone, with the names that its variables have in Modelica.

        Args:
            count: The number of rooms.
            walls: The two rooms of each wall, counted from 1.
            starts: New start values, by name.
        """
        variables = [
            replace(variable, start=starts[variable.name]) if variable.name in starts else variable
            for variable in itertools.chain(self._copies(count, walls), _conductances(len(walls)))
        ]
        checks = [
            replace(check, message=_in_room(check.message, room))
            for check in self._checks
            for room in range(1, count + 1)
        ]
        sizes = {name: size * count for name, size in self._functions.sizes.items()}
        sizes |= {"ROOMS": count, "WALLS": len(walls), "ARGUMENTS": len(self._read) + 1}
        blocks = count if count > _MOST_ROOMS_IN_A_BLOCK else 1
        return Code(variables, checks, self._equations(variables, walls), sizes, blocks)

    def _copies(self, count: int, walls: Sequence[tuple[int, int]]) -> Iterator[Variable]:
        neighbours: dict[int, set[str]] = {room: set() for room in range(1, count + 1)}
        for wall in walls:
            for room in wall:
                neighbours[room] |= {_in_room(self._temperature, side) for side in wall}
        for variable in self._variables:
            for room in range(1, count + 1) if _FIRST in variable.name else [1]:
                depends_on = {_in_room(name, room) for name in variable.depends_on}
                if _WALL_HEAT in depends_on:
                    depends_on = depends_on - {_WALL_HEAT} | neighbours[room]
                yield replace(
                    variable,
                    name=_in_room(variable.name, room),
                    description=variable.description and _in_room(variable.description, room),
                    derivative_of=variable.derivative_of and _in_room(variable.derivative_of, room),
                    depends_on=tuple(depends_on),
                )

    def _equations(self, variables: Sequence[Variable], walls: Sequence[tuple[int, int]]) -> str:
        place = {variable.name: position for position, variable in enumerate(variables)}
        arguments = [f"{{{place[name]}, {_FIRST in name:d}}}" for name in self._read]
        time = f"{{{len(variables)}, 0}}"
        ends = (f"{{{one - 1}, {other - 1}}}" for one, other in walls)
        return "\n".join(
            [
                self._functions.in_c("room"),
                f"#define FIRST_TEMPERATURE {place[self._temperature]}",
                f"#define FIRST_CONDUCTANCE {len(variables) - len(walls)}",
                f"#define MOST_RESULTS {max(map(len, self._functions.results.values()))}",
                c_table("struct { int first, stride; } arguments", [*arguments, time]),
                c_table("struct { int from, to; } walls", ends),
                '#include "rooms.c"\n',
            ]
        )


def _is_kept(variable: Variable) -> bool:
    if variable.name in (_WALL_HEAT, _WALL_TEMPERATURE):
        return False
    return bool(variable.derivative_of) or variable.causality in ("parameter", "input", "output")


def _in_room(text: str, room: int) -> str:
    return text.replace(_FIRST, f"[{room}]", 1)


def _conductances(count: int) -> Iterator[Variable]:
    for wall in range(1, count + 1):
        yield Variable(
            f"G_wall[{wall}]",
            "parameter",
            "fixed",
            "exact",
            start=0.0,
            description="Conductance of each wall",
            unit="W/K",
            minimum=0.0,
        )
