"""FMI co-simulation for building control. The names in `__all__` are the public Python API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cosim.errors import CosimError, InputError, RunError

if TYPE_CHECKING:
    from cosim.controller import Controller, Input, Output, Parameter
    from cosim.results.folder import Result, load
    from cosim.runs.runner import run

__all__ = [
    "Controller",
    "CosimError",
    "Input",
    "InputError",
    "Output",
    "Parameter",
    "Result",
    "RunError",
    "load",
    "run",
]

# Imported on first use, so that `cosim --help` answers at once.
_HOMES = {
    "run": "cosim.runs.runner",
    **dict.fromkeys(("Result", "load"), "cosim.results.folder"),
    **dict.fromkeys(("Controller", "Input", "Output", "Parameter"), "cosim.controller"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cosim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
