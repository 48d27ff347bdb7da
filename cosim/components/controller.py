"""The kind `controller`: a `cosim.Controller` in a Python file."""

from dataclasses import replace

from cosim.components import fmu
from cosim.components.kind import Context, Loaded
from cosim.experiment.components import ComponentTable
from cosim.experiment.values import split_class
from cosim.fmi.direct import DirectController
from cosim.slave.adapter import RUN_START
from cosim.slave.spec import ControllerSpec


def load(table: ComponentTable, context: Context) -> Loaded:
    """Exports the controller as an FMU, unless controllers are called directly."""
    assert table.controller is not None
    file, name = split_class(table.controller)
    spec = ControllerSpec(name or "", {}, str(file))
    name = spec.load_class().__name__
    spec = replace(spec, reference=name)
    if context.factory.calls_controllers_directly:
        model = DirectController(spec)
        loaded = Loaded(model, parameters=fmu.take_run_start(model, context))
    else:
        if context.factory.standalone:
            starts = fmu.start_values(DirectController(spec), table, context)
            spec = replace(spec, starts=starts | {RUN_START: context.clock.start.isoformat()})
        path = context.factory.exported(spec, name if name.isascii() else "Controller")
        loaded = fmu.instance(path, table, context, origin=file)
    return replace(loaded, immediate=True, on_the_clock=True)
