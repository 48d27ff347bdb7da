"""An FMI 2.0 Co-Simulation FMU, driven through PyFMI."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from cosim.fmi.model import (
    OK,
    TERMINATION_REQUEST,
    WARNING,
    Array,
    Fault,
    Log,
    Model,
    ParameterValue,
    Transfer,
)
from cosim.fmi.package import Blueprint

_TERMINATED = 3  # fmi2Terminated
_LOG_WARNINGS = 3


class _LogStream:
    closed = False

    def __init__(self, log: Log) -> None:
        self._log = log

    def write(self, text: str) -> None:
        self._log.add(text, WARNING if "[Warning]" in text else OK)


class PyFmiCoSimulation(Model):
    def __init__(self, blueprint: Blueprint) -> None:
        super().__init__(*blueprint.ports())
        self._blueprint = blueprint
        self._fmu: Any = None
        self._may_terminate = False

    @contextmanager
    def _checked(self) -> Iterator[Any]:
        from pyfmi.exceptions import FMUException

        try:
            yield self._fmu
        except FMUException as error:
            self._may_terminate = False
            raise Fault(f"PyFMI says: {error}") from None

    def open(self, name: str, parameters: Mapping[str, ParameterValue], stop_time: float) -> None:
        from pyfmi.fmi import FMUModelCS2

        with self._checked():
            self._fmu = fmu = FMUModelCS2(
                str(self._blueprint.folder),
                log_file_name=_LogStream(self.log),
                log_level=_LOG_WARNINGS,
                allow_unzipped_fmu=True,
            )
            for parameter, value in parameters.items():
                fmu.set(parameter, value)
            tolerance = self._blueprint.tolerance
            fmu.setup_experiment(tolerance is not None, tolerance or 0.0, 0.0, True, stop_time)
            fmu.enter_initialization_mode()

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        kinds = {"Real": float, "Boolean": lambda value: value >= 0.5}
        casts: list[Any] = [kinds.get(self.inputs[variable].type, round) for variable in variables]

        def write() -> None:
            with self._checked() as fmu:
                fmu.set(
                    list(variables),
                    [cast(value) for cast, value in zip(casts, buffer.tolist(), strict=True)],
                )

        return write

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        def read() -> None:
            with self._checked() as fmu:
                buffer[:] = [value[0] for value in fmu.get(list(variables))]

        return read

    def start(self) -> None:
        with self._checked() as fmu:
            fmu.exit_initialization_mode()
        self._may_terminate = True

    def step(self, time: float, length: float) -> None:
        with self._checked() as fmu:
            status = fmu.do_step(time, length, True)
        if status > 1:
            self._may_terminate, terminated = False, False
            with suppress(Fault), self._checked() as fmu:
                terminated = status == 2 and fmu.get_boolean_status(_TERMINATED)
            word = {2: "discard", 3: "error"}.get(status, "fatal")
            raise Fault(
                TERMINATION_REQUEST if terminated else f"fmi2DoStep returned the status {word}"
            )

    def close(self) -> None:
        if self._may_terminate:
            self._fmu.terminate()
        self._fmu, self._may_terminate = None, False
