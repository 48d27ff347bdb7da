"""Runs an FMU in a child process, so that its crash or hang cannot take the master along."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from cosim.child_process import ChildEnded, ChildProcess
from cosim.errors import InputError
from cosim.fmi.fmu_model import FmuModel
from cosim.fmi.log import WARNING
from cosim.fmi.model import Array, Fault, ParameterValue, Transfer
from cosim.fmi.package import Blueprint
from cosim.working_directory import WorkingDirectory

GRACE = 2.0  # s to answer after an interruption
_START_UP = 60.0  # s, at least, for Python to start and for the FMU to load

Call = tuple[Any, ...]
"""The name of a method in `child.py`, and its arguments."""


@dataclass
class _Request:
    """A batch of calls that has been sent, and whose answer has not been read."""

    hurried_at: float = math.inf


class Isolated(FmuModel):
    """An FMU in a child process. Each use has a new process and a new working directory.

    A step is sent off together with its inputs and the request for its outputs. Only reading
    those waits, so several children step at the same time. There is one reader at a time.

    Args:
        backend: What drives the FMU in the child: "fmpy" or "pyfmi".
        timeout: Seconds that the master waits for an answer.
    """

    def __init__(self, blueprint: Blueprint, backend: str, timeout: float) -> None:
        super().__init__(blueprint)
        self._backend, self._timeout = backend, timeout
        self._directory: WorkingDirectory | None = None
        self._reset()

    def _reset(self) -> None:
        self._child: ChildProcess | None = None
        self._queued: list[Call] = []
        self._request: _Request | None = None
        self._writers = 0
        self._started = self._failed = self._child_has_ended = False

    def launch(self) -> None:
        """Starts the child process, without waiting for it."""
        self._child = self._child or ChildProcess("cosim.fmi.child")

    def _send(self, *calls: Call) -> None:
        """Sends the queued calls and these, as one request."""
        assert self._child, "the model is not open"
        self._request = _Request()
        self._child.send([*self._queued, *calls])
        self._queued = []

    def _receive(self, timeout: float) -> Any:
        """Returns the result of the request's last call, and logs what arrives before it."""
        child, request = self._child, self._request
        assert child and request, "nothing was sent"
        began = monotonic()
        try:
            while True:
                # A hurried request may be read much later, so the grace counts only waiting time.
                deadline = min(began + timeout, max(began, request.hurried_at) + GRACE)
                kind, content = child.receive(deadline - monotonic())
                if kind != "log":
                    break
                self.log.add(*content)
                if monotonic() > deadline:  # it hangs, and logs all the while
                    child.kill()
                    raise ChildEnded(status=0, timed_out=True)
        except ChildEnded as ending:
            self._child_has_ended = True
            hurried = request.hurried_at < math.inf
            kind, content = "fault", cause_of_death(ending, timeout, hurried)
        self._request = None
        self._log_printed(child)
        if kind == "done":
            return content
        if kind == "refusal":
            self._failed = True
            raise InputError(content)
        raise self._failure(content)

    def _log_printed(self, child: ChildProcess) -> None:
        for text in child.take_printed():
            self.log.add_printed(text)

    def _call(self, *call: Any) -> None:
        self._send(call)
        self._receive(self._timeout)

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float,
        start_time: float = 0.0,
    ) -> None:
        """Instantiates the FMU in the child, sets the parameters and enters initialisation."""
        self.launch()
        self._directory = self._directory or WorkingDirectory()
        self._send(("make", self._blueprint, self._backend, str(self._directory.path)))
        self._receive(max(self._timeout, _START_UP))
        self._call("open", name, dict(parameters), stop_time, start_time)

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that queues these inputs from `buffer` for the next request."""
        number = self._writers
        self._writers += 1
        self._queued.append(("add_writer", list(variables)))
        return lambda: self._queued.append(("write", number, buffer.tobytes()))

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that waits for these variables, and puts them into `buffer`."""
        self._queued.append(("set_reader", list(variables)))

        def read() -> None:
            if self._request is None:
                self._send(("read",))
            buffer[:] = np.frombuffer(self._receive(self._timeout))

        return read

    def start(self) -> None:
        """Leaves initialisation."""
        self._call("start")
        self._started = True

    def step(self, time: float, length: float) -> None:
        """Sends a step off. Its outputs must be read before the next."""
        self._send(("step", time, length), ("read",))

    def hurry(self) -> None:
        """Gives the call under way a short grace. Later calls have their whole timeout again."""
        child, request = self._child, self._request
        if child and request:
            request.hurried_at = min(request.hurried_at, monotonic())
            child.shorten_wait(GRACE)

    def _terminate(self) -> None:
        if not self._started:
            return
        self._started = False
        if self._request:  # a step whose outputs were never read
            self._receive(self._timeout)
        self._queued = []
        self._call("end_run")

    def _free(self) -> None:
        """Lets the child terminate and free its FMU, each within the timeout, and ends it."""
        child = self._child
        if not child:
            return
        try:
            with suppress(Fault):  # `finish` reports these, and a failed model has said its cause
                if not self._failed:
                    self._terminate()
            if self._directory and not self._child_has_ended and not self._request:
                self._queued = []
                self._call("close")
        except Fault as fault:
            self.log.add(f"as it was freed, {fault}", WARNING)
        finally:
            self._reset()
            child.close()
        for name in self._directory.changed_links() if self._directory else ():
            self.log.add(
                f"{name} changed during the run, and is not among the files copied for the FMU. "
                "If the FMU writes it, remove it, or else parallel runs will share it",
                WARNING,
            )

    def written_files(self) -> dict[str, Path]:
        """Returns the files that are new or changed in the FMU's working directory."""
        return self._directory.written_files() if self._directory else {}

    def close(self) -> None:
        """Frees the FMU if that is still due, and removes its working directory."""
        try:
            self._free()
        finally:
            if self._directory:
                self._directory.close()
            self._directory = None


def cause_of_death(ending: ChildEnded, timeout: float, hurried: bool) -> str:
    """Returns why a child ended, as a clause."""
    if ending.timed_out and hurried:
        return f"it did not answer within {GRACE:g} s of the interruption, and was stopped"
    if ending.timed_out:
        return f"it did not answer within its timeout of {timeout:g} s, and was stopped"
    if ending.signal_name:
        return f"it crashed ({ending.signal_name.lower()})"
    return f"it ended its process with status {ending.status}"
