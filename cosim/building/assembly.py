"""Expands an experiment into the system that the master runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from cosim.building.control import schedule, spots, supervisor
from cosim.building.forecasts import forecasts
from cosim.building.formulas import formulas
from cosim.building.library import Library
from cosim.building.plans import plan_variables
from cosim.building.plant import plant
from cosim.building.signals import central_commands, recorded_columns, signal_units
from cosim.building.sources import load_conditions, load_weather, sources, weather_source
from cosim.building.takeover import Takeover
from cosim.building.users import unbound_inputs
from cosim.errors import InputError, listing, suggest
from cosim.experiment.schema import Experiment
from cosim.inputs.series import Origin, Window
from cosim.master.system import Column, Component, System


@dataclass(frozen=True)
class Assembly:
    system: System
    users: Sequence[Component]
    origins: dict[str, Origin]
    notes: list[str]
    plan_columns: int = 0
    """How many of the system's last columns are for the record of plans."""


def assemble(experiment: Experiment, users: Sequence[Component], library: Library) -> Assembly:
    """Whichever of `users` outputs a signal owns it, and a built-in component that is left with
    nothing to give steps aside."""
    run, takeover = experiment.run, Takeover(users)
    notes = list(dict.fromkeys(filter(None, map(unbound_inputs, users))))
    built_in, columns, of_plans, units, origins = [], [], [], {}, {}
    if experiment.zones:
        conditions = load_conditions(experiment)
        origins = {"weather": conditions.weather.origin, "occupancy": conditions.presence.origin}
        origins |= {name: r.origin for name, r in conditions.rates.items() if r.origin.file}
        built_in = [
            *sources(experiment, conditions),
            *forecasts(experiment, conditions),
            *formulas(experiment),
            *spots(experiment, library),
        ]
        consulted = any(
            signal.startswith("supervisor.") for signal in takeover.read - takeover.owners.keys()
        )
        needed = consulted or central_commands(experiment) - takeover.owners.keys()
        if needed and experiment.control.strategy.startswith("schedule"):
            built_in.append(schedule(experiment, library))
        elif needed:
            built_in.append(supervisor(experiment, library, takeover))
            of_plans = [Column(f"mpc.{v}", [f"mpc.{v}"]) for v in plan_variables(experiment)]
        built_in += plant(experiment, library, takeover)
        columns, units = recorded_columns(experiment, takeover.owners), signal_units(experiment)
        _refuse_stray_outputs(users, {*units, *takeover.read}, list(units))
        notes += _building_notes(experiment, takeover)
    elif "outdoor.T" in takeover.read - takeover.owners.keys():
        weather = load_weather(experiment, Window(run.start, run.duration, 0))
        built_in, origins = [weather_source(weather)], {"weather": weather.origin}
        columns = [Column("outdoor.T", ["outdoor.T"])]
    recorded = {column.name for column in columns}
    columns += [Column(signal, [signal]) for signal in takeover.owners if signal not in recorded]
    columns += of_plans
    wanted = {signal for column in columns for signal in column.signals} | takeover.read
    kept = _needed([takeover.remainder(component) for component in built_in], wanted)
    system = System([*kept, *users], run.step, experiment.ticks(run.duration), columns, units)
    notes = [note for origin in origins.values() for note in origin.notes] + notes
    return Assembly(system, users, origins, notes, len(of_plans))


def _needed(components: list[Component], wanted: set[str]) -> list[Component]:
    owners = {signal: component for component in components for signal in component.outputs}
    needed: set[str] = set()
    pending = list(wanted)
    while pending:
        owner = owners.get(pending.pop())
        if owner and owner.name not in needed:
            needed.add(owner.name)
            pending += [signal for signal in owner.inputs.values() if isinstance(signal, str)]
    return [component for component in components if component.name in needed]


def _refuse_stray_outputs(users: Sequence[Component], known: set[str], offered: list[str]) -> None:
    """A misspelt signal would leave the built-in component in charge without a word."""
    for component in users:
        for signal, variable in component.outputs.items():
            if "." in signal and signal not in known and signal != f"{component.name}.{variable}":
                raise InputError(
                    f"components.{component.group}.outputs.{variable}: the building has no signal "
                    f"{signal}, and nothing reads it. {suggest(signal, offered)}"
                )


def _building_notes(experiment: Experiment, takeover: Takeover) -> list[str]:
    notes = []
    if experiment.comfort.season != experiment.calendar_season:
        notes.append(
            f"the run starts in {experiment.run.start:%B} with {experiment.comfort.season} comfort "
            "bands"
        )
    if numb := [
        r.name for r in experiment.rooms if experiment.has_spot(r) and not takeover.feels_spot(r)
    ]:
        notes.append(
            f"SPOT's heat warms only the desk in {listing(numb)}, since no input takes "
            "<room>.spot_heat; the plan allows for that"
        )
    return notes
