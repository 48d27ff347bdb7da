"""What instances of FMI 2.0 and 3.0 FMUs have in common, whichever their kind."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fmpy.fmi1 import FMICallException

from cosim.fmi import binary
from cosim.fmi.model import (
    DISCARD,
    ERROR,
    FATAL,
    WARNING,
    Array,
    Fault,
    Model,
    ParameterValue,
    Transfer,
)
from cosim.fmi.package import Blueprint
from cosim.fmi.transfers import accessor_type, transfer

_STATUS_NAMES = {DISCARD: "discard", ERROR: "error", FATAL: "fatal"}
_AFTER_FATAL: set[Path] = set()
"""Libraries of which no instance may be called any more."""


class Instance(Model):
    def __init__(self, blueprint: Blueprint) -> None:
        super().__init__(*blueprint.ports())
        self._blueprint = blueprint
        self._fmu: Any = None
        self._may_terminate = False

    def _check(self, status: int, function: str) -> None:
        if status == WARNING:
            return
        self._may_terminate &= status == DISCARD
        if status == FATAL:
            _AFTER_FATAL.add(self._blueprint.library)
        raise Fault(f"{function} returned the status {_STATUS_NAMES.get(status, status)}")

    @contextmanager
    def _checked(self) -> Iterator[Any]:
        try:
            yield self._fmu
        except FMICallException as error:
            self._check(error.status, error.function)

    def open(
        self, name: str, parameters: Mapping[str, ParameterValue], stop_time: float | None
    ) -> None:
        blueprint = self._blueprint
        self._fmu = binary.load(blueprint, name)
        binary.instantiate(self._fmu, blueprint.version, self.log)
        experiment = {"tolerance": blueprint.tolerance, "startTime": 0.0, "stopTime": stop_time}
        sizes = {
            n: v
            for n, v in parameters.items()
            if blueprint.elements[n].causality == "structuralParameter"
        }
        with self._checked() as fmu:
            if sizes:
                fmu.enterConfigurationMode()
                self._set(sizes)
                fmu.exitConfigurationMode()
            # FMI 2 takes inputs only from the initialisation on.
            inputs = {
                n: v for n, v in parameters.items() if blueprint.elements[n].causality == "input"
            }
            self._set({n: v for n, v in parameters.items() if n not in sizes and n not in inputs})
            if blueprint.version == 2:
                fmu.setupExperiment(**experiment)
                fmu.enterInitializationMode()
            else:
                fmu.enterInitializationMode(**experiment)
            self._set(inputs)

    def _set(self, parameters: Mapping[str, ParameterValue]) -> None:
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
        return self._transfer("Set", variables, buffer)

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        return self._transfer("Get", variables, buffer)

    def start(self) -> None:
        with self._checked() as fmu:
            fmu.exitInitializationMode()
        self._may_terminate = True

    def close(self) -> None:
        fmu, self._fmu = self._fmu, None
        if fmu is None or self._blueprint.library in _AFTER_FATAL:
            return
        if self._may_terminate:
            with suppress(Fault, FMICallException):
                fmu.terminate()
        # Left to itself at the process's exit, PythonFMU releases its state twice.
        if hasattr(fmu.dll, "finalizePythonInterpreter"):
            fmu.dll.finalizePythonInterpreter()
        if fmu.component:
            fmu.freeInstance()
        else:
            fmu.freeLibrary()
