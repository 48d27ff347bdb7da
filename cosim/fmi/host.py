"""A child process that runs isolated FMUs, and the requests to it. `child.py` is its other side."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic
from typing import Any

from cosim.child_process import ChildEnded, ChildProcess
from cosim.fmi.model import Model
from cosim.fmi.stretch import shared

PROGRESS = "progress"
"""A file in the child's folder, with two integers: whose turn it is, and how many have begun."""
NOBODY = 0
STRETCH = "stretch"
"""The file there that holds a `Stretch`."""

Call = tuple[Any, ...]
"""The name of a method in `child.py`, and its arguments."""


@dataclass(eq=False)
class Guest:
    """A model's place in a host, for one use."""

    model: Model
    number: int
    name: str = ""
    timeout: float = math.inf
    """The seconds that its calls may take."""
    is_due: bool = False
    """Whether it has made calls, and has not taken their answer."""
    answer: tuple[str, Any] | None = None
    has_finished: bool = False


@dataclass
class HostEnded(Exception):
    """The process has crashed, exited or been stopped."""

    how: ChildEnded
    culprit: Guest = field(repr=False)
    """Whose turn it was."""


class Host:
    """Runs the FMUs of its guests in one process, which lasts from the first to the last of them.

    Calls wait until every guest has made some, or until one needs its answer. They then go as one
    request, so a step of many FMUs costs one round trip.
    """

    def __init__(self) -> None:
        self.guests: dict[int, Guest] = {}
        self.ending: HostEnded | None = None
        self._unsent: list[tuple[int, list[Call]]] = []
        self._is_busy = False
        self._waiter: Guest | None = None
        self._watched: tuple[object, float] = None, 0.0
        """What the child was last seen to be doing, and since when."""

    @property
    def folder(self) -> Path:
        """The temporary folder of the process."""
        return self._child.folder

    def join(self, model: Model) -> Guest:
        """Gives a model a place. The first starts the process, without waiting for it."""
        if not self.guests:
            self._start()
        guest = Guest(model, max(self.guests, default=NOBODY) + 1)
        self.guests[guest.number] = guest
        return guest

    def leave(self, guest: Guest) -> None:
        """Gives a place up. The last ends the process."""
        del self.guests[guest.number]
        if not self.guests:
            self._child.close()
            del self._progress

    def submit(self, guest: Guest, calls: list[Call]) -> None:
        """Has the calls carried out in their order. The guest must not be due an answer."""
        guest.is_due = True
        self._unsent.append((guest.number, calls))
        if len(self._unsent) == len(self.guests):
            self._send()

    def answer(self, guest: Guest) -> tuple[str, Any]:
        """Waits for the outcome of a guest's calls, and logs whatever arrives before it.

        Raises:
            HostEnded: The process ended first.
        """
        try:
            while guest.answer is None:
                if self.ending:
                    raise self.ending
                if not self._is_busy:
                    self._send()
                self._receive(guest)
            return guest.answer
        finally:
            guest.answer, guest.is_due = None, False

    def _start(self) -> None:
        self.ending, self._unsent, self._is_busy = None, [], False
        self._child = ChildProcess("cosim.fmi.child", self._is_overdue)
        self._progress = memoryview(shared(self.folder / PROGRESS, 16)).cast("q")

    def _send(self) -> None:
        self._child.send(self._unsent)
        self._unsent, self._is_busy = [], True

    def _receive(self, waiter: Guest) -> None:
        """Hands the answers to the request under way to their guests."""
        guests, self._waiter = self.guests, waiter
        try:
            while (message := self._child.receive())[0] != "answers":
                kind, number, *content = message
                log = guests[number].model.log
                (log.add if kind == "log" else log.add_printed)(*content)
        except ChildEnded as how:
            culprit = guests.get(self._progress[0], waiter)
            for text in self._child.take_printed():
                culprit.model.log.add_printed(text)
            self.ending = HostEnded(how, culprit)
            return
        except BaseException:  # such as Ctrl-C, after which the next message cannot be found
            self._child.kill()
            self.ending = HostEnded(ChildEnded(status=0, timed_out=True), waiter)
            raise
        finally:
            self._waiter = None
        self._is_busy = False
        for number, answer in message[1].items():
            guests[number].answer = answer

    def _is_overdue(self) -> bool:
        """Whether the guest whose turn it is has kept the master waiting for too long.

        The child's watcher calls this every so often, so that the steps need not read a clock.
        """
        if (waiter := self._waiter) is None:
            self._watched = None, 0.0
            return False
        number, turns = self._progress
        guest = self.guests.get(number, waiter)
        if (seen := (number, turns, guest.timeout)) != self._watched[0]:
            self._watched = seen, monotonic()
        return monotonic() > self._watched[1] + guest.timeout
