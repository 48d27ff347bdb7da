"""An instance of an FMI 2.0 Co-Simulation FMU."""

import ctypes
import itertools
from collections.abc import Mapping, Sequence
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from fmpy import calloc, fmi2, free
from fmpy.fmi1 import FMICallException
from fmpy.logging import addLoggerProxy

from cosim.fmi.model import Array, Fault, Log, Model, ParameterValue, Transfer
from cosim.fmi.package import Package

_LOGS: dict[int, Log] = {}
_KEYS = itertools.count(1)


@fmi2.fmi2CallbackLoggerTYPE  # type: ignore[untyped-decorator]
def _log(environment: int, _name: bytes, status: int, _category: bytes, message: bytes) -> None:
    """One function for all instances, since FMPy's formatting proxy holds only one."""
    text = (message or b"").decode(errors="replace")
    if environment in _LOGS:
        _LOGS[environment].add(text, warning=status == fmi2.fmi2Warning)
    else:
        print(text)  # from an instance that FMPy itself drives in this process


class Fmi2CoSimulation(Model):
    def __init__(self, package: Package) -> None:
        super().__init__(*map(package.ports, ("input", "output", "parameter")))
        self._package = package
        self._key = next(_KEYS)
        self._fmu: Any = None
        self._may_terminate = False

    def _check(self, status: int, function: str) -> None:
        if status > fmi2.fmi2Warning:
            self._may_terminate = False
            raise Fault(str(FMICallException(function, status)))

    def open(self, name: str, parameters: Mapping[str, ParameterValue], stop_time: float) -> None:
        description = self._package.description
        with chdir(Path.cwd()):
            fmu = fmi2.FMU2Slave(
                guid=description.guid,
                modelIdentifier=description.coSimulation.modelIdentifier,
                unzipDirectory=self._package.folder,
                instanceName=name,
            )
        _LOGS[self._key] = self.log
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = _log
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        callbacks.componentEnvironment = self._key
        addLoggerProxy(ctypes.byref(callbacks))
        fmu.instantiate(callbacks=callbacks, loggingOn=True)
        self._fmu = fmu
        fmu.setupExperiment(startTime=0.0, stopTime=stop_time)
        references = [self._package.variables[p].valueReference for p in parameters]
        fmu.setReal(references, list(parameters.values()))
        fmu.enterInitializationMode()

    def _transfer(self, function: str, variables: Sequence[str], buffer: Array) -> Transfer:
        call, count = getattr(self._fmu.dll, function), len(variables)
        references = (ctypes.c_uint * count)(
            *(self._package.variables[variable].valueReference for variable in variables)
        )
        arguments = (
            self._fmu.component,
            references,
            count,
            (ctypes.c_double * count).from_buffer(buffer.data),
        )

        def transfer() -> None:
            if status := call(*arguments):
                self._check(status, function)

        return transfer

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        return self._transfer("fmi2SetReal", variables, buffer)

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        return self._transfer("fmi2GetReal", variables, buffer)

    def start(self) -> None:
        status = self._fmu.dll.fmi2ExitInitializationMode(self._fmu.component)
        self._check(status, "fmi2ExitInitializationMode")
        self._may_terminate = True

    def step(self, time: float, length: float) -> None:
        if status := self._fmu.dll.fmi2DoStep(self._fmu.component, time, length, True):
            self._check(status, "fmi2DoStep")

    def close(self) -> None:
        if self._fmu is not None:
            if self._may_terminate:
                with suppress(FMICallException):
                    self._fmu.terminate()
            self._fmu.freeInstance()
        self._fmu = None
        _LOGS.pop(self._key, None)
