"""Names a controller, and loads its class."""

import traceback
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from cosim.controller import Controller
from cosim.errors import InputError, suggest
from cosim.slave.companions import remedy_if_not_packed
from cosim.slave.scope import ImportScope

Scope = AbstractContextManager[None]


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
        """Returns the controller's class, to be looked at. Instances come from `make`."""
        return self._load()[0]

    def make(self) -> tuple[Controller, Scope]:
        """Returns a new controller, and the scope inside which its methods must be called.

        A user's file is read anew, with the modules that it imports from its folder.

        Raises:
            InputError: The class is not found, or the user's code raised an exception.
        """
        kind, scope = self._load()
        with scope, _blamed_on(self.file):
            return kind(**self.settings), scope

    def _load(self) -> tuple[type[Controller], Scope]:
        if self.file is None:
            known = _installed()
            if self.reference not in known:
                hint = suggest(self.reference, sorted(known))
                raise InputError(f"No controller named {self.reference} is installed. {hint}")
            return known[self.reference].load(), nullcontext()
        file = Path(self.file).absolute()
        scope = ImportScope(file.parent)
        with scope, _blamed_on(self.file):
            module = scope.execute(file)
        classes = {
            name: value
            for name, value in vars(module).items()
            if isinstance(value, type)
            and issubclass(value, Controller)
            and value.__module__ == module.__name__
        }
        if self.reference in classes or (not self.reference and len(classes) == 1):
            return classes.get(self.reference) or next(iter(classes.values())), scope
        if not classes:
            raise InputError(f"{self.file} defines no subclass of cosim.Controller.")
        raise InputError(
            f"{self.file}: name the controller as file.py:Class. {suggest(self.reference, classes)}"
        )


@cache
def _installed() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="cosim.controllers")}


@contextmanager
def _blamed_on(file: str | None) -> Iterator[None]:
    """Reports an exception from a user's file by its line."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if file is None:
            raise
        frames = traceback.extract_tb(error.__traceback__)
        own_lines = [f.lineno for f in frames if f.filename == str(Path(file).absolute())]
        line = own_lines[-1] if own_lines else getattr(error, "lineno", None)
        place = f"{file}:{line}" if line else file
        lines = [f"{place}: {type(error).__name__}: {error}", *remedy_if_not_packed(file, error)]
        raise InputError("\n".join(lines)) from None
