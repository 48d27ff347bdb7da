"""Presents a controller as an FMI slave."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cosim.controller import Declaration
from cosim.slave.spec import ControllerSpec


class Slave:
    """A controller with all of its variables in one array, indexed by value reference."""

    def __init__(self, spec: ControllerSpec, warn: Callable[[str], None] = print) -> None:
        self.controller = spec.make()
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
        for name, start in spec.starts.items():
            self.variables[name] = replace(self.variables[name], start=float(start))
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

    def finish(self) -> None:
        """Ends the controller's run."""

    def _hand_over(self, causality: str) -> None:
        for name, place, shape in self._places[causality]:
            value = self.values[place].reshape(shape).copy() if shape else self.values.item(place)
            setattr(self.controller, name, value)

    def _collect_outputs(self) -> None:
        for name, place, shape in self._places["output"]:
            value = getattr(self.controller, name)
            self.values[place] = np.ravel(value) if shape else value
