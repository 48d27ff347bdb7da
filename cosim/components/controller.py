"""The kind `controller`: a `cosim.Controller` in a Python file."""

from dataclasses import replace

from cosim.components import fmu
from cosim.components.binding import Binding
from cosim.components.kind import Context, Loaded
from cosim.errors import InputError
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
            run_start = {RUN_START: context.clock.start.isoformat()}
            spec = replace(spec, starts=_start_values(spec, table) | run_start)
        path = context.factory.exported(spec, name if name.isascii() else "Controller")
        loaded = fmu.instance(path, table, context, origin=file)
    return replace(loaded, immediate=True, on_the_clock=True)


def _start_values(spec: ControllerSpec, table: ComponentTable) -> dict[str, float | str]:
    """Returns the table's parameters by scalar name. Texts may name files, which must be packed."""
    try:
        return dict(Binding("", table, DirectController(spec), "").parameters())
    except InputError:  # a name differs by room, or is wrong, which the component's binding reports
        return {key: text for key, text in table.parameters.items() if isinstance(text, str)}
