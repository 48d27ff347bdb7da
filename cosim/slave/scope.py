"""Gives each instance of a user's controller its own copies of the modules beside its file."""

import builtins
import importlib
import sys
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import wraps
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from cosim.slave.finding import find_module, holds_code, is_installation, is_installed

IMPORT_STATE = threading.RLock()
"""Held while `sys.modules` and `sys.path`, which all threads share, are changed."""

_MAIN_MODULE = "cosim_controller"
_entered: list["ImportScope"] = []
"""There are several if a controller runs a simulation of its own. Only the last is in force."""


class ImportScope:
    """A context inside which Python imports from a controller's folder, and from those it adds.

    Its modules are in `sys.modules`, and its folders on `sys.path`, only while it is entered.
    Other modules of the same names are then set aside. Threads enter their scopes in turn.
    """

    def __init__(self, folder: Path) -> None:
        self._modules: dict[str, ModuleType] = {}
        self._own_names = {_MAIN_MODULE}
        self._set_aside: dict[str, ModuleType] = {}
        self._first_folders: list[str] = []
        """Those that the controller has put before the installed packages on `sys.path`."""
        self._last_folders = [str(folder)]
        self._candidates = _module_names(str(folder))
        self._verdicts: dict[str, bool] = {}
        self._known_path: list[str] = []
        self._thread = 0
        self._importers = builtins.__import__, importlib.import_module

    def execute(self, file: Path) -> ModuleType:
        """Runs the controller's file, and returns it as a module. The scope must be entered."""
        module = sys.modules[_MAIN_MODULE] = ModuleType(_MAIN_MODULE)
        module.__file__ = str(file)
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
        return module

    def __enter__(self) -> None:
        IMPORT_STATE.acquire()
        try:
            if _entered:
                _entered[-1]._withdraw()
            _entered.append(self)
            self._install()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        try:
            _entered.pop()._withdraw()
            if _entered:
                _entered[-1]._install()
        finally:
            IMPORT_STATE.release()

    def _install(self) -> None:
        self._thread = threading.get_ident()
        self._importers = builtins.__import__, importlib.import_module
        builtins.__import__ = _watching_path(builtins.__import__)
        importlib.import_module = _watching_path(importlib.import_module)
        sys.path[:0] = self._first_folders
        sys.path.extend(self._last_folders)
        self._known_path = sys.path.copy()
        self._set_namesakes_aside(self._candidates)
        sys.modules.update(self._modules)
        sys.meta_path = [self, *sys.meta_path]  # a new list, as another thread may be reading it

    def _withdraw(self) -> None:
        builtins.__import__, importlib.import_module = self._importers
        sys.meta_path = [finder for finder in sys.meta_path if finder is not self]
        self.adopt_new_folders()
        self._modules = {n: sys.modules.pop(n) for n in self._own_names if n in sys.modules}
        sys.modules.update(self._set_aside)
        self._set_aside = {}
        for folder in self._first_folders:
            with suppress(ValueError):
                sys.path.remove(folder)
        for folder in self._last_folders:
            _remove_last(sys.path, folder)

    def adopt_new_folders(self) -> None:
        """Takes the folders that the controller has added to `sys.path` as its own."""
        if sys.path == self._known_path or threading.get_ident() != self._thread:
            return
        path = sys.path.copy()
        added = Counter(path) - Counter(self._known_path)
        self._known_path = path
        installed = [i for i, e in enumerate(path) if isinstance(e, str) and is_installation(e)]
        first: list[str] = []
        for position, entry in enumerate(path):
            if added[entry] > 0 and _may_adopt(entry):
                added[entry] -= 1
                is_first = position < min(installed, default=0)
                (first if is_first else self._last_folders).append(entry)
                self._candidates |= _module_names(entry)
        self._first_folders = [f for f in first + self._first_folders if f in path]
        self._verdicts.clear()
        self._set_namesakes_aside(self._candidates - self._own_names)

    def _set_namesakes_aside(self, names: set[str]) -> None:
        for name in sys.modules.keys() & names:
            if name in self._modules or self._is_own(name):
                members = [name]
                if hasattr(sys.modules[name], "__path__"):
                    members += [n for n in list(sys.modules) if n.startswith(f"{name}.")]
                self._set_aside |= {member: sys.modules.pop(member) for member in members}

    def _is_own(self, name: str) -> bool:
        """Returns whether a top-level module is in the scope's folders, and is not installed."""
        if name not in self._verdicts:
            spec = find_module(name, self._folders())
            others = [finder for finder in sys.meta_path if finder is not self]
            self._verdicts[name] = bool(
                spec and holds_code(spec) and not is_installed(name, others)
            )
        return self._verdicts[name]

    def _folders(self) -> list[str]:
        return [f for f in self._first_folders + self._last_folders if isinstance(f, str)]

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Finds one of the scope's modules. Python's import system calls it."""
        if path is not None:
            spec = find_module(name, path) if name.partition(".")[0] in self._own_names else None
        else:
            self._verdicts.pop(name, None)  # the file may be new
            if self._is_own(name):
                spec = find_module(name, self._folders())
            else:
                # As anywhere in Python, a folder that is put first wins over installed packages.
                spec = find_module(name, [f for f in self._first_folders if isinstance(f, str)])
                spec = spec if spec and spec.loader else None
        if spec:
            self._own_names.add(name)
            self._candidates.add(name.partition(".")[0])
        return spec


_watchers: dict[Callable[..., Any], Callable[..., Any]] = {}


def _watching_path(importer: Callable[..., Any]) -> Any:
    """Returns the importer, made to look for new folders on `sys.path` first.

    A finder alone would not do: Python asks none for a name that is in `sys.modules` already.
    """
    if importer not in _watchers:

        @wraps(importer)
        def watcher(*arguments: Any, **options: Any) -> Any:
            with suppress(IndexError):  # no scope is entered
                _entered[-1].adopt_new_folders()
            return importer(*arguments, **options)

        _watchers[importer] = watcher
    return _watchers[importer]


def _may_adopt(entry: object) -> bool:
    """Installed packages add folders too, and so does PythonFMU's binary in any thread."""
    if not isinstance(entry, str):
        return True
    return not is_installation(entry) and not Path(entry, "slavemodule.txt").exists()


def _module_names(folder: object) -> set[str]:
    with suppress(OSError):
        if isinstance(folder, str):
            paths = Path(folder).iterdir()
            return {
                p.name.partition(".")[0] for p in paths if p.suffix in ("", ".py", ".so", ".pyd")
            }
    return set()


def _remove_last(path: list[str], entry: str) -> None:
    """The calling program may have the same folder further up, where it must stay."""
    if path and path[-1] == entry:
        path.pop()
    elif entry in path:
        del path[-1 - path[::-1].index(entry)]
