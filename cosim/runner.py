"""Runs an experiment, from its file to its result folder."""

import json
import os
import platform
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from cosim import files
from cosim.building.assembly import assemble
from cosim.building.catalog import modelica_defaults
from cosim.building.control import MPC_COUNTERS
from cosim.building.library import Library
from cosim.building.metrics import Metrics
from cosim.building.sources import Conditions, load_conditions
from cosim.errors import InputError, RunError
from cosim.experiment.document import as_toml, read_experiment
from cosim.experiment.schema import Experiment
from cosim.experiment.values import format_duration
from cosim.fmi.model import Array
from cosim.inputs.series import Origin
from cosim.master.loop import Master, Outcome
from cosim.master.recorder import unit_name
from cosim.master.system import System
from cosim.master.wiring import Wiring
from cosim.results import folder as layout
from cosim.results.folder import Result
from cosim.results.report import write_report
from cosim.results.timeseries import timeseries_writer, write_csv

Progress = Callable[[str, int, int], None]
"""Takes what is running, the steps done and the steps in all."""

_LIBRARIES = ("cosim", "casadi", "fmpy", "numpy", "pyomo", "pythonfmu", "rumoca")


@dataclass(frozen=True)
class Case:
    """One strategy of an experiment, built and checked."""

    experiment: Experiment
    conditions: Conditions
    system: System
    wiring: Wiring
    fmus: Mapping[str, Path]


def load_experiment(path: Path, overrides: Mapping[str, Any] | None = None) -> Experiment:
    return read_experiment(path, overrides or {}, modelica_defaults())


@contextmanager
def prepared(experiment: Experiment, path: Path) -> Iterator[list[Case]]:
    """The experiment's case and then its baseline's. All that can be refused is refused here."""
    variants = [experiment]
    if experiment.control.baseline != "none":
        control = {"strategy": experiment.control.baseline, "baseline": "none"}
        variants.append(
            experiment.model_copy(update={"control": experiment.control.model_copy(update=control)})
        )
    conditions = load_conditions(experiment)
    with ExitStack() as libraries:
        cases = []
        for variant in variants:
            try:
                library = libraries.enter_context(Library(variant.control.interface))
                system = assemble(variant, conditions, library)
                cases.append(Case(variant, conditions, system, Wiring(system), library.files))
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
        yield cases


def run(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    csv: bool = False,
    overwrite: bool = False,
) -> Result:
    """Runs an experiment file, as `cosim run` does. `overrides` maps dotted keys to values.

    Raises InputError if the input is refused, and RunError if the run does not complete.
    """
    path = Path(file)
    result = run_experiment(
        load_experiment(path, overrides), path, Path(out) if out else None, csv, overwrite
    )
    require_complete(result)
    return result


def require_complete(result: Result) -> None:
    summary = result.summary
    if summary["status"] != "complete":
        raise RunError(
            f"{summary.get('error', 'The run was interrupted.')}\n"
            f"The {summary['steps']} finished steps are in {result.folder}."
        )


def run_experiment(
    experiment: Experiment,
    path: Path,
    out: Path | None,
    csv: bool = False,
    overwrite: bool = False,
    progress: Progress = lambda *_: None,
) -> Result:
    """Writes the result folder, whether or not the run completes."""
    if out:
        layout.check_free(out, overwrite)
    with prepared(experiment, path) as (case, *baselines):
        folder = out or layout.new_folder(Path("results"), path.stem)
        layout.clear(folder)
        summary = _simulate(case, path.stem, folder, progress)
        for baseline in baselines if summary["status"] == "complete" else ():
            other = _simulate(baseline, path.stem, folder / layout.BASELINE, progress)
            _finish(folder / layout.BASELINE, other, csv)
            summary |= _comparison(summary, other)
        return _finish(folder, summary, csv)


def _simulate(case: Case, name: str, folder: Path, progress: Progress) -> dict[str, Any]:
    experiment, system = case.experiment, case.system
    files.write_text(folder / layout.EXPERIMENT, layout.STORED_HEADING + as_toml(experiment))
    units = {column.name: unit_name(column, case.wiring) for column in system.columns}
    metrics = Metrics(experiment, list(units))
    with timeseries_writer(folder / layout.TIMESERIES, units) as write:

        def record(times: Array, rows: Array) -> None:
            write(times, rows)
            metrics.add(rows)

        master = Master(system, case.wiring, record)
        outcome = master.run(lambda tick: progress(experiment.control.strategy, tick, system.ticks))
    return _summary(case, name, outcome, metrics)


def _summary(case: Case, name: str, outcome: Outcome, metrics: Metrics) -> dict[str, Any]:
    experiment = case.experiment
    origins = {
        "weather": case.conditions.weather.origin,
        "occupancy": case.conditions.presence.origin,
    }
    notes = [note for origin in origins.values() for note in origin.notes]
    if experiment.comfort.season != experiment.calendar_season:
        notes.append(
            f"the run starts in {experiment.run.start:%B} with {experiment.comfort.season} comfort "
            "bands"
        )
    counters = {key: np.nan_to_num(outcome.final[f"mpc.{key}"]) for key in MPC_COUNTERS}
    return {
        "format": layout.FORMAT,
        "status": outcome.status,
        **({"error": outcome.error} if outcome.error else {}),
        "name": name,
        "start": experiment.run.start.isoformat(),
        "duration": format_duration(experiment.run.duration),
        "step_seconds": experiment.run.step,
        "steps": outcome.ticks,
        "strategy": experiment.control.strategy,
        "season": experiment.comfort.season,
        "zones": [zone.name for zone in experiment.zones],
        **metrics.summary(),
        "mpc": {
            key: float(value) if key == "seconds" else int(value) for key, value in counters.items()
        },
        "warnings": notes + outcome.warnings,
        "inputs": {kind: _provenance(origin, experiment) for kind, origin in origins.items()},
        "fmus": {fmu: files.sha256(file) for fmu, file in case.fmus.items()},
        "versions": {"python": platform.python_version(), **{n: version(n) for n in _LIBRARIES}},
    }


def _provenance(origin: Origin, experiment: Experiment) -> dict[str, Any]:
    if origin.file is None:
        return {"generated": True, "seed": experiment.run.seed}
    return {"generated": False, "file": str(origin.file), "sha256": files.sha256(origin.file)}


def _comparison(summary: dict[str, Any], baseline: dict[str, Any]) -> dict[str, Any]:
    if baseline["status"] != "complete":
        cause = baseline.get("error", "the run was interrupted.")
        return {"status": baseline["status"], "error": f"In the baseline, {cause}"}
    own, other = summary["energy_kwh"]["total"], baseline["energy_kwh"]["total"]
    return {"savings_percent": 100 * (1 - own / other) if other > 1e-6 else None}


def _finish(folder: Path, summary: dict[str, Any], csv: bool) -> Result:
    files.write_text(folder / layout.SUMMARY, json.dumps(summary, indent=2, allow_nan=False) + "\n")
    if csv:
        write_csv(folder / layout.TIMESERIES, folder / layout.CSV)
    write_report(Result(folder))
    return Result(folder)
