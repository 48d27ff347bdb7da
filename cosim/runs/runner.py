"""Runs an experiment, from its file to its result folder."""

import json
import os
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from cosim import files
from cosim.building.metrics import Metrics
from cosim.building.plans import HEADINGS, PlanLog
from cosim.errors import RunError
from cosim.experiment.document import as_toml
from cosim.experiment.schema import Experiment
from cosim.fmi.model import Array
from cosim.master.loop import Master
from cosim.master.recorder import unit_name
from cosim.reports.report import write_report
from cosim.results import folder as layout
from cosim.results.folder import Result
from cosim.results.timeseries import csv_writer, timeseries_writer, write_csv
from cosim.runs.cases import Case, initialised, load_experiment, prepared
from cosim.runs.summary import comparison, summarise

Progress = Callable[[str, int, int], None]
"""Takes what is running, the steps done and the steps in all."""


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
    report: bool = True,
) -> Result:
    """Writes the result folder, whether or not the run completes."""
    if out:
        layout.check_free(out, overwrite)
    with prepared(experiment, path) as (case, *baselines):
        with initialised(case) as master:
            folder = out or layout.new_folder(Path("results"), path.stem)
            layout.clear(folder)
            summary = _simulate(case, master, folder, progress)
        for baseline in baselines if summary["status"] == "complete" else ():
            with initialised(baseline) as master:
                other = _simulate(baseline, master, folder / layout.BASELINE, progress)
            _finish(folder / layout.BASELINE, other, csv, report)
            summary |= comparison(summary, other)
        return _finish(folder, summary, csv, report)


def _simulate(case: Case, master: Master, folder: Path, progress: Progress) -> dict[str, Any]:
    experiment, system = case.experiment, case.assembly.system
    files.write_text(folder / layout.EXPERIMENT, layout.STORED_HEADING + as_toml(experiment))
    width = len(system.columns) - case.assembly.plan_columns
    units = {column.name: unit_name(column, case.wiring) for column in system.columns[:width]}
    metrics = Metrics(experiment, list(units)) if experiment.zones else None
    plans = PlanLog(experiment)
    label = experiment.control.strategy if experiment.zones else case.path.stem
    with ExitStack() as stack:
        write = stack.enter_context(timeseries_writer(folder / layout.TIMESERIES, units))
        if case.assembly.plan_columns:
            write_plans = stack.enter_context(csv_writer(folder / layout.PLANS, HEADINGS))

        def record(times: Array, rows: Array) -> None:
            write(times, rows[:, :width])
            if metrics:
                metrics.add(rows)
            if case.assembly.plan_columns:
                write_plans(plans.add(times, rows[:, width:]))

        outcome = master.run(record, lambda tick: progress(label, tick, system.ticks))
    return summarise(case, outcome, metrics, plans)


def _finish(folder: Path, summary: dict[str, Any], csv: bool, report: bool) -> Result:
    files.write_text(folder / layout.SUMMARY, json.dumps(summary, indent=2, allow_nan=False) + "\n")
    if csv:
        write_csv(folder / layout.TIMESERIES, folder / layout.CSV)
    if report:
        write_report(Result(folder))
    return Result(folder)
