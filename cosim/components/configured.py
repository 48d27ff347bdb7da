"""The components that an experiment's `[components]` tables add."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any

from cosim.components import clocks, controller, fmu, modelica, table
from cosim.components.binding import Binding
from cosim.components.factory import Factory
from cosim.components.forecasts import forecast_subject
from cosim.components.kind import Context, Loaded, Site
from cosim.components.overwrites import overwrite_notes
from cosim.components.source import Source
from cosim.errors import InputError, listing
from cosim.experiment.components import ComponentTable
from cosim.inputs.series import Origin
from cosim.master import arithmetic
from cosim.master.clock import Clock
from cosim.master.system import Component
from cosim.units import Unit


def _load_energyplus(table: ComponentTable, context: Context) -> Loaded:
    from cosim.components import energyplus  # slow to import

    return energyplus.load(table, context)


_LOADERS: dict[str, Callable[[ComponentTable, Context], Loaded]] = {
    "fmu": fmu.load,
    "modelica": modelica.load,
    "controller": controller.load,
    "table": table.load,
    "energyplus": _load_energyplus,
}


@dataclass(frozen=True)
class BuiltInSignals:
    """The signals that exist before any component is configured."""

    units: Mapping[str, Unit] = field(default_factory=dict)
    commands: Set[str] = frozenset()
    """Those that act from the instant at which they are set."""
    without_effect: Set[str] = frozenset()
    """Commands for equipment that is not installed."""
    discrete: Set[str] = frozenset()
    """Those that switch, and so are never ramped between a table's rows."""


@dataclass(frozen=True)
class Configured:
    """A component from the file."""

    component: Component
    source: Source | None = None
    """Its signals at any time, if they are known ahead."""
    notes: Sequence[str] = ()
    """What the run's summary says of it."""
    origins: Mapping[str, Origin] = field(default_factory=dict)


def configure(
    tables: Mapping[str, ComponentTable],
    clock: Clock,
    order: str,
    built_in: BuiltInSignals,
    factory: Factory,
    site: Site,
) -> Iterator[Configured]:
    """Yields a component for each table and each of its repeats. `order` is `run.order`."""
    for name, keys in tables.items():
        for repeat in keys.rooms or [""]:
            context = Context(f"components.{name}", clock, factory, site, repeat)
            try:
                loaded = _LOADERS[keys.component_kind](keys, context)
            except InputError as error:
                raise InputError(f"{context.key}: {error}") from None
            binding = Binding(context.key, loaded.table or keys, loaded.model, repeat)
            component = Component(
                f"{name}.{repeat}" if repeat else name,
                loaded.model,
                binding.inputs(),
                binding.outputs(),
                {**loaded.parameters, **binding.parameters()},
                clock.ticks_in((loaded.table or keys).period or clock.step),
                gauss_seidel=order == "gauss-seidel",
                units=binding.units(),
                group=name,
                start_time=0.0 if loaded.source else clocks.start_time(keys, clock),
            )
            taken = component.outputs.keys() & built_in.units.keys()
            if taken and taken <= built_in.without_effect:
                continue
            immediate = keys.immediate
            if immediate is None:
                immediate = loaded.immediate or bool(taken and taken <= built_in.commands)
            on_the_clock = loaded.on_the_clock and immediate and built_in.units
            component = replace(
                component,
                outputs=_with_own_names(component, built_in.units),
                immediate=immediate,
                phase=clock.phase(component.period) if on_the_clock else 0,
            )
            source = loaded.source and loaded.source.as_signals(component.outputs, component.units)
            remarks = (*loaded.notes, *binding.notes(), *overwrite_notes(component))
            notes = [f"{name}: {note}" for note in remarks]
            yield Configured(component, source, notes, loaded.origins)


def with_arithmetic(components: Sequence[Component], others: Iterable[str]) -> list[Component]:
    """Parses each binding that is not a signal's name. `others` are the signals that none owns."""
    known = {*others, *(signal for component in components for signal in component.outputs)}

    def parsed(component: Component, variable: str, source: Any) -> Any:
        if not isinstance(source, str):
            return source
        if (forecast_subject(source) or source).removeprefix("supervisor.") in known:
            return source
        try:
            return arithmetic.parse(source, known)
        except InputError as error:
            raise InputError(f"components.{component.group}.inputs.{variable}: {error}") from None

    return [
        replace(each, inputs={v: parsed(each, v, source) for v, source in each.inputs.items()})
        for each in components
    ]


def own_variables(component: Component) -> list[str]:
    """Returns the variables that are recorded as `<component>.<variable>`."""
    return list(dict.fromkeys([*component.model.outputs, *component.outputs.values()]))


def _with_own_names(component: Component, built_in: Mapping[str, Unit]) -> dict[str, str]:
    outputs = dict(component.outputs)
    for variable in own_variables(component):
        signal = f"{component.name}.{variable}"
        if (signal in built_in or signal in outputs) and outputs.get(signal) != variable:
            raise InputError(
                f"components.{component.group}: its output {variable} would be recorded as "
                f"{signal}, which is another signal's name. Rename the component."
            )
        outputs[signal] = variable
    return outputs


def unbound_inputs_note(component: Component) -> str | None:
    """Returns a note that lists the inputs which keep their start values, if there are any."""
    unbound = [
        f"{name} = {float(port.start or 0):g}"
        for name, port in component.model.inputs.items()
        if name not in component.inputs and not port.optional
    ]
    if not unbound:
        return None
    return (
        f"{component.group}: unbound inputs keep their start values: {listing(unbound, limit=30)}"
    )
