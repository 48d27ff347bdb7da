"""Finds loops in which each output passes straight from an input, and the delay that they get."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from cosim.master.system import Component, System
from cosim.master.wiring import Wiring

Node = tuple[str, str]
"""A component and its output. Outputs that may depend on any input share the name ""."""

_MAX_REPORTED = 5


def feedthrough_loops(system: System, wiring: Wiring) -> Iterator[str]:
    """Yields a note for each of the first few loops, with the delay that breaks it."""
    order = {c.name: position for position, c in enumerate(wiring.immediate + wiring.deferred)}
    by_name = {component.name: component for component in system.components}
    sources: dict[Node, dict[Node, None]] = {}
    for component in system.components:
        inputs: dict[str, list[Node]] = {}
        for variable, _, signal in wiring.inputs_of(component):
            inputs.setdefault(variable, []).append(_node(signal.owner, signal.variable))
        for variable in wiring.output_variables[component.name]:
            if (node := _node(component, variable)) not in sources:
                through = component.model.readable[variable].feedthrough if node[1] else inputs
                sources[node] = {
                    source: None for name in through or () for source in inputs.get(name, ())
                }

    def lag(source: Component, reader: Component) -> int:
        in_turn = source.immediate or (source.gauss_seidel and reader.gauss_seidel)
        return 0 if in_turn and order[source.name] < order[reader.name] else source.period

    for _ in range(_MAX_REPORTED):
        try:
            TopologicalSorter(sources).prepare()
            return
        except CycleError as error:
            loop = error.args[1]
        delay = sum(lag(by_name[a], by_name[b]) for (a, _), (b, _) in pairwise(loop)) * system.step
        path = " → ".join(".".join(filter(None, node)) for node in loop)
        yield f"the feedthrough loop {path} is not solved, but delayed by {delay:g} s a round"
        for source, reader in pairwise(loop):
            del sources[reader][source]


def _node(component: Component, variable: str) -> Node:
    # An immediate component computes its outputs from the inputs of the same instant.
    known = not component.immediate and component.model.readable[variable].feedthrough is not None
    return component.name, variable if known else ""
