"""The base class of controllers written in Python."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

CLOCK_SLACK = 1e-6
"""In s. It keeps a time that rounding left just short of a boundary on the boundary's far side."""


@dataclass(frozen=True)
class Declaration:
    causality: str
    unit: str | None
    description: str | None
    start: float
    shape: tuple[int, ...]
    difference: bool


def _declarer(causality: str) -> Callable[..., Any]:
    def declare(
        unit: str | None = None,
        description: str | None = None,
        *,
        start: float = 0.0,
        shape: tuple[int, ...] = (),
        difference: bool = False,
    ) -> Any:
        return Declaration(causality, unit, description, float(start), shape, difference)

    return declare


Input = _declarer("input")
Output = _declarer("output")
Parameter = _declarer("parameter")


class Controller:
    """Declare attributes as `Input(unit)`, `Output(unit)` or `Parameter(unit)`, and write `step`.

    Each then holds a float, or a NumPy array if it has a `shape`. A temperature difference is
    declared with `difference=True`, so that no offset is applied to it.
    """

    _report: Callable[[str], None] = staticmethod(print)

    def start(self) -> None:
        """Called once before the first step, when the parameters have their values."""

    def step(self, time: float, length: float) -> None:
        """Set the outputs that hold for `length` seconds from `time`."""
        raise NotImplementedError(f"{type(self).__name__} needs a method step(self, time, length)")

    def warn(self, message: str) -> None:
        """Show a message after the run, and keep it in the summary."""
        self._report(message)
