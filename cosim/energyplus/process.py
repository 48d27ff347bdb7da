"""The engine in a child process, so that its crash or hang cannot take cosim along."""

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from cosim.child_process import GRACE, ChildEnded, ChildProcess, cause_of_death
from cosim.energyplus.child import Actuator, Day, Job, Reading
from cosim.energyplus.messages import errors, quoted, read_messages
from cosim.fmi.model import Array, Fault

_LONGEST_WAIT = 1800.0  # s, unless a caller gives its own; a large building takes minutes to size


class EngineProcess(ExitStack):
    """One use of the engine that is installed in `engine`. Close it to end that.

    A method raises `Fault` if the engine fails, with its own lines.

    Attributes:
        folder: Where the engine works, until this is closed.
        days: Those whose noon the engine has passed.
    """

    def __init__(self, engine: Path) -> None:
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="cosim-")))
        self.days: list[Day] = []
        self.has_ended = False
        self._engine, self._is_hurried = str(engine), False
        self._child = ChildProcess("cosim.energyplus.child")
        self.callback(self._child.close)

    def version(self) -> str:
        """Returns the engine's version, such as 25.2.0-cf7368216c."""
        self._child.send((self._engine, None))
        return str(self._answer(_LONGEST_WAIT))

    def begin(
        self,
        arguments: Sequence[str],
        readings: Sequence[Reading] = (),
        actuators: Sequence[Actuator] = (),
        lists_only: bool = False,
    ) -> None:
        """Starts the engine with these command-line arguments, without waiting for it."""
        job = Job(str(self.folder), arguments, readings, actuators, lists_only)
        self._child.send((self._engine, job))

    def listing(self) -> list[tuple[str, str, str, str, str, float]]:
        """Returns the kind, name, key, control type, unit and value of all that can be bound."""
        return list(self._answer(_LONGEST_WAIT))

    def first_values(self, timeout: float = _LONGEST_WAIT) -> Array:
        """Waits until the engine has warmed up, and returns the readings then."""
        rows, _ = self._answer(timeout)
        return np.array(rows[0], dtype=float)

    def advance(
        self, steps: int, commands: Sequence[float], timeout: float = _LONGEST_WAIT
    ) -> Array:
        """Takes steps, and returns each one's readings. A command of NaN releases its actuator."""
        self._child.send((steps, commands))
        rows, days = self._answer(timeout)
        self.days += days
        return np.array(rows, dtype=float)

    def end(self, timeout: float = _LONGEST_WAIT) -> None:
        """Stops the engine where it is, and waits until it has written its reports."""
        if not self.has_ended:
            self._child.send((0, ()))
            kind, status = self._receive(timeout)
            if kind == "ended" and status:
                raise self._stopped()

    def hurry(self) -> None:
        """Gives the call under way a short grace."""
        self._is_hurried = True
        self._child.shorten_wait(GRACE)

    def _answer(self, timeout: float) -> Any:
        kind, content = self._receive(timeout)
        if kind == "ended":
            raise self._stopped()
        return content

    def _receive(self, timeout: float) -> tuple[str, Any]:
        self._is_hurried = False
        try:
            kind, content = self._child.receive(timeout)
        except ChildEnded as ending:
            self.has_ended = True
            cause = cause_of_death(ending, timeout, self._is_hurried)
            raise Fault(cause + self._last_lines()) from None
        self.has_ended = kind == "ended"
        return kind, content

    def _stopped(self) -> Fault:
        return Fault("EnergyPlus stopped" + (self._last_lines() or ", and gave no cause"))

    def _last_lines(self) -> str:
        if found := errors(read_messages(self.folder)):
            return f". It says:{quoted(found)}"
        printed = self._child.last_words().strip().splitlines()[-3:]
        return ". It printed:" + "".join(f"\n  {line}" for line in printed) if printed else ""
