"""Finds modules in a controller's folders, and tells them from installed ones."""

import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from importlib import machinery
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CodeType

_SITE_FOLDERS = {"site-packages", "dist-packages"}


class _SourceLoader(machinery.SourceFileLoader):
    """Never uses a .pyc, which misses an edit that keeps the file's size and second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


def find_module(name: str, folders: Iterable[str]) -> ModuleSpec | None:
    """Returns the module as the folders hold it now, with no cache, or None if they lack it."""
    portions: list[str] = []
    for folder in folders:
        if Path(folder).is_file():  # a zip archive
            spec = PathFinder.find_spec(name, [folder])
        else:
            spec = machinery.FileFinder(
                folder,
                (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES),
                (_SourceLoader, machinery.SOURCE_SUFFIXES),
                (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
            ).find_spec(name)
        if spec and spec.loader:
            return spec
        if spec:
            portions += spec.submodule_search_locations or []
    if not portions:
        return None
    namespace_package = ModuleSpec(name, None, is_package=True)
    namespace_package.submodule_search_locations = portions
    return namespace_package


def holds_code(spec: ModuleSpec) -> bool:
    """Returns whether a module is more than a folder of data, which Python would import too."""
    folders = spec.submodule_search_locations or []
    return spec.loader is not None or any(any(Path(f).rglob("*.py")) for f in folders)


def is_installed(name: str, finders: Iterable[object]) -> bool:
    """Returns whether a top-level module belongs to Python, to cosim or to an installed package.

    Args:
        name: The module's name.
        finders: Those of `sys.meta_path` to ask, since editable installations bring their own.
    """
    if name in sys.stdlib_module_names or name in ("cosim", "__main__"):
        return True
    folders = [entry for entry in sys.path if isinstance(entry, str) and is_installation(entry)]
    for finder in finders:
        if finder is PathFinder:
            spec = find_module(name, folders)
        else:
            spec = getattr(finder, "find_spec", lambda *_: None)(name, None)
            # Some, like pytest's, search all of sys.path, and so find the program's modules too.
            if spec and spec.origin and _lies_on_import_path(spec):
                continue
        if spec and holds_code(spec):
            return True
    return False


def _lies_on_import_path(spec: ModuleSpec) -> bool:
    on_path = PathFinder.find_spec(spec.name)
    return on_path is not None and on_path.origin == spec.origin


def is_installation(entry: str) -> bool:
    """Returns whether an entry of `sys.path` holds Python's library or installed packages."""
    folder = Path(entry).absolute()
    return (
        not _SITE_FOLDERS.isdisjoint(folder.parts)
        or folder.is_relative_to(sysconfig.get_path("stdlib"))
        or folder.resolve() in _editable_installations()
    )


@cache
def _editable_installations() -> set[Path]:
    sites = [Path(entry) for entry in sys.path if Path(entry).name in _SITE_FOLDERS]
    return {
        (site / line.strip()).resolve()
        for site in sites
        for file in site.glob("*.pth")
        for line in file.read_text(encoding="utf-8", errors="replace").splitlines()
        if line.strip() and not line.startswith(("#", "import ", "import\t"))
    }
