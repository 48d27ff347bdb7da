"""The base of controllers written in Python, and the view of one as an FMI slave."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

import numpy as np

from cosim.errors import InputError, suggest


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


@dataclass(frozen=True)
class ControllerSpec:
    """All that it takes to make a controller anew, in this process or inside an FMU."""

    reference: str
    """The name of a `cosim.controllers` entry point."""
    settings: Mapping[str, Any]
    """Keyword arguments for the class, as plain JSON values."""

    def load_class(self) -> type[Controller]:
        known = entry_points(group="cosim.controllers")
        if self.reference not in known.names:
            hint = suggest(self.reference, sorted(known.names))
            raise InputError(f"No controller named {self.reference} is installed. {hint}")
        loaded: type[Controller] = known[self.reference].load()
        return loaded


class Slave:
    """A controller with all of its variables in one array, indexed by value reference."""

    def __init__(self, spec: ControllerSpec, warn: Callable[[str], None] = print) -> None:
        self.controller = spec.load_class()(**spec.settings)
        self.controller._report = warn
        self.variables: dict[str, Declaration] = {}
        self._places: dict[str, list[tuple[str, Any, tuple[int, ...]]]] = {
            causality: [] for causality in ("parameter", "input", "output")
        }
        namespaces = [*map(vars, reversed(type(self.controller).__mro__)), vars(self.controller)]
        attributes = {name: value for names in namespaces for name, value in names.items()}
        for name, declared in attributes.items():
            if isinstance(declared, Declaration):
                self._declare(name, declared)
        self.values = np.array([declared.start for declared in self.variables.values()])

    def _declare(self, name: str, declared: Declaration) -> None:
        first, shape = len(self.variables), declared.shape
        place = slice(first, first + math.prod(shape)) if shape else first
        self._places[declared.causality].append((name, place, shape))
        for index in np.ndindex(*shape):
            subscript = f"[{','.join(str(i + 1) for i in index)}]" if shape else ""
            self.variables[name + subscript] = declared

    def start(self) -> None:
        for causality in self._places:
            self._hand_over(causality)
        self.controller.start()
        self._collect_outputs()

    def step(self, time: float, length: float) -> None:
        self._hand_over("input")
        self.controller.step(time, length)
        self._collect_outputs()

    def _hand_over(self, causality: str) -> None:
        for name, place, shape in self._places[causality]:
            value = self.values[place].reshape(shape).copy() if shape else self.values.item(place)
            setattr(self.controller, name, value)

    def _collect_outputs(self) -> None:
        for name, place, shape in self._places["output"]:
            value = getattr(self.controller, name)
            self.values[place] = np.ravel(value) if shape else value
