"""Runs an FMU in a child process, so that its crash or hang cannot take the master along."""

import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from time import monotonic
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.fmi.model import Array, Fault, Model, ParameterValue, Transfer
from cosim.fmi.package import Blueprint

_GRACE = 2.0  # s to end in good order
_START_UP = 60.0  # s, at least, for Python to start and for the FMU to load


class Isolated(Model):
    """A step is sent off together with its inputs and the request for its outputs. Only reading
    those waits, so several children step at the same time."""

    def __init__(self, blueprint: Blueprint, backend: str, timeout: float) -> None:
        super().__init__(*blueprint.ports())
        self._recipe, self._timeout = (blueprint, backend), timeout
        self._resources = ExitStack()
        self._process: Any = None
        self._requests: list[tuple[Any, ...]] = []
        self._writers = 0
        self._awaiting = self._timed_out = False
        self._deadline = self._last_deadline = math.inf

    def launch(self) -> None:
        if self._process is not None:
            return
        enter = self._resources.enter_context
        self._printed = enter(tempfile.TemporaryFile())  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "cosim.fmi.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            # A child's temporary files go with the unpacked FMU, however it ends.
            env=os.environ | {"TMPDIR": str(self._recipe[0].folder), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the master to act on
        )
        closed = threading.Event()
        threading.Thread(target=self._watch, args=(closed,), daemon=True).start()
        self._resources.callback(closed.set)

    def _watch(self, closed: threading.Event) -> None:
        while not closed.wait(0.1):
            if self._process.poll() is not None or monotonic() > min(
                self._deadline, self._last_deadline
            ):
                self._timed_out = self._process.returncode is None
                self._kill()
                return

    def _kill(self) -> None:
        """With all that it started, which might also hold its pipes open."""
        with suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)

    def _send(self, *requests: tuple[Any, ...]) -> None:
        self._requests += requests
        with suppress(OSError):  # a dead child shows when its answer is read
            pickle.dump(self._requests, self._process.stdin)
            self._process.stdin.flush()
        self._requests, self._awaiting = [], True

    def _receive(self, timeout: float | None = None) -> Any:
        timeout = timeout or self._timeout
        self._deadline, self._awaiting = monotonic() + timeout, False
        try:
            while (answer := pickle.load(self._process.stdout))[0] == "log":
                self.log.add(*answer[1:])
        except (EOFError, pickle.UnpicklingError, OSError):
            answer = "fault", self._cause_of_death(timeout)
        finally:
            self._deadline = math.inf
        if answer[0] == "refusal":
            raise InputError(answer[1])
        if answer[0] == "fault":
            self._printed.seek(max(0, self._printed.seek(0, os.SEEK_END) - 400))
            self.log.add(self._printed.read().decode(errors="replace"))
            raise Fault(answer[1])
        return answer[1]

    def _cause_of_death(self, timeout: float) -> str:
        status = self._process.wait()
        if self._timed_out:
            return f"it did not answer within its timeout of {timeout:g} s, and was stopped"
        if status < 0:
            return f"it crashed ({(signal.strsignal(-status) or f'signal {-status}').lower()})"
        return f"it ended its process with status {status}"

    def open(self, name: str, parameters: Mapping[str, ParameterValue], stop_time: float) -> None:
        self.launch()
        self._send(("make", *self._recipe))
        self._receive(max(self._timeout, _START_UP))
        self._send(("open", name, dict(parameters), stop_time))
        self._receive()

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        number, self._writers = self._writers, self._writers + 1
        self._requests.append(("writer", list(variables)))
        return lambda: self._requests.append(("write", number, buffer.tobytes()))

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        self._requests.append(("reader", list(variables)))

        def read() -> None:
            if not self._awaiting:
                self._send(("read",))
            buffer[:] = np.frombuffer(self._receive())

        return read

    def start(self) -> None:
        self._send(("start",))
        self._receive()

    def step(self, time: float, length: float) -> None:
        self._send(("step", time, length), ("read",))

    def hurry(self) -> None:
        self._last_deadline = min(self._last_deadline, monotonic() + _GRACE)

    def close(self) -> None:
        if self._process is None:
            return
        with self._resources:
            self.hurry()
            with suppress(OSError):
                self._process.stdin.close()  # the child closes its FMU, and ends
            self._process.stdout.read()
            self._process.stdout.close()
            self._kill()
            self._process.wait()
