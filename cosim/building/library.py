"""Makes a run's models: builds FMUs on demand, and unpacks each once."""

from contextlib import ExitStack
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from cosim.building.catalog import Recipe
from cosim.errors import InputError, listing
from cosim.experiment.components import ComponentTable
from cosim.experiment.values import format_duration, split_class, whole_multiple
from cosim.export.modelica_fmu import export_modelica, user_model
from cosim.export.python_fmu import export_controller, python_fmus_run_here
from cosim.fmi.backends import in_process
from cosim.fmi.direct import DirectController
from cosim.fmi.isolation import Isolated
from cosim.fmi.model import Model
from cosim.fmi.package import Blueprint, Package
from cosim.slave.spec import ControllerSpec


class Library(ExitStack):
    def __init__(self, interface: str = "auto") -> None:
        super().__init__()
        if interface == "fmu" and not python_fmus_run_here():
            raise InputError(
                'control.interface: PythonFMU has no binary for this machine. Use "auto".'
            )
        self._direct = interface == "direct" or not python_fmus_run_here()
        self._built: dict[str, Path] = {}
        self._packages: dict[Path, Package] = {}
        self.files: dict[str, Path] = {}
        """Every FMU in use, under a name of its own."""

    def instance(self, recipe: Recipe) -> Model:
        if isinstance(recipe.source, ControllerSpec) and self._direct:
            return DirectController(recipe.source)
        return in_process(self._package(self._build(recipe)).blueprint())

    def users_instance(self, table: ComponentTable, period: float) -> Model:
        path = table.fmu
        if path is None:
            recipe = _users_recipe(table)
            if isinstance(recipe.source, ControllerSpec) and self._direct:
                return DirectController(recipe.source)
            path = self._build(recipe)
        package = self._package(path)
        kind, capabilities = package.interface(table.kind)
        blueprint = package.blueprint(kind, table.parameters, table.tolerance)
        if kind == "co-simulation":
            _check_step(package, capabilities, period)
        if table.backend == "pyfmi":
            _check_pyfmi(blueprint)
        if not blueprint.library.is_file():
            _compile(package, blueprint)
        isolate = table.fmu is not None if table.isolate is None else table.isolate
        if isolate or capabilities.canBeInstantiatedOnlyOncePerProcess:
            return Isolated(blueprint, table.backend, table.timeout)
        return in_process(blueprint, table.backend)

    def _build(self, recipe: Recipe) -> Path:
        key, source = repr(recipe), recipe.source
        if key not in self._built:
            is_python = isinstance(source, ControllerSpec)
            export: Any = export_controller if is_python else export_modelica
            self._built[key] = export(source, recipe.name)
        return self._built[key]

    def _package(self, path: Path) -> Package:
        if path not in self._packages:
            self._packages[path] = self.enter_context(Package(path))
            name, count = path.stem, 1
            while name in self.files:
                count += 1
                name = f"{path.stem}_{count}"
            self.files[name] = path
        return self._packages[path]


def _users_recipe(table: ComponentTable) -> Recipe:
    file, name = split_class(table.modelica or table.controller or "")
    if table.modelica:
        source = user_model(file, name)
        return Recipe(source.name.rpartition(".")[2], source)
    spec = ControllerSpec(name or "", {}, str(file))
    name = spec.load_class().__name__
    return Recipe(name if name.isascii() else "Controller", replace(spec, reference=name))


def _check_step(package: Package, capabilities: Any, period: float) -> None:
    fixed = getattr(capabilities, "fixedInternalStepSize", None)
    if not fixed and not capabilities.canHandleVariableCommunicationStepSize:
        fixed = getattr(package.description.defaultExperiment, "stepSize", None)
    if (
        fixed
        and float(fixed) > 0
        and (period < float(fixed) / 2 or not whole_multiple(period, float(fixed)))
    ):
        raise InputError(
            f"{package.path} steps in multiples of {format_duration(float(fixed))}, and cannot "
            "take a step of "
            f"{format_duration(period)}. Change its period, or run.step."
        )


def _check_pyfmi(blueprint: Blueprint) -> None:
    if find_spec("pyfmi") is None:
        raise InputError(
            'PyFMI is not installed. Install it from conda-forge, or use backend = "fmpy".'
        )
    if (blueprint.version, blueprint.kind) != (2, "co-simulation"):
        raise InputError(
            'backend = "pyfmi" takes FMI 2.0 Co-Simulation only. Use "fmpy" for this FMU.'
        )


def _compile(package: Package, blueprint: Blueprint) -> None:
    from cosim.export.source_fmu import compiled_binary

    configurations = [
        configuration
        for configuration in package.description.buildConfigurations
        if configuration.modelIdentifier == blueprint.identifier and configuration.sourceFileSets
    ]
    if not configurations:
        offered = (
            f"It has binaries for {listing(package.platforms)}"
            if package.platforms
            else "It has no binaries"
        )
        raise InputError(
            f"{package.path} has no {blueprint.library.name} for {package.own_platform}. "
            f"{offered}, and no sources. "
            "Export it again for this platform, or with its C sources."
        )
    binary = compiled_binary(package.path, package.folder, configurations[0])
    blueprint.library.parent.mkdir(parents=True, exist_ok=True)
    blueprint.library.write_bytes(binary)
