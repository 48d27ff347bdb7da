"""The child process of an isolated FMU. `isolation.py` is the master's side."""

import ctypes
import os
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from cosim.child_process import ParentConnection
from cosim.errors import InputError
from cosim.fmi.backends import in_process
from cosim.fmi.log import OK, Log
from cosim.fmi.model import Array, Fault, Model, Transfer
from cosim.fmi.package import Blueprint


class _ForwardedLog(Log):
    """Sends each message to the master at once, before a crash can lose it."""

    def __init__(self, parent: ParentConnection) -> None:
        super().__init__()
        self._parent = parent

    def add(self, message: str, status: int = OK) -> None:
        super().add(message, status)
        self._parent.send(("log", (message, status)))


class _Server:
    """Carries out calls. Each is the name of a method, here or of the model, and its arguments."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._model: Model
        self._writers: list[tuple[Transfer, Array]] = []

    def call(self, method: str, *arguments: Any) -> Any:
        target = self if hasattr(self, method) else self._model
        return getattr(target, method)(*arguments)

    def make(self, blueprint: Blueprint, backend: str, directory: str) -> None:
        os.chdir(directory)
        self._model = in_process(blueprint, backend)
        self._model.log = self._log

    def add_writer(self, variables: Sequence[str]) -> None:
        buffer = np.empty(len(variables))
        self._writers.append((self._model.writer(variables, buffer), buffer))

    def set_reader(self, variables: Sequence[str]) -> None:
        self._outputs = np.empty(len(variables))
        self._read_outputs = self._model.reader(variables, self._outputs)

    def write(self, writer: int, values: bytes) -> None:
        write, buffer = self._writers[writer]
        buffer[:] = np.frombuffer(values)
        write()

    def read(self) -> bytes:
        self._read_outputs()
        return self._outputs.tobytes()

    def close(self) -> None:
        if hasattr(self, "_model"):
            self._model.close()
        if sys.platform != "win32":
            ctypes.CDLL(None).fflush(None)  # the files that the FMU has left open


def main() -> None:
    """Answers each batch of calls with the result of its last, until the master closes."""
    parent = ParentConnection()
    server = _Server(_ForwardedLog(parent))
    for calls in parent.requests():
        try:
            results = [server.call(*call) for call in calls]
            parent.send(("done", results[-1]))
        except Fault as fault:
            parent.send(("fault", str(fault)))
        except InputError as refusal:
            parent.send(("refusal", str(refusal)))
    server.close()
    os._exit(0)  # some FMUs crash while their library is unloaded at exit
