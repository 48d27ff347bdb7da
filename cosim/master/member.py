"""A component, bound to its places in the master's array of values."""

import math
from collections.abc import Sequence

import numpy as np

from cosim.fmi.log import WARNING
from cosim.fmi.model import Array, Fault
from cosim.fmi.stretch import Link
from cosim.master.functions import Function
from cosim.master.system import Component, System
from cosim.master.wiring import Taps, Wiring


class Member:
    """Moves one component's values between its model and the master's array."""

    def __init__(self, component: Component, system: System, wiring: Wiring, values: Array) -> None:
        self.component, self.model = component, component.model
        self.period, self.phase = component.period, component.phase
        self.gauss_seidel = component.gauss_seidel
        self.is_stateless = isinstance(self.model, Function)
        self.variables = wiring.output_variables[component.name]
        self.places = wiring.output_places[component.name]
        self.outputs = values[self.places]
        self.computes_inputs = component.name in wiring.computed_inputs
        self._system, self._values = system, values
        self._step, self._start_time = system.step, component.start_time
        self._taps = Taps(wiring.input_taps[component.name])
        self._computed = wiring.computed_inputs.get(component.name, [])
        self._inputs = np.empty(len(component.inputs))
        self._take, self._model_step = values.take, self.model.step
        self._zeros = np.zeros(len(self.variables))
        self._in_use = wiring.in_use[self.places]
        self._noted = np.zeros(len(self.variables), dtype=bool)

    def open(self) -> None:
        """Opens the model for the whole run, with its warm-up."""
        component, first = self.component, -self._system.warm_up_ticks
        last = component.stop_tick(self._system.ticks)
        start_time, stop_time = (self._start_time + tick * self._step for tick in (first, last))
        # Where the times are rounded, an FMU that adds up its steps must still end in time.
        if not all((time * 2**20).is_integer() for time in (float(self._step), self._start_time)):
            stop_time += (last - first + 2) * math.ulp(max(abs(start_time), abs(stop_time)))
        self.model.open(component.name, component.parameters, stop_time, start_time)

    def set_initial_inputs(self, positions: Sequence[int]) -> None:
        """Sets some inputs during initialisation. One that is not known yet is left as it is."""
        inputs = self._taps.of(self._values)
        for computed in self._computed:
            inputs[computed.position] = computed.value(self._values)
        names, finite = list(self.component.inputs), np.isfinite(inputs)
        if known := [position for position in positions if finite[position]]:
            self.model.writer([names[position] for position in known], inputs[known])()

    def read_initial_outputs(self, positions: Sequence[int]) -> None:
        """Reads some outputs during initialisation."""
        buffer = np.empty(len(positions))
        self.model.reader([self.variables[position] for position in positions], buffer)()
        self.outputs[list(positions)] = buffer

    def connect(self) -> None:
        """Prepares the transfers of all inputs and outputs, once the model is initialised."""
        self._write = self.model.writer(list(self.component.inputs), self._inputs)
        self.read = self.model.reader(self.variables, self.outputs)

    def is_due(self, tick: int) -> bool:
        """Returns whether one of its steps begins at `tick`."""
        return (tick + self.phase) % self.period == 0 or tick == -self._system.warm_up_ticks

    def idle_ticks(self, tick: int) -> int:
        """Returns for how many ticks from `tick` on it neither steps nor is read."""
        if self.is_due(tick):
            return 0
        until_due = -(tick + self.phase) % self.period
        return until_due if self.component.immediate else until_due - 1

    def link(self) -> Link:
        """Returns what a child process needs to do the work of `advance` and `collect`."""
        taps, component = self._taps, self.component
        return Link(
            inputs=taps.indices,
            conversion=(taps.factors, taps.offsets) if taps.converts else None,
            outputs=self.places,
            in_use=self._in_use,
            start_time=self._start_time,
            immediate=component.immediate,
            gauss_seidel=self.gauss_seidel,
        )

    def advance(self, tick: int) -> None:
        """Sets the inputs, and steps from `tick` to the end of the period."""
        inputs, taps = self._inputs, self._taps
        if inputs.size:
            self._take(taps.indices, None, inputs, "clip")
            if taps.converts:
                inputs *= taps.factors
                inputs += taps.offsets
            if self._computed:
                self._compute_inputs()
            self._write()
        ticks = self.period - (tick + self.phase) % self.period
        self._model_step(self._start_time + tick * self._step, ticks * self._step)

    def collect(self) -> None:
        """Reads the outputs. Raises Fault if one that is in use is not finite."""
        self.read()
        # Zero times anything but a finite number is NaN.
        if math.isnan(self.outputs.dot(self._zeros)):
            if not np.isfinite(self.outputs[self._in_use]).all():
                raise self.missing_output()
            self.note_missing(self.outputs)

    def missing_output(self) -> Fault:
        """Returns the fault for the first output that is in use and not finite."""
        position = int((~np.isfinite(self.outputs) & self._in_use).argmax())
        return Fault(f"its output {self.variables[position]} is {self.outputs[position]}")

    def note_missing(self, outputs: Array) -> None:
        """Warns, once for each, of the outputs that are not finite and that nothing reads."""
        missing = ~(np.isfinite(outputs) | self._in_use | self._noted)
        for position in np.flatnonzero(missing).tolist():
            self.model.log.add(
                f"its output {self.variables[position]} is {outputs[position]} at times. "
                "Nothing reads it, so it is recorded as it is",
                WARNING,
            )
        self._noted |= missing

    def _compute_inputs(self) -> None:
        for computed in self._computed:
            self._inputs[computed.position] = value = computed.value(self._values)
            if not math.isfinite(value):
                raise Fault(computed.describe(self._values))
