"""An FMI 2.0 Co-Simulation FMU, driven through PyFMI."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from cosim.fmi.fmu_model import FmuModel
from cosim.fmi.log import DISCARD, ERROR, FATAL, OK, WARNING, Log
from cosim.fmi.model import (
    STATUS_NAMES,
    TERMINATION_REQUEST,
    Array,
    Fault,
    ParameterValue,
    Transfer,
)
from cosim.fmi.package import Blueprint

_STATUSES = {"Warning": WARNING, "Discard": DISCARD, "Error": ERROR, "Fatal": FATAL}
_TERMINATED = 3  # fmi2Terminated
_LOG_WARNINGS, _LOG_EVERYTHING = 3, 7


class _LogStream:
    """The file-like object to which PyFMI writes its log."""

    closed = False

    def __init__(self, log: Log) -> None:
        self._log = log

    def write(self, text: str) -> None:
        level = re.search(r"\[(?:FMU status:)?(Warning|Discard|Error|Fatal)\]", text)
        self._log.add(text, _STATUSES[level[1]] if level else OK)


class PyFmiCoSimulation(FmuModel):
    """An FMI 2.0 Co-Simulation FMU in this process, through PyFMI."""

    def __init__(self, blueprint: Blueprint) -> None:
        super().__init__(blueprint)
        self._fmu: Any = None
        self._may_terminate = False

    @contextmanager
    def _checked(self) -> Iterator[Any]:
        from pyfmi.exceptions import FMUException

        try:
            yield self._fmu
        except FMUException as error:
            self._may_terminate = False
            raise self._failure(f"PyFMI says: {error}") from None

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float,
        start_time: float = 0.0,
    ) -> None:
        """Instantiates the FMU, sets the parameters and enters initialisation."""
        from pyfmi.fmi import FMUModelCS2

        with self._checked():
            self._fmu = fmu = FMUModelCS2(
                str(self._blueprint.folder),
                log_file_name=_LogStream(self.log),
                log_level=_LOG_EVERYTHING if self._blueprint.logs_everything else _LOG_WARNINGS,
                allow_unzipped_fmu=True,
            )
            for parameter, value in parameters.items():
                fmu.set(parameter, value)
            tolerance = self._blueprint.tolerance
            fmu.setup_experiment(
                tolerance is not None, tolerance or 0.0, start_time, True, stop_time
            )
            for parameter, value in parameters.items():  # 20-sim's FMUs have just reset them
                fmu.set(parameter, value)
            fmu.enter_initialization_mode()

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that sets these inputs from `buffer`."""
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
        """Returns a function that gets these variables into `buffer`."""

        def read() -> None:
            with self._checked() as fmu:
                buffer[:] = [value[0] for value in fmu.get(list(variables))]

        return read

    def start(self) -> None:
        """Leaves initialisation."""
        with self._checked() as fmu:
            fmu.exit_initialization_mode()
        self._may_terminate = True

    def step(self, time: float, length: float) -> None:
        """Advances from `time` by `length`, both in seconds."""
        with self._checked() as fmu:
            status = fmu.do_step(time, length, True)
        if status == WARNING:
            self.log.add_warning_status("fmi2DoStep")
        if status <= WARNING:
            return
        self._may_terminate = False
        if status == DISCARD and self._wants_to_terminate():
            raise self._failure(TERMINATION_REQUEST)
        raise self._failure(f"fmi2DoStep returned the status {STATUS_NAMES.get(status, status)}")

    def _wants_to_terminate(self) -> bool:
        with suppress(Fault), self._checked() as fmu:
            return bool(fmu.get_boolean_status(_TERMINATED))
        return False

    def _terminate(self) -> None:
        if self._may_terminate:
            self._may_terminate = False
            with self._checked() as fmu:
                fmu.terminate()

    def close(self) -> None:
        """Terminates the instance if that is still due. PyFMI frees it with its last reference."""
        with suppress(Fault):
            self._terminate()
        self._fmu, self._failed = None, False
