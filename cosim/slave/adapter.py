"""Presents a controller as an FMI slave."""

import importlib
import inspect
import math
import traceback
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from cosim.controller import Controller, Declaration, Parameter
from cosim.errors import InputError, suggest
from cosim.slave.companions import remedy_if_not_packed
from cosim.slave.hooks import has_finish_hook, takes_run_start
from cosim.slave.spec import ControllerSpec

RUN_START = "cosim.run_start"
"""The text parameter that gives a user's controller its `run_start`, in ISO 8601."""

_MACHINERY = (str(Path(__file__).parent), str(Path(importlib.__file__).parent), "<frozen import")


class Slave:
    """A new instance of a controller, with its variables numbered by value reference.

    Attributes:
        variables: Each scalar variable by its name, in the order of the value references.
        values: The numbers, by value reference. A text's place holds NaN.
        texts: The text parameters, by name.
    """

    def __init__(self, spec: ControllerSpec, warn: Callable[[str], None] = print) -> None:
        self.controller, self._scope = spec.make()
        self.controller._report = self._warn = warn
        self._started = False
        self.variables: dict[str, Declaration] = {}
        self._places: dict[str, list[tuple[str, Any, tuple[int, ...]]]] = {
            causality: [] for causality in ("parameter", "input", "output")
        }
        classes = [kind for kind in type(self.controller).__mro__ if kind is not Controller]
        namespaces = [*map(vars, reversed(classes)), vars(self.controller)]
        attributes = {name: value for names in namespaces for name, value in names.items()}
        for name, declared in attributes.items():
            if isinstance(declared, Declaration):
                self._declare(name, declared)
        if spec.file:
            self._declare(RUN_START, Parameter(None, "The date and time at time 0", start=""))
        self._replace_starts(spec.starts)
        starts = {name: declared.start for name, declared in self.variables.items()}
        self.texts = {name: start for name, start in starts.items() if isinstance(start, str)}
        self.values = np.array([math.nan if n in self.texts else starts[n] for n in starts])

    def _declare(self, name: str, declared: Declaration) -> None:
        first, shape = len(self.variables), declared.shape
        if declared.type == "Real":
            place = slice(first, first + math.prod(shape)) if shape else first
            self._places[declared.causality].append((name, place, shape))
        for index in np.ndindex(*shape):
            subscript = f"[{','.join(str(i + 1) for i in index)}]" if shape else ""
            self.variables[name + subscript] = declared

    def _replace_starts(self, starts: Mapping[str, float | str]) -> None:
        for name, start in starts.items():
            if name not in self.variables:
                raise InputError(f"The controller has no {name}. {suggest(name, self.variables)}")
            declared = self.variables[name]
            try:
                typed = str(start) if declared.type == "String" else float(start)
            except (TypeError, ValueError):
                raise InputError(f"The controller's {name} is a number, not {start!r}.") from None
            self.variables[name] = replace(declared, start=typed)

    def interface(self) -> list[tuple[str, str, str, str | None, bool]]:
        """Returns each variable's name, causality, type, unit, and whether it is a difference."""
        return [
            (name, d.causality, d.type, d.unit or None, d.type == "Real" and bool(d.difference))
            for name, d in self.variables.items()
            if name != RUN_START
        ]

    def require_interface(self, expected: list[tuple[str, str, str, str | None, bool]]) -> None:
        """Checks that the value references still mean what the caller takes them to mean.

        Raises:
            InputError: The controller now declares other variables, or in another order.
        """
        for now, before in zip_longest(self.interface(), expected):
            if now != before:
                raise InputError(
                    f"The controller's variables have changed, first at {(now or before)[0]}. "
                    "Set the simulation up again, or build the FMU again."
                )

    def start(self) -> None:
        """Gives the controller its start values, and calls its `start`."""
        with self._scope:
            for causality in self._places:
                self._hand_over(causality)
            for name, text in self.texts.items():
                if name != RUN_START:
                    setattr(self.controller, name, text)
                elif text and takes_run_start(self.controller):
                    self.controller.run_start = datetime.fromisoformat(text)
            self._started = True
            self.controller.start()
            self._collect_outputs()

    def step(self, time: float, length: float) -> None:
        """Gives the controller its inputs, calls its `step`, and takes its outputs."""
        with self._scope:
            self._hand_over("input")
            self.controller.step(time, length)
            self._collect_outputs()

    def finish(self) -> None:
        """Calls the controller's `finish`, if it was started and has not been finished."""
        was_started, self._started = self._started, False
        if not was_started or not has_finish_hook(self.controller):
            return
        try:
            inspect.signature(self.controller.finish).bind()
        except TypeError:
            self._warn("finish() was not called at the end, because it takes arguments.")
            return
        with self._scope:
            self.controller.finish()

    def _hand_over(self, causality: str) -> None:
        for name, place, shape in self._places[causality]:
            value = self.values[place].reshape(shape).copy() if shape else self.values.item(place)
            setattr(self.controller, name, value)

    def _collect_outputs(self) -> None:
        for name, place, shape in self._places["output"]:
            value = getattr(self.controller, name)
            self.values[place] = np.ravel(value) if shape else value


def explain(error: BaseException, file: str | None) -> list[str]:
    """Returns the last lines of the traceback of an exception in the controller from `file`."""
    frames = traceback.extract_tb(error.__traceback__)[1:]  # without the frame that caught it
    shown = [frame for frame in frames if not frame.filename.startswith(_MACHINERY)][-3:]
    text = "".join([*traceback.format_list(shown), *traceback.format_exception_only(error)])
    return [*text.splitlines(), *remedy_if_not_packed(file, error)]
