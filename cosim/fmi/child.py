"""The child process of isolated FMUs. `host.py` is the master's side."""

import ctypes
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cosim.child_process import ParentConnection
from cosim.errors import InputError
from cosim.fmi.backends import in_process
from cosim.fmi.host import NOBODY, PROGRESS, STRETCH, Call
from cosim.fmi.log import OK, Log
from cosim.fmi.model import Array, Fault, ParameterValue, Transfer
from cosim.fmi.package import Blueprint
from cosim.fmi.sharing import only_computes
from cosim.fmi.stretch import Exchange, Fmu, Link, Places, Stretch, shared


class _ForwardedLog(Log):
    """Sends each message to the master at once, before a crash can lose it."""

    def __init__(self, parent: ParentConnection, number: int) -> None:
        super().__init__()
        self._parent, self._number = parent, number

    def add(self, message: str, status: int = OK) -> None:
        super().add(message, status)
        self._parent.send(("log", self._number, message, status))


class _Server:
    """Carries out one FMU's calls. Each is the name of a method, and its arguments."""

    def __init__(self, process: "_Process", number: int) -> None:
        self.number = number
        self.directory: int | str = "."
        """Its working directory, where possible as a descriptor, which is quicker to enter."""
        self.uses_files = True
        self._process = process
        self._model: Any = None
        self._writers: list[tuple[Transfer, Array]] = []

    def answer(self, calls: Sequence[Call]) -> tuple[str, Any]:
        """Returns how the calls went, with the result of the last or the cause."""
        try:
            for call in calls:
                result = getattr(self, call[0])(*call[1:])
        except Fault as fault:
            return "fault", str(fault)
        except InputError as refusal:
            return "refusal", str(refusal)
        return "done", result

    def make(self, blueprint: Blueprint, backend: str, directory: str) -> None:
        self.directory = os.open(directory, os.O_RDONLY) if sys.platform == "linux" else directory
        self.uses_files = not only_computes(blueprint)
        os.chdir(directory)
        self._model = in_process(blueprint, backend)
        self._model.log = _ForwardedLog(self._process.parent, self.number)

    def open(self, name: str, parameters: dict[str, ParameterValue], *times: float) -> None:
        self._model.open(name, parameters, *times)

    def add_writer(self, variables: Sequence[str]) -> None:
        buffer = np.empty(len(variables))
        self._writers.append((self._model.writer(variables, buffer), buffer))

    def set_reader(self, variables: Sequence[str]) -> None:
        self._outputs = np.empty(len(variables))
        self._read_outputs = self._model.reader(variables, self._outputs)

    def write(self, writer: int, values: list[float]) -> None:
        write, buffer = self._writers[writer]
        buffer[:] = values
        write()

    def read(self) -> Any:
        self._read_outputs()
        return self._outputs.tolist()

    def start(self) -> None:
        self._model.start()

    def step(self, time: float, length: float) -> Any:
        self._model.step(time, length)
        self._read_outputs()
        return self._outputs.tolist()

    def form_team(self, links: dict[int, Link], given: Places, step: float, width: int) -> None:
        process = self._process
        fmus = [process.servers[number].linked(link) for number, link in links.items()]
        stretch = Stretch(process.folder / STRETCH, width)
        self.run_stretch = Exchange(stretch, fmus, given, step).run

    def linked(self, link: Link) -> Fmu:
        """Returns the FMU with the master's own writer and reader, which are the latest."""
        write, inputs = self._writers[-1]
        turn_to, advance, read = self._process.turn_to, self._model.step, self._read_outputs

        def step(time: float, length: float) -> None:
            turn_to(self)
            if inputs.size:
                write()
            advance(time, length)
            read()

        return Fmu(link, inputs, self._outputs, step)

    def end_run(self) -> None:
        try:
            self._model.end_run()
        finally:
            _flush_files()

    def close(self) -> None:
        if self._model:
            self._model.close()
        _flush_files()


def _flush_files() -> None:
    """Writes out the files that an FMU has left open."""
    if sys.platform != "win32":
        ctypes.CDLL(None).fflush(None)


class _Process:
    """Gives the FMUs their turns, each with its own working directory and its own printed text."""

    def __init__(self, parent: ParentConnection) -> None:
        self.parent, self.folder = parent, Path(os.environ["TMPDIR"])
        self.servers: dict[int, _Server] = {}
        self._progress = memoryview(shared(self.folder / PROGRESS)).cast("q")
        self._last: _Server | None = None
        """The FMU whose directory this is and whose printed text may be waiting, if any."""

    def answer(self, request: Sequence[tuple[int, Sequence[Call]]]) -> dict[int, tuple[str, Any]]:
        """Returns the answer to each FMU's calls."""
        answers = {}
        for number, calls in request:
            if number not in self.servers:
                self.servers[number] = _Server(self, number)
            self.turn_to(self.servers[number])
            answers[number] = self.servers[number].answer(calls)
        self._forward_printed()
        self._progress[0] = NOBODY
        return answers

    def turn_to(self, server: _Server) -> None:
        """Tells the master's side whom to blame from now on."""
        if server is not self._last:
            if self._last:
                self._forward_printed()
            # Those two system calls take as long as the step of a small FMU.
            self._last = server if server.uses_files else None
            if self._last:
                os.chdir(server.directory)
        self._progress[0] = server.number
        self._progress[1] += 1

    def _forward_printed(self) -> None:
        if self._last and self.parent.has_printed():
            for text in self.parent.take_printed():
                self.parent.send(("printed", self._last.number, text))


def main() -> None:
    """Answers each request, until the master closes."""
    parent, process = ParentConnection(), None
    np.seterr(invalid="ignore")  # in the test for outputs that are not finite
    for request in parent.requests():
        process = process or _Process(parent)  # whose files the master has made by now
        parent.send(("answers", process.answer(request)))
    os._exit(0)  # some FMUs crash while their library is unloaded at exit
