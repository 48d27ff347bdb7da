"""Loads an FMU's shared library for FMPy, and makes and frees instances that log to a `Log`."""

import ctypes
import itertools
import re
import shutil
import sys
import tempfile
import threading
from contextlib import chdir, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any

import fmpy.logging
from fmpy import fmi2, fmi3
from fmpy.fmi1 import FMICallException

from cosim.errors import InputError
from cosim.fmi.log import WARNING, Log
from cosim.fmi.model import Fault
from cosim.fmi.package import Blueprint

_CLASSES = {
    (2, "co-simulation"): fmi2.FMU2Slave,
    (2, "model-exchange"): fmi2.FMU2Model,
    (3, "co-simulation"): fmi3.FMU3Slave,
    (3, "model-exchange"): fmi3.FMU3Model,
}
_PROBLEM_CATEGORY = re.compile("warning|discard|error|fatal", re.IGNORECASE)
_LOCK = threading.RLock()
"""Held to make or free an instance. PythonFMU changes `sys.path` and its own globals then."""
_LOGS: dict[int | bytes, Log] = {}
"""The log of each live instance, by its environment pointer, and by name for FMUs that lose it."""
_ENVIRONMENTS = itertools.count(1)
_AFTER_FATAL: set[Path] = set()
"""Libraries that have returned the status fatal, after which FMI allows no call to them."""


class Binary:
    """An instance of an FMU in this process, from the loading of its library until `free`.

    Attributes:
        fmu: FMPy's wrapper of the instance.

    Raises:
        InputError: The library cannot be loaded.
        Fault: The FMU cannot be instantiated.
    """

    def __init__(self, blueprint: Blueprint, name: str, log: Log) -> None:
        self._blueprint = blueprint
        if not self.usable:
            raise Fault(
                "it returned the status fatal before, after which FMI allows no new instance in "
                "this process. Set isolate = true, or load the experiment again"
            )
        with _LOCK:
            self.fmu = _wrap(_load_library(blueprint), blueprint, _unused_name(name), log)
            environment = next(_ENVIRONMENTS)
            self._log_keys = (environment, self.fmu.instanceName.encode())
            _LOGS.update(dict.fromkeys(self._log_keys, log))
            try:
                self._instantiate(environment, log)
            except BaseException:
                self.free()
                raise

    def _instantiate(self, environment: int, log: Log) -> None:
        """Makes the instance, with debug logging off as far as its errors still arrive."""
        blueprint = self._blueprint
        wanted = [name for name in blueprint.log_categories if _PROBLEM_CATEGORY.search(name)]
        # An FMI 3 FMU, and one with such categories, may log nothing at all while logging is off.
        logging_on = blueprint.logs_everything or bool(wanted) or blueprint.version == 3
        made = self._try_to_instantiate(environment, log, logging_on)
        if not made and not logging_on and not log.last_lines():
            made = self._try_to_instantiate(environment, log, logging_on=True)  # to hear why
        if not made:
            raise Fault("it could not be instantiated")
        if not blueprint.logs_everything:
            self._log_only(wanted)

    def _try_to_instantiate(self, environment: int, log: Log, logging_on: bool) -> bool:
        def fmi3_logger(_environment: int, status: int, _category: bytes, message: bytes) -> None:
            log.add(_decoded(message), status)

        try:
            if self._blueprint.version == 2:
                self.fmu.instantiate(loggingOn=logging_on, callbacks=_fmi2_callbacks(environment))
            else:
                self.fmu.instantiate(loggingOn=logging_on, logMessage=fmi3_logger)
        except Fault:
            raise
        except Exception:  # FMPy raises a bare one
            return False
        return True

    def _log_only(self, wanted: list[str]) -> None:
        """Turns the other categories off. Some FMUs take each call as the whole choice."""
        unwanted = [name for name in self._blueprint.log_categories if name not in wanted]
        # An FMU that lacks the function, or refuses its own categories, can still run.
        with suppress(Fault, FMICallException):
            if unwanted and (wanted or self._blueprint.version == 3):
                self.fmu.setDebugLogging(False, unwanted)
            if wanted:
                self.fmu.setDebugLogging(True, wanted)

    @property
    def usable(self) -> bool:
        """Whether FMI still allows calls: no instance of the library has returned fatal."""
        return self._blueprint.library not in _AFTER_FATAL

    def forbid_calls(self) -> None:
        """Records the status fatal, which holds for every instance of the library."""
        _AFTER_FATAL.add(self._blueprint.library)

    def free(self) -> None:
        """Frees the instance and unloads the library, where FMI allows that. Call it once."""
        fmu = self.fmu
        with _LOCK:
            try:
                if not self.usable:
                    return
                if hasattr(fmu.dll, "finalizePythonInterpreter"):
                    self._release_pythonfmu()
                if fmu.component:
                    fmu.freeInstance()
                else:
                    fmu.freeLibrary()
            finally:
                for key in self._log_keys:
                    del _LOGS[key]

    def _release_pythonfmu(self) -> None:
        # Left to itself at the process's exit, PythonFMU releases its state twice.
        self.fmu.dll.finalizePythonInterpreter()
        # It also puts its resources on the import path for each instance, and leaves them there.
        resources = str(self._blueprint.folder / "resources")
        with suppress(ValueError):
            sys.path.remove(resources)
        sys.path_importer_cache.pop(resources, None)


def _unused_name(name: str) -> str:
    """Returns `name`, with a number if a live instance of another simulation has it already."""
    numbered = (f"{name}_{number}" for number in itertools.count(2))
    return next(n for n in itertools.chain([name], numbered) if n.encode() not in _LOGS)


def _load_library(blueprint: Blueprint) -> ctypes.CDLL:
    library = blueprint.library
    try:
        # Some libraries look for their companions in the working directory. Every thread sees a
        # change of that, so it is made only if there are companions.
        has_companions = any(path != library for path in library.parent.iterdir())
        with chdir(library.parent) if has_companions else nullcontext():
            return ctypes.CDLL(str(library))
    except OSError as error:
        cause = str(error).replace(f"{blueprint.folder}/", "")
        missing = re.match(r"(\S+): cannot open shared object file", cause)
        if missing and library.is_file():
            raise InputError(
                f"{blueprint.file} needs the shared library {missing[1]}, which is not installed. "
                "Install it, or add its folder to LD_LIBRARY_PATH."
            ) from None
        raise InputError(f"{blueprint.file}: its binary cannot be loaded: {cause}.") from None


class _LibraryWithGaps:
    """Stands in for the functions that some exporters leave out, since FMPy demands them all.

    The others report the status warning to the log, since FMPy passes over it.
    """

    def __init__(self, library: ctypes.CDLL, log: Log) -> None:
        self._library, self._log = library, log

    def __getattr__(self, name: str) -> Any:
        def missing(*_: object) -> None:
            raise Fault(f"its binary lacks {name}")

        def report_warning(result: object, *_: object) -> object:
            if result == WARNING:
                self._log.add_warning_status(name)
            return result

        function: Any = getattr(self._library, name, missing)
        function.errcheck = report_warning
        return function


def _wrap(library: ctypes.CDLL, blueprint: Blueprint, name: str, log: Log) -> Any:
    """Returns FMPy's wrapper without running its constructor, which changes the directory."""
    fmu = object.__new__(_CLASSES[blueprint.version, blueprint.kind])
    fmu.guid, fmu.modelIdentifier = blueprint.token, blueprint.identifier
    fmu.unzipDirectory, fmu.instanceName = str(blueprint.folder), name
    fmu.component = fmu.callbacks = fmu.fmiCallLogger = None
    fmu._functions, fmu.dll = {}, _LibraryWithGaps(library, log)
    fmu._loadFunctions()
    fmu.dll = library
    return fmu


def _decoded(message: bytes | None) -> str:
    return (message or b"").decode(errors="replace")


def _log_fmi2_message(
    environment: int | None, name: bytes | None, status: int, _category: bytes, message: bytes
) -> None:
    if log := _LOGS.get(environment or 0) or _LOGS.get(name or b""):
        log.add(_decoded(message), status)
    else:
        print(_decoded(message))


# One function serves all FMI 2 instances, since the formatting proxy holds only one.
_FMI2_LOGGER = fmi2.fmi2CallbackLoggerTYPE(_log_fmi2_message)
_ALLOCATE = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
_FREE = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)


@cache
def _logger_proxy() -> ctypes.CDLL:
    """Loads a private copy of FMPy's library that formats FMI 2 log messages.

    With the shared one, any other use of FMPy in this process would divert our messages.
    """
    with tempfile.TemporaryDirectory(prefix="cosim-", ignore_cleanup_errors=True) as folder:
        return ctypes.CDLL(shutil.copy(fmpy.logging.logging._name, folder))


def _fmi2_callbacks(environment: int) -> Any:
    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = _FMI2_LOGGER
    callbacks.allocateMemory, callbacks.freeMemory = _ALLOCATE, _FREE
    callbacks.componentEnvironment = environment
    _logger_proxy().addLoggerProxy(ctypes.byref(callbacks))
    return callbacks
