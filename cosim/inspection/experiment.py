"""An experiment's wiring, as the master would run it."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from cosim.energyplus.model import EnergyPlusModel
from cosim.errors import listing
from cosim.experiment.values import format_duration
from cosim.fmi.isolation import Isolated
from cosim.inputs.series import Origin
from cosim.inspection.data import inferred
from cosim.master.arithmetic import Arithmetic
from cosim.master.outline import outline
from cosim.master.system import Component
from cosim.master.wiring import Wiring
from cosim.reports.overview import Section
from cosim.runs.cases import load_experiment, prepared
from cosim.ssp.translation import translate
from cosim.units import Unit


def draft_experiment(path: Path, overrides: Mapping[str, Any]) -> Section:
    """Returns an SSP file as the text of an experiment file, once that has proved valid."""
    load_experiment(path, overrides)
    return Section(translate(path, overrides).as_toml())


def inspect_experiment(path: Path, overrides: Mapping[str, Any]) -> Iterator[Section]:
    """Yields the components in their order, the connections, each table's bindings, and notes."""
    with prepared(load_experiment(path, overrides), path) as (case, *_):
        wiring, system = case.assembly.wiring, case.assembly.system
    brief, rows = outline(wiring), []
    for group in brief["groups"]:
        first, *others = (component for component in system.components if component.group == group)
        acts = "at once" if first.immediate else "at the step's end"
        process = "child" if isinstance(first.model, Isolated | EnergyPlusModel) else "master"
        rows.append(
            [
                group,
                str(1 + len(others)),
                format_duration(first.period * system.step),
                acts,
                process,
            ]
        )
    yield Section(
        "Components, in the order of their steps",
        ("name", "count", "period", "outputs hold", "process"),
        rows,
    )
    links = [
        [link["from"], link["to"], listing(link["signals"], limit=3)] for link in brief["links"]
    ]
    yield Section("Connections" + ("" if links else ": none"), ("from", "to", "signals"), links)
    first_of_table = {user.group: user for user in reversed(case.assembly.configured)}
    for user in reversed(first_of_table.values()):
        yield Section(
            user.name, ("variable", "unit", "", "signal", "unit"), list(_bindings(user, wiring))
        )
    for kind, origin in case.assembly.origins.items():
        if isinstance(origin, Origin) and origin.file:
            yield inferred(f"{kind}: {origin.file}, read as {origin.format}", origin)
    for note in [
        *case.assembly.notes,
        *case.assembly.forecasts.notes(case.assembly.forecast_signals),
    ]:
        yield Section(f"Note: {note}")


def _bindings(user: Component, wiring: Wiring) -> Iterator[list[str]]:
    def name(unit: Unit | None) -> str:
        return unit.name if unit else ""

    for variable, source in user.inputs.items():
        if isinstance(source, str):
            yield [
                variable,
                name(user.unit_of(variable)),
                "←",
                source,
                name(wiring.signals[source].unit),
            ]
        elif isinstance(source, Arithmetic):
            yield [variable, name(user.unit_of(variable)), "←", source.text, source.unit or ""]
        else:
            yield [variable, name(user.unit_of(variable)), "=", f"{source:g}", ""]
    for signal, variable in user.outputs.items():
        yield [
            variable,
            name(user.unit_of(variable)),
            "→",
            signal,
            name(wiring.signals[signal].unit),
        ]
