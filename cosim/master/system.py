"""A co-simulation: components that exchange named signals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cosim.fmi.model import Model, ParameterValue
from cosim.units import Unit


@dataclass(frozen=True)
class Component:
    name: str
    model: Model
    inputs: Mapping[str, str | float] = field(default_factory=dict)
    """For each variable, a signal's name or a constant."""
    outputs: Mapping[str, str] = field(default_factory=dict)
    """For each signal that the component owns, its variable."""
    parameters: Mapping[str, ParameterValue] = field(default_factory=dict)
    period: int = 1
    """In ticks."""
    phase: int = 0
    """The ticks of a period that have passed at the start. They shorten the first step."""
    immediate: bool = False
    """What it outputs after a step holds from that step's start, as a command does.

    Otherwise it is the state at the step's end, as with a plant.
    """
    eager: bool = False
    """Gauss-Seidel: the plants that step after it in a tick get its new outputs."""
    units: Mapping[str, Unit] = field(default_factory=dict)
    """Of variables for which the model declares none."""
    group: str = ""
    """Under which name it is drawn, together with its like. A formula has none."""

    def unit_of(self, variable: str) -> Unit | None:
        port = self.model.inputs.get(variable) or self.model.readable[variable]
        return self.units.get(variable, port.unit)

    def stop_tick(self, ticks: int) -> int:
        """Where the last step of a run of `ticks` ends."""
        return ticks + -(ticks + self.phase) % self.period


@dataclass(frozen=True)
class Column:
    """A recorded series: the sum of some signals, or its mean rate of change over each step."""

    name: str
    signals: Sequence[str]
    rate: bool = False
    unit: Unit | None = None
    """By default that of the first signal."""


@dataclass(frozen=True)
class System:
    components: Sequence[Component]
    step: float
    """Seconds a tick."""
    ticks: int
    columns: Sequence[Column]
    units: Mapping[str, Unit] = field(default_factory=dict)
    """The units of signals that do not take that of their variable."""
