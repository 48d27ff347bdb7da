"""Calls a Python controller without an FMU around it."""

import traceback
from collections.abc import Callable, Mapping, Sequence

from cosim import units
from cosim.fmi.model import WARNING, Array, Fault, Model, ParameterValue, Port, Transfer
from cosim.slave.adapter import Slave
from cosim.slave.spec import ControllerSpec


class DirectController(Model):
    def __init__(self, spec: ControllerSpec) -> None:
        self._spec = spec
        self._slave = self._new_slave()
        self._used = False
        self._references = {name: index for index, name in enumerate(self._slave.variables)}
        super().__init__(*map(self._ports, ("input", "output", "parameter")))

    def _new_slave(self) -> Slave:
        return Slave(self._spec, lambda message: self.log.add(message, WARNING))

    def _ports(self, causality: str) -> list[Port]:
        return [
            Port(
                name, units.parse(d.unit, d.difference) if d.unit else None, d.start, d.description
            )
            for name, d in self._slave.variables.items()
            if d.causality == causality
        ]

    def open(self, name: str, parameters: Mapping[str, ParameterValue], stop_time: float) -> None:
        if self._used:
            self._slave = self._new_slave()
        self._used = True
        for parameter, value in parameters.items():
            self._slave.values[self._references[parameter]] = value

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        references = [self._references[variable] for variable in variables]
        return lambda: self._slave.values.put(references, buffer)

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        references = [self._references[variable] for variable in variables]

        def read() -> None:
            buffer[:] = self._slave.values[references]

        return read

    def start(self) -> None:
        self._guarded(self._slave.start)

    def step(self, time: float, length: float) -> None:
        self._guarded(self._slave.step, time, length)

    def finish(self) -> None:
        """Ends the controller's run."""
        self._guarded(self._slave.finish)

    def _guarded(self, action: Callable[..., None], *arguments: float) -> None:
        try:
            action(*arguments)
        except Exception as error:
            self.log.add(traceback.format_exc(limit=-3))
            raise Fault(f"it raised {type(error).__name__}") from error
