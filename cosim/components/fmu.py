"""The kind `fmu`: somebody's Functional Mock-up Unit."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from cosim.components import clocks
from cosim.components.binding import Binding
from cosim.components.kind import Context, Loaded
from cosim.errors import InputError, listing
from cosim.experiment.components import ComponentTable
from cosim.fmi.backends import in_process
from cosim.fmi.isolation import Isolated
from cosim.fmi.model import Model, ParameterValue
from cosim.fmi.package import Blueprint, Package
from cosim.fmi.sharing import can_share
from cosim.slave.adapter import RUN_START


def load(table: ComponentTable, context: Context) -> Loaded:
    """Unpacks the FMU. By default it runs in a child process."""
    assert table.fmu is not None
    loaded = instance(table.fmu, table, context, isolate=True)
    if loaded.parameters:  # a Python controller, which is told the date
        return loaded
    return replace(loaded, notes=[*loaded.notes, *clocks.clock_notes(table, context.clock)])


def take_run_start(model: Model, context: Context) -> dict[str, ParameterValue]:
    """Hides a Python controller's parameter for the start date, and returns it with its value."""
    if model.parameters.pop(RUN_START, None) is None:
        return {}
    return {RUN_START: context.clock.start.isoformat()}


def start_values(
    model: Model, table: ComponentTable, context: Context
) -> dict[str, ParameterValue]:
    """Returns the table's parameters by scalar name, for a standalone FMU to start at."""
    try:
        return Binding(context.key, table, model, context.room).parameters()
    except InputError:  # the component's own binding reports it
        return {}


def instance(
    path: Path,
    table: ComponentTable,
    context: Context,
    isolate: bool = False,
    origin: Path | None = None,
) -> Loaded:
    """Returns an instance of an FMU, run as the table says. `isolate` is that key's default."""
    package = context.factory.package(path, origin)
    kind, capabilities = package.interface(table.kind)
    blueprint = package.blueprint(kind, table.parameters, table.tolerance, table.debug_logging)
    notes = []
    if kind == "co-simulation":
        period = table.period or context.clock.step
        notes = clocks.step_notes(package, capabilities, period, context.clock)
    if table.backend == "pyfmi":
        _check_pyfmi(blueprint)
    if not blueprint.library.is_file():
        _compile(package, blueprint)
    model: Model
    if table.isolate == "alone" or capabilities.canBeInstantiatedOnlyOncePerProcess:
        model = Isolated(blueprint, table.backend, table.timeout)
    elif isolate if table.isolate is None else table.isolate:
        shares = table.backend == "fmpy" and can_share(blueprint)
        host = context.factory.host if shares else None
        model = Isolated(blueprint, table.backend, table.timeout, host)
    else:
        model = in_process(blueprint, table.backend)
    return Loaded(model, parameters=take_run_start(model, context), notes=notes)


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
    """Compiles an FMU's sources into the binary that it lacks."""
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
