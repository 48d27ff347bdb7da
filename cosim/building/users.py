"""The components that a user's `[components]` tables add."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from cosim.building.binding import Binding
from cosim.building.library import Library
from cosim.building.signals import commands, signal_units, spot_commands
from cosim.building.sources import reading_of
from cosim.errors import InputError, listing
from cosim.experiment.components import ComponentTable
from cosim.experiment.schema import Experiment
from cosim.fmi.model import WARNING, Model
from cosim.inputs.series import Window
from cosim.inputs.signal_table import read_signal_table
from cosim.inputs.tabular.table import Reading
from cosim.master.functions import function
from cosim.master.system import Component
from cosim.master.wiring import Wiring
from cosim.units import Unit

_SURELY_KELVIN = 150.0


def users_components(experiment: Experiment, library: Library) -> Iterator[Component]:
    building = signal_units(experiment) if experiment.zones else {}
    all_commands = commands(experiment)
    not_installed = spot_commands(
        room for room in experiment.rooms if not experiment.has_spot(room)
    )
    for name, table in experiment.components.items():
        for room in table.rooms or [""]:
            component = _component(experiment, name, table, room, library)
            taken = component.outputs.keys() & building.keys()
            if taken and taken <= not_installed:
                continue  # a SPOT's controller, in a room or under a strategy without one
            acts_at_once = bool(
                table.controller or table.table or (taken and taken <= all_commands)
            )
            immediate = acts_at_once if table.immediate is None else table.immediate
            on_the_clock = bool(table.controller and immediate and experiment.zones)
            yield replace(
                component,
                outputs=_with_own_names(component, building),
                immediate=immediate,
                eager=experiment.run.order == "gauss-seidel",
                phase=experiment.ticks(experiment.start_clock) % component.period
                if on_the_clock
                else 0,
            )


def _component(
    experiment: Experiment, name: str, table: ComponentTable, room: str, library: Library
) -> Component:
    key, period = f"components.{name}", table.period or experiment.run.step
    try:
        model = (
            _table_model(experiment, key, table)
            if table.table
            else library.users_instance(table, period)
        )
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    binding = Binding(key, table, model, room)
    return Component(
        f"{name}.{room}" if room else name,
        model,
        binding.inputs(),
        binding.outputs(),
        binding.parameters(),
        experiment.ticks(period),
        units=binding.units(),
        group=name,
    )


def _table_model(experiment: Experiment, key: str, table: ComponentTable) -> Model:
    assert table.table is not None
    window = Window(experiment.run.start, experiment.run.duration, 0)
    reading = reading_of(Reading, key, table)
    data = read_signal_table(table.table, window, reading, table.interpolation == "hold")
    model = function(key, {}, data.units, lambda time, _: data.at(time)).model
    for note in data.notes:
        model.log.add(note, WARNING)
    return model


def own_variables(component: Component) -> list[str]:
    """Those that are recorded as `<component>.<variable>`."""
    return list(dict.fromkeys([*component.model.outputs, *component.outputs.values()]))


def _with_own_names(component: Component, building: Mapping[str, Unit]) -> dict[str, str]:
    outputs = dict(component.outputs)
    for variable in own_variables(component):
        signal = f"{component.name}.{variable}"
        if (signal in building or signal in outputs) and outputs.get(signal) != variable:
            raise InputError(
                f"components.{component.group}: its output {variable} would be recorded as "
                f"{signal}, "
                "which is another signal's name. Rename the component."
            )
        outputs[signal] = variable
    return outputs


def unbound_inputs(component: Component) -> str | None:
    unbound = [
        port for name, port in component.model.inputs.items() if name not in component.inputs
    ]
    values = listing((f"{port.name} = {float(port.start or 0):g}" for port in unbound), limit=30)
    return (
        f"{component.group}: unbound inputs keep their start values: {values}" if unbound else None
    )


def refuse_undeclared_kelvin(
    component: Component, wiring: Wiring, values: Mapping[str, float]
) -> None:
    """`values` are the signals after the initialisation."""

    def in_celsius(signal: str) -> bool:
        unit = wiring.signals[signal].unit
        return unit is not None and unit.name == "degC"

    ports = component.model.inputs
    candidates = {v: values[s] for s, v in component.outputs.items() if in_celsius(s)}
    candidates |= {
        v: float(ports[v].start or 0) for v, s, _ in wiring.inputs_of(component) if in_celsius(s)
    }
    undeclared = {v: value for v, value in candidates.items() if component.unit_of(v) is None}
    for variable, value in undeclared.items():
        if value > _SURELY_KELVIN:
            drafted = ", ".join(f'"{name}" = "K"' for name in undeclared)
            raise InputError(
                f"components.{component.group}: {variable} declares no unit and starts at "
                f"{value:g}, which "
                f"looks like kelvin, but its signal is in °C.\nIf so, add units = {{ {drafted} }}."
            )
