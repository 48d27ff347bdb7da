"""Works around the ways of PythonFMU 0.7's binary, from inside the calls that it makes."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

_OWN_MODULES = ("cosim.export.python", "cosim_slave_", "fmpy.fmi")
"""The frames between an importer and this module: ours, and FMPy's thin wrappers."""


def calling_module() -> str:
    """Returns the name of the module that is calling the FMU, or "" if that is not Python."""
    frame: Any = sys._getframe()
    while frame:
        name = str(frame.f_globals.get("__name__", "__main__"))
        if not name.startswith(_OWN_MODULES):
            return name
        frame = frame.f_back
    return ""


def as_log_text(message: object) -> str:
    """Returns valid UTF-8 that survives the logger, which reads a message as a C format."""
    text = str(message).encode(errors="replace").decode()
    return text.replace("%", "%%").replace("\0", " ")


def switch_logging_on(logger: int) -> None:
    """Makes the binary pass messages on. With debug logging off, it drops even errors.

    Args:
        logger: The address of the binary's logger. Its flag follows its table of virtual methods.
    """
    ctypes.c_bool.from_address(logger + ctypes.sizeof(ctypes.c_void_p)).value = True


class _FatalError(Exception):
    def __repr__(self) -> str:
        return str(self)  # the binary logs this


def return_fatal(slave: Any, log_text: str) -> NoReturn:
    """Makes the present FMI call return the status fatal, the only failure that the binary has.

    The slave's log queue must be empty, since the binary would log with the exception pending.
    """
    # The binary releases these on an exception, and again when the instance is freed.
    for released in (slave, type(slave), slave.log_queue):
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(released))
    raise _FatalError(log_text)


def release_interpreter_state(unpacked: Path) -> None:
    """Releases what the binary would release twice at the exit. The importer must be Python."""
    if sys.platform == "linux":
        for library in unpacked.glob("binaries/linux64/*.so"):
            with suppress(OSError):  # the importer has loaded a copy
                ctypes.CDLL(str(library), os.RTLD_NOLOAD).finalizePythonInterpreter()
