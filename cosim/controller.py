"""The base class of controllers written in Python, and the declarations of their variables."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

CLOCK_SLACK = 1e-6
"""In s. It keeps a time that rounding left just short of a boundary on the boundary's far side."""


@dataclass(frozen=True)
class Declaration:
    """A controller's variable, as `Input`, `Output` or `Parameter` declared it."""

    causality: str
    unit: str | None
    description: str | None
    start: float | str
    shape: tuple[int, ...]
    difference: bool

    @property
    def type(self) -> str:
        """The FMI type: "Real" or "String"."""
        return "String" if isinstance(self.start, str) else "Real"


def Input(
    unit: str | None = None,
    description: str | None = None,
    *,
    start: float = 0.0,
    shape: tuple[int, ...] = (),
    difference: bool = False,
) -> Any:
    """Declares an attribute that holds a signal's present value whenever `step` is called.

    Args:
        unit: The unit in which the controller wants the value, such as "degC" or "m3/s". The
            signal is converted to it. Without a unit, nothing is converted.
        description: A line about the variable, for the FMU's description.
        start: The value until a signal gives one.
        shape: The shape of a NumPy array, such as `(3,)`. Its elements are named `T[1]`, `T[2]`
            and so on. By default the attribute is a float.
        difference: Whether it is a temperature difference, which is converted with no offset.
    """
    return Declaration("input", unit, description, _number(start), shape, difference)


def Output(
    unit: str | None = None,
    description: str | None = None,
    *,
    start: float = 0.0,
    shape: tuple[int, ...] = (),
    difference: bool = False,
) -> Any:
    """Declares an attribute that the controller sets. It keeps its value until it is set again.

    Args:
        unit: The unit in which the controller gives the value, such as "kW". It is converted to
            that of whatever reads it. Without a unit, nothing is converted.
        description: A line about the variable, for the FMU's description.
        start: The value until the controller sets one.
        shape: The shape of a NumPy array, such as `(3,)`. Its elements are named `y[1]`, `y[2]`
            and so on. By default the attribute is a float.
        difference: Whether it is a temperature difference, which is converted with no offset.
    """
    return Declaration("output", unit, description, _number(start), shape, difference)


def Parameter(
    unit: str | None = None,
    description: str | None = None,
    *,
    start: float | str = 0.0,
    shape: tuple[int, ...] = (),
    difference: bool = False,
) -> Any:
    """Declares a number or a text that the experiment's `parameters` can set for the whole run.

    The attribute has its value from the controller's `start` on.

    Args:
        unit: The unit of a number, such as "K". The experiment gives the value in this unit.
        description: A line about the variable, for the FMU's description.
        start: The value if the experiment gives none. A text, as in
            `Parameter(start="gains.csv")`, makes it a text parameter, with no unit and no shape.
        shape: The shape of a NumPy array, such as `(3,)`. Its elements are named `k[1]`, `k[2]`
            and so on. By default the attribute is a single value.
        difference: Whether it is a temperature difference.
    """
    if not isinstance(start, str) or unit or shape:
        start = _number(start)
    return Declaration("parameter", unit, description, start, shape, difference)


def _number(start: float | str) -> float:
    try:
        return float(start)
    except ValueError:
        raise ValueError(
            f"start={start!r} is not a number. "
            "Only a Parameter with no unit and no shape can hold a text."
        ) from None


class Controller:
    """The base class of a controller written in Python.

    Declare its variables as class attributes with `Input`, `Output` and `Parameter`, and write
    `step`. Each run makes a new instance, and calls `start`, then `step` once per period, then
    `finish`.

    Example:
        ```python
        class Damper(Controller):
            gain = Parameter("1", start=0.5)
            T = Input("degC")
            flow = Output("m3/s")

            def step(self, time, length):
                self.flow = max(self.gain * (22 - self.T), 0)
        ```
    """

    _report: Callable[[str], None] = staticmethod(print)

    @cached_property
    def run_start(self) -> datetime:
        """The date and time at which `time` is 0. It can be read from `start` on."""
        raise AttributeError(
            "run_start is not known. Read it from start() on, and do not assign to it. "
            "In another FMI tool, set the parameter cosim.run_start, as in 2013-01-15T08:00."
        )

    def start(self) -> None:
        """Prepares the run. It is called once, when the parameters have their values."""

    def step(self, time: float, length: float) -> None:
        """Reads the inputs, and sets the outputs for one period.

        Args:
            time: The seconds since the run's start.
            length: The seconds for which the outputs hold.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method step(self, time, length)")

    def finish(self) -> None:
        """Ends the run: the place to close files, or to save what was learned.

        It is called once if `start` was, also when the run fails, is cut short or is reset.
        An exception in it fails the run.
        """

    def warn(self, message: str) -> None:
        """Adds a note that is shown after the run, and kept in its summary.

        Args:
            message: The note. Repeats of it are counted.
        """
        self._report(message)
