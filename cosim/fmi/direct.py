"""Calls a Python controller without an FMU around it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from cosim import units
from cosim.errors import InputError
from cosim.fmi.log import ERROR, WARNING
from cosim.fmi.model import Array, Fault, Model, ParameterValue, Port, Transfer
from cosim.slave.adapter import Slave, explain
from cosim.slave.spec import ControllerSpec


class DirectController(Model):
    """A controller in this process. Each `open` gives it a new instance, from its files as now."""

    def __init__(self, spec: ControllerSpec) -> None:
        self._spec = spec
        self._slave = self._new_slave()
        self._interface = self._slave.interface()
        self._references = {name: index for index, name in enumerate(self._slave.variables)}
        self._needs_new_slave = spec.file is not None  # a user's files may change before `open`
        super().__init__(*map(self._ports, ("input", "output", "parameter")))

    def _new_slave(self) -> Slave:
        return Slave(self._spec, lambda message: self.log.add(str(message), WARNING))

    def _ports(self, causality: str) -> list[Port]:
        return [
            Port(
                name,
                units.parse(declared.unit, declared.difference) if declared.unit else None,
                declared.start,
                declared.description,
                declared.type,
                initial_inputs=(),
                difference=declared.difference,
            )
            for name, declared in self._slave.variables.items()
            if declared.causality == causality
        ]

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float,
        start_time: float = 0.0,
    ) -> None:
        """Makes a new instance of the controller, and sets its parameters."""
        if self._needs_new_slave:
            try:
                self._slave = self._new_slave()
                self._slave.require_interface(self._interface)
            except InputError as error:
                self.log.add(str(error), ERROR)
                raise Fault("it could not be loaded") from None
        self._needs_new_slave = True
        for parameter, value in parameters.items():
            if parameter in self._slave.texts:
                self._slave.texts[parameter] = str(value)
            else:
                self._slave.values[self._references[parameter]] = value

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that sets these inputs from `buffer`."""
        references = [self._references[variable] for variable in variables]
        return lambda: self._slave.values.put(references, buffer)

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that gets these outputs into `buffer`."""
        references = [self._references[variable] for variable in variables]

        def read() -> None:
            buffer[:] = self._slave.values[references]

        return read

    def start(self) -> None:
        """Starts the controller."""
        self._guarded(self._slave.start)

    def step(self, time: float, length: float) -> None:
        """Steps the controller by `length` seconds from `time`."""
        self._guarded(self._slave.step, time, length)

    def finish(self) -> None:
        """Finishes the controller."""
        self._guarded(self._slave.finish)

    def close(self) -> None:
        """Finishes the controller, if the run was cut short before that."""
        with suppress(Fault):
            self.finish()

    def _guarded(self, action: Callable[..., None], *arguments: float) -> None:
        try:
            action(*arguments)
        except (Exception, SystemExit) as error:
            self.log.add("\n".join(explain(error, self._spec.file)), ERROR)
            raise Fault(f"it raised {type(error).__name__}") from error
