"""Components that are formulas: data sources, and functions of other signals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cosim import units
from cosim.fmi.model import Array, Model, ParameterValue, Port, Transfer
from cosim.master.system import Component
from cosim.units import Unit

_MOST_ROWS, _MOST_VALUES = 256, 2**16  # that a `Lookup` works out at once
Formula = Callable[[float, Array], ArrayLike]
"""From the time and the inputs to the outputs, each in their declared order."""


class Function(Model):
    """A model whose outputs are a formula of the time and its inputs."""

    def __init__(self, inputs: Sequence[Port], outputs: Sequence[Port], formula: Formula) -> None:
        super().__init__(inputs, outputs)
        self._formula = formula
        self._time = 0.0
        self._arguments = np.full(len(inputs), np.nan)

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float,
        start_time: float = 0.0,
    ) -> None:
        """Goes back to the start."""
        self._time = start_time
        self._arguments[:] = np.nan

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that takes these inputs from `buffer`."""
        positions = _positions(self.inputs, variables)
        return lambda: self._arguments.put(positions, buffer)

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that evaluates the formula, and puts these outputs into `buffer`."""
        positions, formula = _positions(self.outputs, variables), self._formula

        def read_all() -> None:
            buffer.flat[:] = formula(self._time, self._arguments)

        def read() -> None:
            buffer[:] = np.asarray(formula(self._time, self._arguments)).take(positions)

        return read_all if list(variables) == list(self.outputs) else read

    def step(self, time: float, length: float) -> None:
        """Sets the time at which the formula is evaluated."""
        self._time = time


class Lookup(Function):
    """A formula of the time alone, which is evaluated for many steps at once."""

    def __init__(self, outputs: Sequence[Port], at: Callable[[Array], Array]) -> None:
        super().__init__([], outputs, self._look_up)
        self._at, self._length = at, 0.0
        self._rows: dict[float, Array] = {}

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float,
        start_time: float = 0.0,
    ) -> None:
        """Goes back to the start. It forgets its rows, so that a repeated run rounds alike."""
        super().open(name, parameters, stop_time, start_time)
        self._length, self._rows = 0.0, {}

    def step(self, time: float, length: float) -> None:
        """Sets the time at which the formula is evaluated."""
        self._time, self._length = time, length

    def _look_up(self, time: float, _: Array) -> Array:
        if time not in self._rows:
            # Only whole seconds add up to exactly the times that the master will ask for.
            is_exact = self._length > 0 and time % 1 == self._length % 1 == 0
            count = min(_MOST_ROWS, 1 + _MOST_VALUES // max(len(self.outputs), 1))
            times = time + self._length * np.arange(count if is_exact else 1)
            self._rows = dict(zip(times.tolist(), self._at(times), strict=True))
        return self._rows[time]


class Instant(NamedTuple):
    """A recurrence's values at one time."""

    time: float
    inputs: Array
    outputs: Array


Advance = Callable[[Instant, Array, float], Array]
"""From the step before, the present inputs and the seconds between them to the outputs."""


class Recurrence(Function):
    """A formula that also sees the step before, as a meter does. Its outputs start at zero."""

    def __init__(self, inputs: Sequence[Port], outputs: Sequence[Port], advance: Advance) -> None:
        super().__init__(inputs, outputs, self._evaluate)
        self._advance = advance
        self._before: Instant | None = None
        self._latest: Instant | None = None

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float,
        start_time: float = 0.0,
    ) -> None:
        """Goes back to the start."""
        super().open(name, parameters, stop_time, start_time)
        self._before = self._latest = None

    def _evaluate(self, time: float, inputs: Array) -> Array:
        # It can be evaluated several times at one time, and then the last one counts.
        if self._latest and time > self._latest.time:
            self._before = self._latest
        if before := self._before:
            outputs = self._advance(before, inputs, time - before.time)
        else:
            outputs = np.zeros(len(self.outputs))
        self._latest = Instant(time, inputs.copy(), outputs)
        return outputs


def _positions(ports: Mapping[str, Port], variables: Sequence[str]) -> np.ndarray:
    position = {name: index for index, name in enumerate(ports)}
    return np.array([position[variable] for variable in variables], dtype=np.intp)


def function(
    name: str,
    inputs: Mapping[str, Unit | str | None],
    outputs: Mapping[str, Unit | str | None],
    formula: Formula,
    group: str = "",
) -> Component:
    """Returns a component whose variables are named after the signals, given with their units."""
    return replace(_bound(name, Function(_ports(inputs), _ports(outputs), formula)), group=group)


def lookup(
    name: str, outputs: Mapping[str, Unit | None], at: Callable[[Array], Array], group: str
) -> Component:
    """Like `function`, for a formula from an array of times to a row of outputs for each."""
    return replace(_bound(name, Lookup(_ports(outputs), at)), group=group)


def recurrence(
    name: str,
    inputs: Mapping[str, Unit | str | None],
    outputs: Mapping[str, Unit | str | None],
    advance: Advance,
) -> Component:
    """Like `function`, for a formula that also sees the step before."""
    return _bound(name, Recurrence(_ports(inputs), _ports(outputs), advance))


def _ports(signals: Mapping[str, Unit | str | None]) -> list[Port]:
    return [Port(s, units.parse(u) if isinstance(u, str) else u) for s, u in signals.items()]


def _bound(name: str, model: Model) -> Component:
    inputs, outputs = ({s: s for s in ports} for ports in (model.inputs, model.outputs))
    return Component(name, model, inputs, outputs, immediate=True)
