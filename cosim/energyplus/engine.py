"""Finds EnergyPlus: the user's own, or else that of the `energyplus` extra."""

import os
import shutil
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from cosim.cache import remembered
from cosim.energyplus.process import EngineProcess
from cosim.errors import InputError
from cosim.fmi.model import Fault

_VARIABLE = "ENERGYPLUS_DIR"
_USUAL_PLACES = ("/usr/local", "/opt", "/Applications", "C:/")
_LIBRARIES = ("libenergyplusapi.so", "libenergyplusapi.dylib", "EnergyPlusAPI.dll")


@dataclass(frozen=True)
class Engine:
    """An installed EnergyPlus."""

    folder: Path
    """It holds the library and the package `pyenergyplus`."""
    version: str
    """With its build, such as 25.2.0-cf7368216c."""

    def reads(self, version: str) -> bool:
        """Returns whether a model of this version is written for it."""
        return release(version) == release(self.version)


def release(version: str) -> str:
    """Returns the part of a version that decides the input's format, such as 25.2."""
    return ".".join(version.split(".")[:2])


def engine_folders() -> list[Path]:
    """Returns the folders that hold an engine, the user's own first."""
    if chosen := os.environ.get(_VARIABLE):
        return [Path(chosen).expanduser()]
    folders = []
    if program := shutil.which("energyplus"):
        folders.append(Path(program).resolve().parent)
    for place in map(Path, _USUAL_PLACES):
        folders += sorted(place.glob("EnergyPlus*"), reverse=True) if place.is_absolute() else ()
    if (package := find_spec("pyenergyplus")) and package.origin:
        folders.append(Path(package.origin).resolve().parents[1])
    return [folder for folder in dict.fromkeys(folders) if _library(folder)]


def find_engine(version: str | None = None) -> Engine:
    """Returns the first engine that reads models of this version, or else the first of all.

    Raises:
        InputError: There is none, or it cannot be loaded.
    """
    engines = []
    for folder in engine_folders():
        engines.append(_engine_in(folder))
        if version is None or engines[-1].reads(version):
            return engines[-1]
    if not engines:
        raise InputError(
            "EnergyPlus is not installed. Install cosim's `energyplus` extra, or set "
            f"{_VARIABLE} to the folder of your own."
        )
    return engines[0]


def _library(folder: Path) -> Path | None:
    found = (folder / name for name in _LIBRARIES if (folder / name).is_file())
    return next(found, None) if (folder / "pyenergyplus" / "api.py").is_file() else None


def _engine_in(folder: Path) -> Engine:
    library = _library(folder)
    if library is None:
        raise InputError(
            f"{_VARIABLE} names {folder}, which lacks the engine's library or the folder "
            "pyenergyplus. Name the folder of an EnergyPlus installation."
        )

    def version() -> bytes:
        with EngineProcess(folder) as process:
            try:
                return process.version().encode()
            except Fault as fault:
                raise InputError(f"the EnergyPlus in {folder} cannot be loaded: {fault}") from None

    status = library.stat()
    key = ["EnergyPlus build", str(library), str(status.st_size), str(status.st_mtime_ns)]
    return Engine(folder, remembered(key, version).decode())
