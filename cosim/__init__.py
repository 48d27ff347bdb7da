"""FMI co-simulation for building control. The names in `__all__` are the public Python API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cosim.errors import CosimError, InputError, RunError

if TYPE_CHECKING:
    from cosim.controller import Controller, Input, Output, Parameter
    from cosim.results.folder import Result, load
    from cosim.runner import run
    from cosim.simulation import Simulation

    __version__: str

__all__ = [
    "Controller",
    "CosimError",
    "Input",
    "InputError",
    "Output",
    "Parameter",
    "Result",
    "RunError",
    "Simulation",
    "load",
    "run",
]

# Imported on first use, so that `cosim --help` answers at once.
_HOMES = {
    "run": "cosim.runner",
    "Simulation": "cosim.simulation",
    **dict.fromkeys(("Result", "load"), "cosim.results.folder"),
    **dict.fromkeys(("Controller", "Input", "Output", "Parameter"), "cosim.controller"),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("cosim")
    if name == "gym":
        return import_module("cosim.gym")
    if name not in _HOMES:
        raise AttributeError(f"module 'cosim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
