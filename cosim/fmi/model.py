"""What the master needs of anything that it steps."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.fmi.log import DISCARD, ERROR, FATAL, Log
from cosim.units import Unit

Array = NDArray[np.float64]
Transfer = Callable[[], None]
ParameterValue = float | int | bool | str
STATUS_NAMES = {DISCARD: "discard", ERROR: "error", FATAL: "fatal"}
TERMINATION_REQUEST = "it asked to terminate the simulation"


class Fault(Exception):
    """A model cannot go on. The master adds its name, the time and its log."""

    culprit: "Model | None" = None
    """The model to blame, if that may be another than the one that was called."""


@dataclass(frozen=True)
class Port:
    """A scalar variable of a model: an input, an output, a parameter or an internal one."""

    name: str
    unit: Unit | None = None
    start: ParameterValue | None = None
    description: str | None = None
    type: str = "Real"
    feedthrough: tuple[str, ...] | None = None
    """The inputs that change this output without time passing. None if any may."""
    choices: Mapping[str, int] = field(default_factory=dict)
    """The value of each item, if the type is an enumeration."""
    initial_inputs: tuple[str, ...] | None = None
    """The inputs on which this output depends during initialisation. None if it may on any."""
    minimum: float = -math.inf
    maximum: float = math.inf
    tunable: bool = False
    """Whether this parameter may change between steps."""
    computed: bool = False
    """Whether the initialisation computes it, so that a start value is a guess at most."""
    difference: bool = False
    """Whether it is declared a difference, with or without a unit."""
    unit_note: str | None = None
    """What was assumed, if its unit's name and definition disagree."""
    optional: bool = False
    """Whether the model decides for itself while this input is not bound."""


class Model(ABC):
    """Anything that the master can step.

    One use is, in this order: `launch`, `open`, any transfers, `start`, steps and transfers,
    `finish`, `close`. After `close` the model can be used again, and keeps nothing of its earlier
    use but `log`, which may be replaced before `launch`. Transfers last for one use.

    A method raises `Fault` if the model cannot go on. Any thread may call, one at a time.
    """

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
        """Begins whatever `open` would have to wait for."""

    @abstractmethod
    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float,
        start_time: float = 0.0,
    ) -> None:
        """Instantiates the model, sets the parameters and enters initialisation.

        Both times are in seconds on the model's own clock, which may start at any value.
        """

    @abstractmethod
    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that sets these inputs from `buffer`."""

    @abstractmethod
    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that gets these variables into `buffer`."""

    def start(self) -> None:  # noqa: B027
        """Leaves initialisation."""

    @abstractmethod
    def step(self, time: float, length: float) -> None:
        """Advances from `time` by `length`, both in seconds."""

    def hurry(self) -> None:  # noqa: B027
        """Gives up on the call under way if it hangs. A signal handler may call this."""

    def finish(self) -> None:  # noqa: B027
        """Ends the run after its last step, so that what the model says then reaches its log.

        It may be called in any state. No transfer or step may follow it.
        """

    def written_files(self) -> dict[str, Path]:
        """Returns the files that it has left in a working directory of its own, by their names."""
        return {}

    def close(self) -> None:  # noqa: B027
        """Releases everything, in any state. A second call does nothing."""
