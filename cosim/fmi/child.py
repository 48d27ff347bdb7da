"""The child process of an isolated FMU. It serves requests until its input ends."""

import ctypes
import os
import pickle
import signal
import sys
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.fmi.backends import in_process
from cosim.fmi.model import OK, Array, Fault, Log, Model, Transfer
from cosim.fmi.package import Blueprint

_PR_SET_PDEATHSIG = 1


class Server(Log):
    """It is its model's log too, and sends each line at once, before a crash can lose it."""

    def __init__(self) -> None:
        super().__init__()
        # The pipes move aside, so that an FMU that prints or reads cannot disturb them.
        self._requests, self._answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._model: Model | None = None
        self._writers: list[tuple[Transfer, Array]] = []

    def add(self, message: str, status: int = OK) -> None:
        self._answer("log", message, status)

    def _answer(self, *answer: Any) -> None:
        self._answers.write(pickle.dumps(answer))
        self._answers.flush()

    def serve(self) -> None:
        while self._requests.peek(1):
            try:
                results = [self._handle(*request) for request in pickle.load(self._requests)]
                self._answer("done", results[-1])
            except Fault as fault:
                self._answer("fault", str(fault))
            except InputError as refusal:
                self._answer("refusal", str(refusal))
        if self._model:
            self._model.close()

    def _make(self, blueprint: Blueprint, backend: str) -> None:
        self._model = in_process(blueprint, backend)
        self._model.log = self

    def _handle(self, action: str, *arguments: Any) -> bytes | None:
        if action == "write":
            write, buffer = self._writers[arguments[0]]
            buffer[:] = np.frombuffer(arguments[1])
            write()
        elif action == "read":
            self._read()
            return self._outputs.tobytes()
        elif action == "make":
            self._make(*arguments)
        elif action == "writer" and self._model:
            buffer = np.empty(len(arguments[0]))
            self._writers.append((self._model.writer(arguments[0], buffer), buffer))
        elif action == "reader" and self._model:
            self._outputs: Array = np.empty(len(arguments[0]))
            self._read: Transfer = self._model.reader(arguments[0], self._outputs)
        else:
            getattr(self._model, action)(*arguments)
        return None


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        libc = ctypes.CDLL(None)
        libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # even a hung FMU goes with a killed master
        libc.setvbuf(ctypes.c_void_p.in_dll(libc, "stdout"), None, 2, 0)  # unbuffered
    Server().serve()
    os._exit(0)  # some FMUs crash while their library is unloaded at exit
