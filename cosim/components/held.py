"""Holds a table's columns between rows where a ramp would mean nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cosim.components.configured import BuiltInSignals, Configured
from cosim.errors import listing
from cosim.fmi.model import Array
from cosim.fmi.variables import FLOATS
from cosim.master.arithmetic import Arithmetic, Operation, Term
from cosim.master.system import Component


def hold_discrete_columns(
    found: Sequence[Configured], built_in: BuiltInSignals
) -> list[Configured]:
    """Returns the components, with each column held that feeds something discrete.

    That is a Boolean, integer or enumeration input, or one of the discrete built-in signals. If a
    real input reads the column too, it keeps the ramp, and the others read `<table>.<column>.held`.
    """
    discrete: set[str] = set()
    continuous = built_in.units.keys() - built_in.discrete
    for component in (each.component for each in found):
        for variable, source in component.inputs.items():
            readers = discrete if _is_discrete(component, variable) else continuous
            if isinstance(source, Arithmetic):
                readers.update(source.signals)
            elif isinstance(source, str):
                readers.add(source)
    result = []
    twins: dict[str, str] = {}
    for each in found:
        if each.source and each.source.held_at:
            outputs = each.component.outputs
            always = {outputs[signal] for signal in outputs.keys() & built_in.discrete}
            held = always | {outputs[signal] for signal in outputs.keys() & discrete}
            ramped = {outputs[signal] for signal in outputs.keys() & continuous} - always
            name = each.component.name
            twins |= {s: f"{name}.{v}.held" for s, v in outputs.items() if v in held & ramped}
            if held:
                each = _holding(each, sorted(held - ramped), sorted(held & ramped))
        result.append(each)
    return [replace(each, component=_rebound(each.component, twins)) for each in result]


def _is_discrete(component: Component, variable: str) -> bool:
    """Tells whether an input takes its signals as discrete. A comparison takes them as real."""
    source = component.inputs[variable]
    compares = isinstance(source, Arithmetic) and ("<" in source.text or ">" in source.text)
    return component.model.inputs[variable].type not in FLOATS and not compares


def _rebound(component: Component, twins: Mapping[str, str]) -> Component:
    """Returns the component with its discrete inputs reading the held twins of signals."""

    def renamed(term: Term) -> Term:
        if isinstance(term, Operation):
            return replace(term, terms=tuple(map(renamed, term.terms)))
        return twins.get(term, term) if isinstance(term, str) else term

    inputs = dict(component.inputs)
    for variable, source in component.inputs.items():
        if not _is_discrete(component, variable):
            continue
        if isinstance(source, Arithmetic):
            signals = tuple(twins.get(signal, signal) for signal in source.signals)
            inputs[variable] = replace(source, term=renamed(source.term), signals=signals)
        elif isinstance(source, str):
            inputs[variable] = twins.get(source, source)
    return replace(component, inputs=inputs)


def _holding(table: Configured, held: Sequence[str], doubled: Sequence[str]) -> Configured:
    """Returns the table with the columns `held` held, and a held twin of each of `doubled`."""
    component, name = table.component, table.component.name
    assert table.source is not None
    columns = list(component.model.outputs)
    shown = {column: f"{name}.{column}" for column in columns}
    twins = {f"{column}.held": shown[column] for column in doubled}
    both = table.source.as_signals(shown | twins, {})
    is_held = np.array([column in held or column in twins for column in both.units])

    def at(times: Array | float) -> Array:
        assert both.held_at is not None
        return np.where(is_held, both.held_at(times), both.at(times))

    source = replace(both, at=at, held_at=None)
    outputs = {**component.outputs, **{f"{name}.{twin}": twin for twin in twins}}
    notes = [
        f"{component.group}: {column} is ramped between rows for real inputs, and held for "
        f"discrete ones, which read {name}.{column}.held"
        for column in doubled
    ]
    if held:
        notes.append(f"{component.group}: discrete values are held between rows: {listing(held)}")
    return replace(
        table,
        component=replace(component, model=source.component().model, outputs=outputs),
        source=source.as_signals(outputs, {}),
        notes=[*table.notes, *notes],
    )
