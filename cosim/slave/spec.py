"""Names a controller, and loads its class."""

import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from cosim.controller import Controller
from cosim.errors import InputError, suggest


@dataclass(frozen=True)
class ControllerSpec:
    """All that it takes to make a controller anew, in this process or inside an FMU."""

    reference: str
    """The name of a `cosim.controllers` entry point, or of a class in `file`; there "" will do."""
    settings: Mapping[str, Any]
    """Keyword arguments for the class, as plain JSON values."""
    file: str | None = None
    starts: Mapping[str, float | str] = field(default_factory=dict)
    """Values that replace the declared start values, by scalar variable name."""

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
