"""Exchanges the initial values in the order of their dependencies, and solves any loop."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError, listing
from cosim.fmi.log import WARNING
from cosim.fmi.model import Array
from cosim.master.member import Member
from cosim.master.wiring import Wiring

_TOLERANCE = 1e-9  # relative, and absolute near zero
_MAX_SWEEPS = 200


@dataclass(eq=False)
class _Node:
    """Outputs of one component that depend on the same inputs. Both go by position."""

    member: Member
    inputs: Sequence[int]
    outputs: list[int]
    is_internal: bool
    """Whether they are local variables, which FMI lets nobody read until initialisation is over."""


class Initialisation:
    """Takes opened members out of initialisation mode, with consistent values.

    Attributes:
        active: The member that was called last, and so the one to blame for a `Fault`.
    """

    def __init__(self, members: Sequence[Member], wiring: Wiring, values: Array) -> None:
        self.active = members[0]
        self._members, self._wiring, self._values = members, wiring, values
        self._started: set[Member] = set()
        # By name, so that the order of the tables in the file makes no difference.
        by_name = sorted(members, key=lambda member: member.component.name)
        self._nodes = [node for member in by_name for node in self._nodes_of(member)]
        node_at = {place: node for node in self._nodes for place in self._places(node)}
        self._sources = {
            node: list(
                dict.fromkeys(node_at[place] for place in self._read(node) if place in node_at)
            )
            for node in self._nodes
        }

    def run(self) -> None:
        """Exchanges the values and starts every member.

        Raises:
            InputError: A loop has no solution that could be found.
            Fault: A member failed.
        """
        for group in self._groups():
            if len(group) > 1 or group[0] in self._sources[group[0]]:
                self._solve_loop(group)
            else:
                self._evaluate(group[0])
        self._follow_undeclared_dependencies()
        for member in self._members:
            self._start(member)

    def _nodes_of(self, member: Member) -> Iterator[_Node]:
        model, position_of = member.model, {v: i for i, v in enumerate(member.component.inputs)}
        in_use = self._wiring.in_use[self._wiring.output_places[member.component.name]]
        grouped: dict[tuple[tuple[str, ...] | None, bool], list[int]] = {}
        for position, variable in enumerate(member.variables):
            if port := model.outputs.get(variable):
                grouped.setdefault((port.initial_inputs, False), []).append(position)
            elif in_use[position]:
                grouped.setdefault((None, True), []).append(position)
        for (names, is_internal), outputs in grouped.items():
            inputs = [
                position_of[n]
                for n in (position_of if names is None else names)
                if n in position_of
            ]
            yield _Node(member, inputs, outputs, is_internal)

    def _places(self, node: _Node) -> list[int]:
        first = self._wiring.output_places[node.member.component.name].start
        return [first + position for position in node.outputs]

    def _read(self, node: _Node) -> Iterator[int]:
        """Yields the places of the values that reach a node's inputs."""
        by_input = self._wiring.input_places[node.member.component.name]
        return (place for position in node.inputs for place in by_input[position])

    def _groups(self) -> list[list[_Node]]:
        """Returns single nodes and whole loops, each after those that it depends on."""
        with suppress(CycleError):
            return [[node] for node in TopologicalSorter(self._sources).static_order()]
        from scipy.sparse import coo_array, csgraph  # slow to import, and most runs have no loop

        number = {node: index for index, node in enumerate(self._nodes)}
        edges = np.array([(number[n], number[s]) for n in self._nodes for s in self._sources[n]])
        graph = coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(len(number),) * 2)
        labels = csgraph.connected_components(graph, connection="strong")[1]
        groups: dict[int, list[_Node]] = {}
        for node, label in zip(self._nodes, labels.tolist(), strict=True):
            groups.setdefault(label, []).append(node)
        before: dict[int, list[int]] = {label: [] for label in groups}
        for reader, source in labels[edges].tolist():
            if reader != source:
                before[reader].append(source)
        return [groups[label] for label in TopologicalSorter(before).static_order()]

    def _evaluate(self, node: _Node) -> None:
        self.active = member = node.member
        if node.is_internal:
            self._start(member)
        elif member not in self._started:
            member.set_initial_inputs(node.inputs)
        member.read_initial_outputs(node.outputs)

    def _start(self, member: Member) -> None:
        if member not in self._started:
            self.active = member
            member.set_initial_inputs(range(len(member.component.inputs)))
            member.model.start()
            self._started.add(member)

    def _solve_loop(self, group: list[_Node]) -> None:
        for node in group:
            if node.is_internal:
                names = listing(node.member.variables[position] for position in node.outputs)
                node.member.model.log.add(
                    f"{names} cannot be read during initialisation, being no output, and is in a "
                    "loop. Inputs that read it start at their own start values",
                    WARNING,
                )
        self._settle([node for node in group if not node.is_internal])

    def _follow_undeclared_dependencies(self) -> None:
        """Some exporters declare too few dependencies, which shows once all inputs are set."""
        members = [member for member in self._members if member not in self._started]
        outputs: dict[Member, list[int]] = {member: [] for member in members}
        for node in self._nodes:
            if node.member in outputs and not node.is_internal:
                outputs[node.member] += node.outputs
        everything = [
            _Node(member, range(len(member.component.inputs)), outputs[member], False)
            for member in members
            if outputs[member] and member.component.signals_read
        ]
        self._settle(everything)

    def _settle(self, nodes: Sequence[_Node]) -> None:
        """Finds values of the nodes' outputs that another round of evaluation leaves unchanged."""
        fed_back = {place for node in nodes for place in self._read(node)}
        places = [place for node in nodes for place in self._places(node) if place in fed_back]

        def sweep(guess: Array) -> Array:
            self._values[places] = guess
            for node in nodes:
                self._evaluate(node)
            return self._values[places]

        first = self._values[places]
        if not np.isfinite(first).all():
            first = self._first_round(nodes, places)
        # What only looks like a loop settles within one round for each node.
        if _iterate(sweep, first, min(len(nodes) + 1, 8)) or _find_root(sweep, first):
            return
        if not _iterate(sweep, first, _MAX_SWEEPS):
            before = self._values[places]
            moving = set(np.array(places)[~_close(before, sweep(before))].tolist() or places)
            names = [
                f"{node.member.component.name}.{node.member.variables[position]}"
                for node in nodes
                for position, place in zip(node.outputs, self._places(node), strict=True)
                if place in moving
            ]
            raise InputError(
                f"the initial values of {listing(names)} depend on each other in a loop, and no "
                "solution was found. Give the inputs in it start values nearer to one, or break "
                "it with a state or a delay."
            )

    def _first_round(self, nodes: Sequence[_Node], places: list[int]) -> Array:
        """Evaluates the nodes with each unknown input at its own start value."""
        for node in nodes:
            self._evaluate(node)
        return self._values[places]


def _close(one: Array, other: Array) -> NDArray[np.bool_]:
    return np.isclose(one, other, rtol=_TOLERANCE, atol=_TOLERANCE, equal_nan=True)


def _iterate(sweep: Callable[[Array], Array], guess: Array, rounds: int) -> bool:
    """Repeats the sweep, and returns whether it came to rest."""
    for _ in range(rounds):
        guess, before = sweep(guess), guess
        if np.isinf(guess).any():
            return False
        if _close(guess, before).all():
            return True
    return False


def _find_root(sweep: Callable[[Array], Array], guess: Array) -> bool:
    """Solves for the sweep's fixed point by Powell's method, and returns whether that worked."""
    from scipy.optimize import root

    known = np.isfinite(guess)

    def filled(unknowns: Array) -> Array:
        values = guess.copy()
        values[known] = unknowns
        return values

    if not known.any():
        return False

    def residual(unknowns: Array) -> Array:
        return sweep(filled(unknowns))[known] - unknowns

    found = root(residual, guess[known], tol=1e-13).x
    if not np.isfinite(found).all():
        return False
    # Far enough out, any residual is small beside the values, so it must have shrunk as well.
    at_first, at_last = (np.abs(residual(x)).max() for x in (guess[known], found))
    return bool(at_last <= max(1e-3 * at_first, _TOLERANCE)) and _iterate(sweep, filled(found), 1)
