"""Builds the FMUs of a run on demand, and unpacks each once."""

from contextlib import ExitStack
from pathlib import Path

from cosim.building.catalog import Recipe
from cosim.errors import InputError
from cosim.export.modelica_fmu import export_modelica
from cosim.export.python_fmu import export_controller, python_fmus_run_here
from cosim.fmi.direct import DirectController
from cosim.fmi.fmi2 import Fmi2CoSimulation
from cosim.fmi.model import Model
from cosim.fmi.package import Package
from cosim.slave import ControllerSpec


class Library(ExitStack):
    def __init__(self, interface: str) -> None:
        super().__init__()
        if interface == "fmu" and not python_fmus_run_here():
            raise InputError(
                'control.interface: PythonFMU has no binary for this machine. Use "auto".'
            )
        self._direct = interface == "direct" or not python_fmus_run_here()
        self._packages: dict[str, Package] = {}
        self.files: dict[str, Path] = {}
        """Every FMU in use, under a name of its own."""

    def instance(self, recipe: Recipe) -> Model:
        if isinstance(recipe.source, ControllerSpec) and self._direct:
            return DirectController(recipe.source)
        if repr(recipe) not in self._packages:
            if isinstance(recipe.source, ControllerSpec):
                path = export_controller(recipe.source, recipe.name)
            else:
                path = export_modelica(recipe.source, recipe.name)
            self._packages[repr(recipe)] = self.enter_context(Package(path))
            self._list(path)
        return Fmi2CoSimulation(self._packages[repr(recipe)])

    def _list(self, path: Path) -> None:
        name, count = path.stem, 1
        while name in self.files:
            count += 1
            name = f"{path.stem}_{count}"
        self.files[name] = path
