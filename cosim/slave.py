"""The base of controllers written in Python, and the view of one as an FMI slave."""

import math
import sys
import traceback
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from cosim import files
from cosim.errors import InputError, RunError, suggest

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


def remembered(key: Iterable[str | bytes], make: Callable[[], bytes]) -> bytes:
    """What `make` gives, from the cache if it has been made for the same key before."""
    path = files.cache_folder() / f"{files.digest(key)[:32]}.gz"
    with suppress(OSError, zlib.error):
        return zlib.decompress(path.read_bytes(), wbits=31)
    content = make()
    with suppress(RunError), files.writing(path) as partial:
        partial.write_bytes(zlib.compress(content, level=1, wbits=31))
    return content


@dataclass(frozen=True)
class ControllerSpec:
    """All that it takes to make a controller anew, in this process or inside an FMU."""

    reference: str
    """The name of a `cosim.controllers` entry point, or of a class in `file`; there "" will do."""
    settings: Mapping[str, Any]
    """Keyword arguments for the class, as plain JSON values."""
    file: str | None = None

    def load_class(self) -> type[Controller]:
        if self.file is None:
            known = _installed()
            if self.reference not in known:
                hint = suggest(self.reference, sorted(known))
                raise InputError(f"No controller named {self.reference} is installed. {hint}")
            loaded: type[Controller] = known[self.reference].load()
            return loaded
        classes = _classes_in(Path(self.file))
        if self.reference in classes or (not self.reference and len(classes) == 1):
            return classes.get(self.reference) or next(iter(classes.values()))
        if not classes:
            raise InputError(f"{self.file} defines no subclass of cosim.Controller.")
        raise InputError(
            f"{self.file}: name the controller as file.py:Class. {suggest(self.reference, classes)}"
        )

    def make(self) -> Controller:
        kind = self.load_class()
        with _blamed_on(self.file):
            return kind(**self.settings)


@cache
def _installed() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="cosim.controllers")}


def _classes_in(file: Path) -> dict[str, type[Controller]]:
    folder = str(file.parent)
    sys.path.append(folder)  # for the modules beside it
    try:
        with _blamed_on(str(file)):
            module = ModuleType(f"cosim_controller_{abs(hash(file))}")
            module.__file__, sys.modules[module.__name__] = str(file), module
            exec(compile(file.read_bytes(), file, "exec"), vars(module))
    finally:
        sys.path.remove(folder)
    return {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type)
        and issubclass(value, Controller)
        and value.__module__ == module.__name__
    }


@contextmanager
def _blamed_on(file: str | None) -> Iterator[None]:
    """Reports an exception from a user's file by its line."""
    try:
        yield
    except Exception as error:
        if file is None:
            raise
        frames = traceback.extract_tb(error.__traceback__)
        lines = [getattr(error, "lineno", None), *(f.lineno for f in frames if f.filename == file)]
        place = f"{file}:{lines[-1]}" if lines[-1] else file
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None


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
