"""Checks how a system is connected, and lays its values out in one array."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from cosim import units
from cosim.errors import InputError, suggest
from cosim.fmi.model import Array
from cosim.master.arithmetic import Arithmetic, Evaluate, evaluator
from cosim.master.dimensions import in_unit_of_input
from cosim.master.system import Component, System
from cosim.units import Unit


@dataclass(frozen=True)
class Tap:
    """A place in the array, and how to convert the value there."""

    index: int
    factor: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Signal:
    """A named value: who owns it, its unit, and where it lies."""

    owner: Component
    variable: str
    unit: Unit | None
    tap: Tap


class Taps:
    """Gathers and converts several values at once."""

    def __init__(self, taps: Sequence[Tap]) -> None:
        self.indices = np.array([tap.index for tap in taps], dtype=np.intp)
        self.factors = np.array([tap.factor for tap in taps])
        self.offsets = np.array([tap.offset for tap in taps])
        self.converts = any((tap.factor, tap.offset) != (1, 0) for tap in taps)

    def of(self, values: Array) -> Array:
        """Returns the tapped values, converted."""
        return np.asarray(values[self.indices] * self.factors + self.offsets)


@dataclass(frozen=True)
class ComputedInput:
    """An input that is arithmetic of signals, worked out whenever it is set."""

    position: int
    variable: str
    arithmetic: Arithmetic
    taps: Taps
    evaluate: Evaluate

    def value(self, values: Array) -> float:
        """Returns the input's value, or NaN if there is none."""
        operands = self.taps.of(values).tolist()
        try:
            return math.nan if any(map(math.isnan, operands)) else self.evaluate(operands)
        except (ArithmeticError, ValueError):
            return math.nan

    def describe(self, values: Array) -> str:
        """Returns why the input has no finite value."""
        operands = zip(self.arithmetic.signals, self.taps.of(values), strict=True)
        where = ", ".join(f"{signal} = {value:g}" for signal, value in operands)
        return f"its input {self.variable} = {self.arithmetic.text} has no finite value at {where}"


class Wiring:
    """A system's checked connections, and the order in which its components step.

    Each component's outputs lie side by side in one array, in its own units. Constants follow.
    """

    def __init__(self, system: System) -> None:
        self.signals: dict[str, Signal] = {}
        self.output_variables: dict[str, list[str]] = {}
        self.output_places: dict[str, slice] = {}
        self.initial_values: list[float] = []
        self.computed_inputs: dict[str, list[ComputedInput]] = {}
        self.notes: list[str] = []
        for component in system.components:
            self._place_outputs(component, system)
        self.input_taps = {
            component.name: [self._input_tap(component, name) for name in component.inputs]
            for component in system.components
        }
        self.input_places = {
            c.name: [[self.signals[s].tap.index for s in c.signals_into(v)] for v in c.inputs]
            for c in system.components
        }
        """For each component and input, the places of the values that it depends on."""
        self.in_use = np.zeros(len(self.initial_values), dtype=bool)
        """For each place, whether a component reads it or it is a built-in signal."""
        read = (signal for component in system.components for signal in component.signals_read)
        for name in {*read, *system.units} & self.signals.keys():
            self.in_use[self.signals[name].tap.index] = True
        self.immediate = self._in_order([c for c in system.components if c.immediate])
        plants = [c for c in system.components if not c.immediate]
        self.deferred = [c for c in plants if not c.gauss_seidel] + self._in_order(
            [c for c in plants if c.gauss_seidel]
        )

    def _place_outputs(self, component: Component, system: System) -> None:
        first, variables = len(self.initial_values), list(dict.fromkeys(component.outputs.values()))
        self.output_variables[component.name] = variables
        self.output_places[component.name] = slice(first, first + len(variables))
        self.initial_values += [np.nan] * len(variables)
        index = {variable: position for position, variable in enumerate(variables, first)}
        for name, variable in component.outputs.items():
            if name in self.signals:
                raise InputError(
                    f"{name} has two owners, {self.signals[name].owner.name} and {component.name}. "
                    "Remove it from the outputs of one."
                )
            own = component.unit_of(variable)
            unit = system.units.get(name, own)
            conversion = units.conversion(own, unit)
            if conversion is None:
                assert own is not None and unit is not None
                raise InputError(
                    f"components.{component.name}.outputs.{variable} is in {own.name}, "
                    f"but {name} is in {unit.name}.{units.mismatch(own, unit)}"
                )
            self.signals[name] = Signal(
                component, variable, unit, Tap(index[variable], *conversion)
            )

    def _input_tap(self, component: Component, variable: str) -> Tap:
        source, key = component.inputs[variable], f"components.{component.name}.inputs.{variable}"
        for name in component.signals_into(variable):
            if name not in self.signals:
                raise InputError(f"{key}: no signal is named {name}. {suggest(name, self.signals)}")
        if isinstance(source, Arithmetic):
            self._add_computed_input(component, variable, source, key)
            source = math.nan  # its place is filled when it is computed
        if not isinstance(source, str):
            self.initial_values.append(source)
            return Tap(len(self.initial_values) - 1)
        wanted, given = component.unit_of(variable), self.signals[source].unit
        if wanted is None or given is None or units.conversion(given, wanted):
            return self.tap(source, wanted)
        fitting = [
            name
            for name, signal in self.signals.items()
            if signal.unit and units.conversion(signal.unit, wanted)
        ]
        hint = units.mismatch(given, wanted) or (f" {suggest(source, fitting)}" if fitting else "")
        raise InputError(f"{key} takes {wanted.name}, but {source} is in {given.name}.{hint}")

    def _add_computed_input(
        self, component: Component, variable: str, arithmetic: Arithmetic, key: str
    ) -> None:
        signals, wanted = arithmetic.signals, component.unit_of(variable)
        try:
            given = {name: self.signals[name].unit for name in signals}
            term, assumption = in_unit_of_input(arithmetic, given, wanted)
        except InputError as error:
            raise InputError(f'{key} = "{arithmetic.text}": {error}') from None
        if assumption:
            self.notes.append(f'{component.name}: {variable} = "{arithmetic.text}" {assumption}')
        position, taps = list(component.inputs).index(variable), Taps([*map(self.tap, signals)])
        computed = ComputedInput(position, variable, arithmetic, taps, evaluator(term, signals))
        self.computed_inputs.setdefault(component.name, []).append(computed)

    def tap(self, name: str, unit: Unit | None = None) -> Tap:
        """Returns the tap that reads a signal in `unit`, by default its own."""
        signal = self.signals[name]
        factor, offset = units.conversion(signal.unit, unit) or (1.0, 0.0)
        return Tap(
            signal.tap.index, signal.tap.factor * factor, signal.tap.offset * factor + offset
        )

    def inputs_of(self, component: Component) -> list[tuple[str, str, Signal]]:
        """Returns each connected input's variable, with the signal's name and the signal."""
        return [
            (v, s, self.signals[s]) for v in component.inputs for s in component.signals_into(v)
        ]

    def split_at(self, names: Sequence[str]) -> tuple[list[Component], list[Component]]:
        """Splits the immediate components into those that can step before these, and the rest."""
        readers: dict[str, list[str]] = {}
        for component in self.immediate:
            for _, _, signal in self.inputs_of(component):
                readers.setdefault(signal.owner.name, []).append(component.name)
        dependent, pending = set(), list(names)
        while pending:
            if (reached := pending.pop()) not in dependent:
                dependent.add(reached)
                pending += readers.get(reached, [])
        return (
            [component for component in self.immediate if component.name not in dependent],
            [component for component in self.immediate if component.name in dependent],
        )

    def _in_order(self, components: list[Component]) -> list[Component]:
        """Sorts each after those that it reads. A loop is cut before its first named member."""
        by_name = {component.name: component for component in components}
        sources = {
            name: {
                signal.owner.name: None
                for _, _, signal in self.inputs_of(component)
                if signal.owner.name in by_name
            }
            for name, component in by_name.items()
        }
        while True:
            try:
                return [by_name[name] for name in TopologicalSorter(sources).static_order()]
            except CycleError as error:
                source, reader = min(
                    pairwise(error.args[1]),
                    key=lambda edge: (not by_name[edge[1]].group, list(by_name).index(edge[1])),
                )
                del sources[reader][source]
