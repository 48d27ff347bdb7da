"""What instances of FMI 2.0 and 3.0 FMUs have in common, whichever their kind."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from fmpy.fmi1 import FMICallException

from cosim.fmi.binary import Binary
from cosim.fmi.fmu_model import FmuModel
from cosim.fmi.log import DISCARD, FATAL, WARNING
from cosim.fmi.model import STATUS_NAMES, Array, Fault, ParameterValue, Transfer
from cosim.fmi.package import Blueprint
from cosim.fmi.transfers import accessor_type, transfer


class Instance(FmuModel):
    """An FMU that runs in this process, through FMPy. A subclass adds the step."""

    def __init__(self, blueprint: Blueprint) -> None:
        super().__init__(blueprint)
        self._binary: Binary | None = None
        self._fmu: Any = None
        self._may_terminate = False

    def _check(self, status: int, function: str) -> None:
        """Raises Fault for a status other than OK, unless it is a warning."""
        if status == WARNING:
            self.log.add_warning_status(function)
            return
        if status != DISCARD:
            self._may_terminate = False
        if status == FATAL and self._binary:
            self._binary.forbid_calls()
        raise self._failure(f"{function} returned the status {STATUS_NAMES.get(status, status)}")

    @contextmanager
    def _checked(self) -> Iterator[Any]:
        """Yields FMPy's wrapper, and turns its exceptions into faults."""
        try:
            yield self._fmu
        except FMICallException as error:
            self._check(error.status, error.function)

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float | None,
        start_time: float = 0.0,
    ) -> None:
        """Instantiates the FMU, sets the parameters and enters initialisation."""
        blueprint = self._blueprint
        self._binary = Binary(blueprint, name, self.log)
        self._fmu = self._binary.fmu
        sizes, inputs, others = {}, {}, {}
        for variable, value in parameters.items():
            causality = blueprint.elements[variable].causality
            if causality == "structuralParameter":
                sizes[variable] = value
            elif causality == "input":
                inputs[variable] = value
            else:
                others[variable] = value
        experiment = {
            "tolerance": blueprint.tolerance,
            "startTime": start_time,
            "stopTime": stop_time,
        }
        with self._checked() as fmu:
            if sizes:
                fmu.enterConfigurationMode()
                self._set(sizes)
                fmu.exitConfigurationMode()
            self._set(others)
            if blueprint.version == 2:
                fmu.setupExperiment(**experiment)
                self._set(others)  # some FMUs read them in that call, and 20-sim's reset them
                fmu.enterInitializationMode()
            else:
                fmu.enterInitializationMode(**experiment)
            self._set(inputs)  # FMI 2 takes them only from the initialisation on

    def _set(self, parameters: Mapping[str, ParameterValue]) -> None:
        """Sets variables by name. The other elements of an array keep their start values."""
        arrays: dict[tuple[str, int], list[Any]] = {}
        for name, value in parameters.items():
            element = self._blueprint.elements[name]
            key = accessor_type(self._blueprint.version, element.port.type), element.reference
            arrays.setdefault(key, list(element.starts))[element.position] = value
        for (kind, reference), values in arrays.items():
            getattr(self._fmu, f"set{kind}")([reference], values)

    def _transfer(self, direction: str, variables: Sequence[str], buffer: Array) -> Transfer:
        elements = [self._blueprint.elements[variable] for variable in variables]
        return transfer(
            self._fmu, self._blueprint.version, direction, elements, buffer, self._check
        )

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that sets these inputs from `buffer`."""
        return self._transfer("Set", variables, buffer)

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that gets these variables into `buffer`."""
        return self._transfer("Get", variables, buffer)

    def start(self) -> None:
        """Leaves initialisation."""
        with self._checked() as fmu:
            fmu.exitInitializationMode()
        self._may_terminate = True

    def _terminate(self) -> None:
        if self._may_terminate and self._binary and self._binary.usable:
            self._may_terminate = False
            with self._checked() as fmu:
                fmu.terminate()

    def close(self) -> None:
        """Terminates the instance if that is still due, and frees it."""
        with suppress(Fault):
            self._terminate()
        binary, self._binary, self._fmu = self._binary, None, None
        self._may_terminate = self._failed = False
        if binary:
            binary.free()
