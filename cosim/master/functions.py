"""Components without state: data sources, and functions of other signals."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cosim import units
from cosim.fmi.model import Array, Model, ParameterValue, Port, Transfer
from cosim.master.system import Component
from cosim.units import Unit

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

    def ports(signals: Mapping[str, Unit | str | None]) -> list[Port]:
        return [Port(s, units.parse(u) if isinstance(u, str) else u) for s, u in signals.items()]

    model = Function(ports(inputs), ports(outputs), formula)
    return Component(
        name, model, {s: s for s in inputs}, {s: s for s in outputs}, immediate=True, group=group
    )
