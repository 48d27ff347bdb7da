"""The versions of the software that decides a run's result, and how two machines' differ."""

import ast
import platform
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path

from cosim.cache import code_digest
from cosim.energyplus.engine import engine_folders, find_engine
from cosim.export.libraries import Library
from cosim.export.openmodelica.program import find_omc

Versions = dict[str, str]
OPENMODELICA = "OpenModelica"
ENERGYPLUS = "EnergyPlus "
"""Stands before the release that a model needs."""
MODELICA_LIBRARY = "the Modelica library "
"""Stands before a library's path. Its version is a digest of its files."""

# These read the inputs, export and call the FMUs, solve, and store the results.
_LIBRARIES = (
    *("casadi", "fmpy", "numpy", "openpyxl", "pandas"),
    *("pyarrow", "pyomo", "pythonfmu", "rumoca", "scipy"),
)
_packages = cache(metadata.packages_distributions)


def installed_versions(libraries: Iterable[str] = ()) -> Versions:
    """Returns the versions here of Python, cosim, what every run uses, and these libraries."""
    python = ".".join(platform.python_version_tuple()[:2])  # machines seldom share a patch release
    versions = {"Python": python, "cosim's code": code_digest()[:12]}
    for name in sorted({*_LIBRARIES, *libraries} - versions.keys()):
        versions[name] = _version(name) or "missing"
    return versions


def _version(name: str) -> str | None:
    if name == OPENMODELICA:
        omc = find_omc()
        return omc.version if omc else None
    if name.startswith(ENERGYPLUS):
        return find_engine(name.removeprefix(ENERGYPLUS)).version if engine_folders() else None
    if name.startswith(MODELICA_LIBRARY):
        library = Library(Path(name.removeprefix(MODELICA_LIBRARY)))
        return library.digest(library.data_files())[:12] if library.root.exists() else None
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def differences(wanted: Mapping[str, str], found: Mapping[str, str]) -> str:
    """Returns a list such as "numpy 2.0.0 instead of 2.4.6", which is empty if all agree."""
    return ", ".join(
        f"{name} {found.get(name, 'missing')} instead of {version}"
        for name, version in wanted.items()
        if found.get(name) != version
    )


def imported_libraries(source: bytes) -> set[str]:
    """Returns the installed libraries that a Python file's import statements name."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # the run reports that, if it loads the file
        return set()
    modules: list[str] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            modules.append(node.module)
    packages = {module.partition(".")[0] for module in modules}
    packages -= {"cosim", *sys.stdlib_module_names}
    return {library.lower() for package in packages for library in _packages().get(package, ())}
