"""A co-simulation: components that exchange named signals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cosim.fmi.model import Model, ParameterValue
from cosim.master.arithmetic import Arithmetic
from cosim.units import Unit


@dataclass(frozen=True)
class Component:
    """A model, with the signals that it reads and owns, and when it steps."""

    name: str
    model: Model
    inputs: Mapping[str, str | float | Arithmetic] = field(default_factory=dict)
    """For each variable, a signal's name, a constant, or arithmetic of signals."""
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
    gauss_seidel: bool = False
    """Whether the plants that step after it in a tick get its new outputs."""
    units: Mapping[str, Unit] = field(default_factory=dict)
    """Of variables, in place of any that the model declares."""
    group: str = ""
    """Under which name it is drawn, together with its like. A formula has none."""
    start_time: float = 0.0
    """What its own clock shows when the run's shows zero, in s."""
    only_in_warm_up: bool = False

    def unit_of(self, variable: str) -> Unit | None:
        """Returns a variable's unit, or None if it has none."""
        port = self.model.inputs.get(variable) or self.model.readable[variable]
        return self.units.get(variable, port.unit)

    @property
    def signals_read(self) -> list[str]:
        """The signals that its inputs are bound to."""
        return [signal for variable in self.inputs for signal in self.signals_into(variable)]

    def signals_into(self, variable: str) -> Sequence[str]:
        """Returns the signals from which an input takes its value."""
        source = self.inputs[variable]
        if isinstance(source, Arithmetic):
            return source.signals
        return (source,) if isinstance(source, str) else ()

    def stop_tick(self, ticks: int) -> int:
        """Returns the tick at which its last step ends, in a run of `ticks`."""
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
    """All that the master runs: components, a time span, and what to record."""

    components: Sequence[Component]
    step: float
    """Seconds a tick."""
    ticks: int
    columns: Sequence[Column]
    units: Mapping[str, Unit] = field(default_factory=dict)
    """The units of signals that do not take that of their variable."""
    callers: Sequence[str] = ()
    """The names of the components through which a program sets signals between steps."""
    warm_up_ticks: int = 0
    """How many steps come before tick zero. They are not recorded."""
