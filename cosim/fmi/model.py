"""What the master needs of anything that it steps."""

import textwrap
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cosim.units import Unit

Array = NDArray[np.float64]
Transfer = Callable[[], None]
ParameterValue = float | int | bool | str
OK, WARNING, DISCARD, ERROR, FATAL = range(5)
TERMINATION_REQUEST = "it asked to terminate the simulation"


class Fault(Exception):
    """A model cannot go on. The master adds its name, the time and its log."""


@dataclass(frozen=True)
class Port:
    name: str
    unit: Unit | None = None
    start: ParameterValue | None = None
    description: str | None = None
    type: str = "Real"
    feedthrough: tuple[str, ...] | None = None
    """The inputs that change this output without time passing. None if any may."""
    choices: Mapping[str, int] = field(default_factory=dict)
    """Of an enumeration."""


class Log:
    """A model's last lines, and its first distinct warnings with their counts."""

    KEPT_LINES = 8
    KEPT_WARNINGS = 20
    WARNING_LENGTH = 240

    def __init__(self) -> None:
        self._lines: deque[str] = deque(maxlen=self.KEPT_LINES)
        self._errors: deque[str] = deque(maxlen=self.KEPT_LINES)
        self.warnings: Counter[str] = Counter()

    def add(self, message: str, status: int = OK) -> None:
        lines = [line for line in message.splitlines() if line.strip()]
        self._lines.extend(lines)
        if status >= ERROR:
            self._errors.extend(lines)
        elif status == WARNING:
            text = textwrap.shorten(message, self.WARNING_LENGTH, placeholder=" …")
            if text in self.warnings or len(self.warnings) < self.KEPT_WARNINGS:
                self.warnings[text] += 1

    def last_lines(self) -> list[str]:
        """With the last errors before them, which some FMUs bury under statistics."""
        return [*(line for line in self._errors if line not in self._lines), *self._lines]


class Model(ABC):
    """Used once, in this order: launch, open, any transfers, start, steps and transfers, close."""

    def __init__(
        self,
        inputs: Sequence[Port],
        outputs: Sequence[Port],
        parameters: Sequence[Port] = (),
        internals: Sequence[Port] = (),
    ) -> None:
        self.inputs = {port.name: port for port in inputs}
        self.outputs = {port.name: port for port in outputs}
        self.parameters = {port.name: port for port in parameters}
        self.readable = self.outputs | {port.name: port for port in internals}
        self.log = Log()

    def launch(self) -> None:  # noqa: B027
        """Begin whatever `open` would have to wait for."""

    @abstractmethod
    def open(self, name: str, parameters: Mapping[str, ParameterValue], stop_time: float) -> None:
        """Instantiate, set the parameters and enter initialisation."""

    @abstractmethod
    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """A function that sets these inputs from `buffer`."""

    @abstractmethod
    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """A function that gets these outputs into `buffer`."""

    def start(self) -> None:  # noqa: B027
        """Leave initialisation."""

    @abstractmethod
    def step(self, time: float, length: float) -> None: ...

    def hurry(self) -> None:  # noqa: B027
        """The user wants to stop, so give up on a call that hangs."""

    def close(self) -> None:  # noqa: B027
        """Release everything, whatever state the model is in."""
