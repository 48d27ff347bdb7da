"""Loads an FMU's library through FMPy, and makes an instance that logs to us."""

import ctypes
import itertools
import re
import weakref
from contextlib import chdir
from pathlib import Path
from typing import Any

from fmpy import calloc, fmi2, fmi3, free
from fmpy.logging import addLoggerProxy

from cosim.errors import InputError
from cosim.fmi.model import Fault, Log
from cosim.fmi.package import Blueprint


class _LibraryWithGaps:
    def __init__(self, library: ctypes.CDLL) -> None:
        self._library = library

    def __getattr__(self, name: str) -> Any:
        def missing(*_: object) -> None:
            raise Fault(f"its binary lacks {name}")

        return getattr(self._library, name, missing)


def _lenient(base: Any) -> Any:
    """FMPy demands every FMI function, but some exporters leave out the unsupported ones."""

    def load_functions(fmu: Any) -> None:
        library, fmu.dll = fmu.dll, _LibraryWithGaps(fmu.dll)
        base._loadFunctions(fmu)
        fmu.dll = library

    return type(base.__name__, (base,), {"_loadFunctions": load_functions})


_CLASSES = {
    (2, "co-simulation"): _lenient(fmi2.FMU2Slave),
    (2, "model-exchange"): _lenient(fmi2.FMU2Model),
    (3, "co-simulation"): _lenient(fmi3.FMU3Slave),
    (3, "model-exchange"): _lenient(fmi3.FMU3Model),
}
# By the number given to an instance as its environment, and by name for FMUs that lose that.
_LOGS: weakref.WeakValueDictionary[int | bytes, Log] = weakref.WeakValueDictionary()
_ENVIRONMENTS = itertools.count(1)


def _add(log: Log | None, status: int, message: bytes | None) -> None:
    text = (message or b"").decode(errors="replace")
    if log is None:
        print(text)  # from an instance that FMPy itself drives in this process
    else:
        log.add(text, status)


# One function serves all FMI 2 instances, since FMPy's formatting proxy holds only one.
_FMI2_LOGGER = fmi2.fmi2CallbackLoggerTYPE(
    lambda environment, name, status, _category, message: _add(
        _LOGS.get(environment or 0) or _LOGS.get(name or b""), status, message
    )
)


def load(blueprint: Blueprint, name: str) -> Any:
    try:
        # FMPy changes the working directory, and stays there if loading fails.
        with chdir(Path.cwd()):
            return _CLASSES[blueprint.version, blueprint.kind](
                guid=blueprint.token,
                modelIdentifier=blueprint.identifier,
                unzipDirectory=str(blueprint.folder),
                libraryPath=str(blueprint.library),
                instanceName=name,
            )
    except Exception as error:  # FMPy raises a bare one
        cause = (
            str(error).rpartition(f"{blueprint.library}. ")[2].replace(f"{blueprint.folder}/", "")
        )
        if missing := re.match(r"(\S+): cannot open shared object file", cause):
            raise InputError(
                f"{blueprint.file} needs the shared library {missing[1]}, which is not installed. "
                "Install it, or add its folder to LD_LIBRARY_PATH."
            ) from None
        raise InputError(f"{blueprint.file}: its binary cannot be loaded: {cause}.") from None


def instantiate(fmu: Any, version: int, log: Log) -> None:
    options: dict[str, Any]
    if version == 2:
        environment = next(_ENVIRONMENTS)
        _LOGS[environment] = _LOGS[fmu.instanceName.encode()] = log
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = _FMI2_LOGGER
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        callbacks.componentEnvironment = environment
        addLoggerProxy(ctypes.byref(callbacks))
        options = {"callbacks": callbacks}
    else:
        options = {"logMessage": lambda _, status, _category, message: _add(log, status, message)}
    try:
        fmu.instantiate(loggingOn=True, **options)
    except Fault:
        raise
    except Exception:  # FMPy raises a bare one
        raise Fault("it could not be instantiated") from None
