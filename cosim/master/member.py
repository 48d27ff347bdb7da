"""A component, bound to its places in the master's array of values."""

import math

import numpy as np

from cosim.fmi.model import Array, Fault
from cosim.master.functions import Function
from cosim.master.system import Component
from cosim.master.wiring import Taps, Wiring


class Member:
    """Moves one component's values between its model and the master's array."""

    def __init__(self, component: Component, wiring: Wiring, values: Array, step: float) -> None:
        self.component, self.model = component, component.model
        self.period, self.phase, self.gauss_seidel = (
            component.period,
            component.phase,
            component.gauss_seidel,
        )
        self._values, self._step = values, step
        self._variables = wiring.output_variables[component.name]
        self._taps = Taps(wiring.input_taps[component.name])
        self._inputs = np.empty(len(component.inputs))
        self._take, self._model_step = values.take, self.model.step
        self.outputs = values[wiring.output_places[component.name]]
        self.is_stateless = isinstance(self.model, Function)
        self._zeros = np.zeros(len(self._variables))

    def open(self, ticks: int) -> None:
        """Opens the model for a run of `ticks`."""
        component = self.component
        stop_time = component.stop_tick(ticks) * self._step
        self.model.open(component.name, component.parameters, stop_time)
        self._write = self.model.writer(list(component.inputs), self._inputs)
        self.read = self.model.reader(self._variables, self.outputs)

    def exchange(self) -> None:
        """Makes one pass of the initialisation, in which NaN stands for a value not yet known."""
        inputs = self._taps.of(self._values)
        known = np.isfinite(inputs)
        if known.any():
            names = [
                n for n, is_known in zip(self.component.inputs, known, strict=True) if is_known
            ]
            self.model.writer(names, inputs[known])()
        self.read()

    def is_due(self, tick: int) -> bool:
        """Returns whether one of its steps begins at `tick`."""
        return (tick + self.phase) % self.period == 0 or tick == 0

    def advance(self, tick: int) -> None:
        """Sets the inputs, and steps from `tick` to the end of the period."""
        inputs, taps = self._inputs, self._taps
        if inputs.size:
            self._take(taps.indices, None, inputs, "clip")
            if taps.converts:
                inputs *= taps.factors
                inputs += taps.offsets
            self._write()
        ticks = self.period - (tick + self.phase) % self.period
        self._model_step(tick * self._step, ticks * self._step)

    def collect(self) -> None:
        """Reads the outputs. Raises Fault if one is not finite."""
        self.read()
        # Zero times anything but a finite number is NaN.
        if math.isnan(self.outputs.dot(self._zeros)):
            position = int(np.argmin(np.isfinite(self.outputs)))
            raise Fault(f"its output {self._variables[position]} is {self.outputs[position]}")
