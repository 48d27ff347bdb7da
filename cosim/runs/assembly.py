"""Joins the built-in components, the user's and the caller into one wired system."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from cosim.building.description import Building
from cosim.building.expansion import Expansion, Outdoors
from cosim.building.plans import plan_variables
from cosim.building.sun import Sun
from cosim.components import warm_up
from cosim.components.caller import Caller, join_caller
from cosim.components.configured import configure, unbound_inputs_note, with_arithmetic
from cosim.components.factory import Factory
from cosim.components.forecasts import Forecasts, forecast_subject
from cosim.components.held import hold_discrete_columns
from cosim.components.horizon import Slots
from cosim.components.kind import Site
from cosim.components.source import Source
from cosim.components.takeover import Takeover, needed
from cosim.errors import InputError
from cosim.experiment.schema import Experiment
from cosim.inputs.series import Origin
from cosim.master.clock import Clock
from cosim.master.feedthrough import feedthrough_loops
from cosim.master.system import Column, Component, System
from cosim.master.wiring import Wiring
from cosim.runs.idle_settings import idle_setting_notes
from cosim.units import Unit


@dataclass(frozen=True)
class Assembly:
    """A system that is ready to run, and what its summary will say of it."""

    system: System
    wiring: Wiring
    forecasts: Forecasts
    caller: Caller
    configured: Sequence[Component]
    building: Building | None
    origins: Mapping[str, Origin | str]
    """Where each kind of data comes from, or the name of the component that has taken it over."""
    notes: Sequence[str]
    forecast_signals: frozenset[str]
    """The signals whose forecast some component reads."""
    plan_columns: int
    """How many of the system's last columns are for the record of plans."""
    absent: Mapping[str, str]
    """For each boundary signal that the data lacks, what to tell whoever reads it."""
    sun: Callable[[], Sun]
    """Works out the sun on a building. It raises InputError if that is not known ahead."""


def assemble(
    experiment: Experiment, factory: Factory, controls: Sequence[str] = (), displace: bool = False
) -> Assembly:
    """Builds and checks an experiment's system.

    Whoever outputs a signal owns it. A built-in component with nothing left to give steps aside.

    Args:
        experiment: The experiment.
        factory: Makes the models.
        controls: The signals that the caller owns.
        displace: Whether the user's controllers step aside for the caller too.
    """
    run, control = experiment.run, experiment.control
    clock = Clock(run.start, run.duration, run.step, run.warm_up, "start" in run.model_fields_set)
    slots = Slots(clock, control.period, control.slots)
    expansion = (Expansion if experiment.zones else Outdoors)(experiment, slots)
    site = Site(experiment.weather.file, experiment.timezone)
    found = list(
        configure(experiment.components, clock, run.order, expansion.signals, factory, site)
    )
    signals = [*expansion.signals.units, *controls]
    parsed = with_arithmetic([each.component for each in found], signals)
    found = [replace(each, component=c) for each, c in zip(found, parsed, strict=True)]
    found = hold_discrete_columns(found, expansion.signals)
    tables = [each.source for each in found if each.source]
    configured = [each.component for each in found]
    if displace:
        configured = _displaced(configured, controls)
    configured, released = expansion.released(configured, controls)
    caller, configured = join_caller(controls, configured, expansion.signals, expansion.commands)
    own = [*configured, caller.component] if controls else configured
    takeover = Takeover(own)
    notes = [*(note for each in found for note in each.notes), *released]
    notes += [*filter(None, map(unbound_inputs_note, configured)), *expansion.notes(takeover)]

    forecasts = Forecasts(slots, expansion.forecasters(takeover, tables), tables, takeover.owners)
    notes += idle_setting_notes(experiment, [c.component for c in found], bool(expansion.sources))
    built_in = list(expansion.components(takeover, tables, factory))
    callers = [caller.component] if controls else []
    if controls and run.warm_up:
        built_in = warm_up.with_stand_ins(built_in, caller)
        callers = warm_up.hand_over(caller, built_in)
    built_in = [takeover.remainder(component) for component in built_in]
    columns = expansion.columns(takeover)
    recorded = {column.name for column in columns}
    columns += [Column(signal, [signal]) for signal in takeover.owners if signal not in recorded]
    wanted = {signal for column in columns for signal in column.signals}
    wanted |= takeover.read | expansion.readable
    building = expansion.building if isinstance(expansion, Expansion) else None
    plan_columns = _plan_columns(building, needed(built_in, wanted))

    units = _declared_units(expansion.signals.units, takeover)
    stand_ins = {signal for component in callers for signal in component.signals_read}
    asked = _without_owner([*needed(built_in, wanted | stand_ins), *own])
    absent = _absent(expansion.sources, takeover)
    for signal in sorted(forecast_subject(name) or name for name in asked):
        if signal in absent:
            raise InputError(absent[signal])
    predictors = forecasts.components(asked, _all_units([*built_in, *own], units))
    count = len(expansion.sources)
    built_in = [*built_in[:count], *predictors, *built_in[count:]]
    system = System(
        components=[*_kept(built_in, wanted, stand_ins), *configured, *callers],
        step=run.step,
        ticks=clock.ticks,
        columns=columns + plan_columns,
        units=units,
        callers=[component.name for component in callers],
        warm_up_ticks=clock.ticks_in(run.warm_up),
    )
    wiring = Wiring(system)

    read = {name: origin for each in found for name, origin in each.origins.items()}
    origins = {**read, **_origins(expansion.sources, tables, takeover)}
    data_notes = [note for o in origins.values() if isinstance(o, Origin) for note in o.notes]
    loops = feedthrough_loops(system, wiring) if configured else ()
    return Assembly(
        system=system,
        wiring=wiring,
        forecasts=forecasts,
        caller=caller,
        configured=configured,
        building=building,
        origins=origins,
        notes=list(dict.fromkeys([*experiment.notes, *data_notes, *notes, *wiring.notes, *loops])),
        forecast_signals=frozenset(filter(None, map(forecast_subject, asked))),
        plan_columns=len(plan_columns),
        absent=absent,
        sun=lambda: expansion.sun(takeover, tables),
    )


def _kept(built_in: Sequence[Component], wanted: set[str], stand_ins: set[str]) -> list[Component]:
    """Returns the components that are needed, some of them only as stand-ins in the warm-up."""
    lasting = {component.name for component in needed(built_in, wanted)}
    return [
        replace(component, only_in_warm_up=component.name not in lasting)
        for component in needed(built_in, wanted | stand_ins)
    ]


def _displaced(components: Sequence[Component], controls: Sequence[str]) -> list[Component]:
    """Takes the controls from the components, and leaves out those that follow the supervisor."""
    return [
        replace(
            component, outputs={s: v for s, v in component.outputs.items() if s not in controls}
        )
        for component in components
        if not any(signal.startswith("supervisor.") for signal in component.signals_read)
    ]


def _plan_columns(building: Building | None, built_in: Sequence[Component]) -> list[Column]:
    if building is None or not any("mpc.cost" in component.outputs for component in built_in):
        return []
    return [Column(f"mpc.{v}", [f"mpc.{v}"]) for v in plan_variables(len(building.rooms))]


def _declared_units(built_in: Mapping[str, Unit], takeover: Takeover) -> dict[str, Unit]:
    """A forecast that a component supplies is in the unit of its signal."""
    subjects = {name: forecast_subject(name) for name in takeover.owners}
    supplied = {name: built_in[s] for name, s in subjects.items() if s and s in built_in}
    return {**built_in, **supplied}


def _all_units(
    components: Sequence[Component], declared: Mapping[str, Unit]
) -> dict[str, Unit | None]:
    return {
        signal: declared.get(signal) or component.unit_of(variable)
        for component in components
        for signal, variable in component.outputs.items()
    }


def _without_owner(components: Sequence[Component]) -> set[str]:
    """Returns the signals that some of these components read, and none of them owns."""
    owned = {signal for component in components for signal in component.outputs}
    return {signal for component in components for signal in component.signals_read} - owned


def _absent(sources: Sequence[Source], takeover: Takeover) -> dict[str, str]:
    return {
        signal: f"{signal} is read, but the {source.name} does not have it: {cause}"
        for source in sources
        for signal, cause in source.absent.items()
        if signal not in takeover.owners
    }


def _origins(
    sources: Sequence[Source], tables: Sequence[Source], takeover: Takeover
) -> dict[str, Origin | str]:
    origins: dict[str, Origin | str] = {}
    for source in sources:
        for name, origin in source.origins.items():
            signals = [name] if name in source.units else list(source.units)
            signals = [signal for signal in signals if signal not in source.extras]
            if all(signal in takeover.owners for signal in signals):
                owners = dict.fromkeys(takeover.owners[signal].group for signal in signals)
                origins[name] = ", ".join(owners)
                if any(signal not in takeover.owners for signal in source.extras):
                    origins[f"other {name}"] = origin
            else:
                origins[name] = origin
    return origins | {name: origin for table in tables for name, origin in table.origins.items()}
