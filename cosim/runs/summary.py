"""What goes into summary.json."""

import math
import platform
from collections.abc import Iterable
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from cosim import files
from cosim.components.configured import own_variables
from cosim.components.kelvin import undeclared_difference_notes
from cosim.experiment.values import format_duration
from cosim.inputs.series import Origin
from cosim.master.loop import Master
from cosim.master.outline import outline
from cosim.results.folder import FORMAT
from cosim.runs.cases import Case
from cosim.runs.record import Record

LIBRARIES = ("cosim", "casadi", "fmpy", "numpy", "pyomo", "pythonfmu", "rumoca")


def summarise(
    case: Case, master: Master, record: Record, forecast_signals: Iterable[str]
) -> dict[str, Any]:
    """Returns the summary of the steps that the master has handed to the record."""
    assembly, run = case.assembly, case.experiment.run
    values = master.signals()
    final = {signal: value for signal, value in values.items() if math.isfinite(value)}
    controls = list(assembly.caller.controls)
    return {
        "format": FORMAT,
        **_status(master, assembly.system.ticks),
        "name": case.path.stem,
        "start": run.start.isoformat(),
        "duration": format_duration(run.duration),
        "step_seconds": run.step,
        "steps": max(master.tick, 0),
        **({"warm_up": format_duration(run.warm_up)} if run.warm_up else {}),
        **({"controls": controls} if controls else {}),
        **_building(case, record),
        "components": {
            component.name: {
                "table": component.group,
                "outputs": {
                    v: final.get(f"{component.name}.{v}") for v in own_variables(component)
                },
            }
            for component in assembly.configured
        },
        "warnings": [
            *assembly.notes,
            *assembly.forecasts.notes(forecast_signals),
            *assembly.caller.notes(),
            *(
                note
                for component in assembly.configured
                for note in undeclared_difference_notes(component, assembly.wiring, values)
            ),
            *master.warnings(),
            *record.plans.notes(),
            *(record.limits.notes() if record.limits else ()),
        ],
        "inputs": {kind: _provenance(o, run.seed) for kind, o in assembly.origins.items()},
        "fmus": {name: files.sha256(file) for name, file in case.fmus.items()},
        "compilers": dict(case.compilers),
        "versions": {"python": platform.python_version(), **{n: version(n) for n in LIBRARIES}},
        "wiring": outline(assembly.wiring),
    }


def comparison(summary: dict[str, Any], baseline: dict[str, Any]) -> dict[str, Any]:
    """Returns what a run's summary gains from its baseline's."""
    if baseline["status"] != "complete":
        cause = baseline.get("error", "the run was interrupted.")
        return {"status": baseline["status"], "error": f"In the baseline, {cause}"}
    own, other = summary["energy_kwh"]["total"], baseline["energy_kwh"]["total"]
    return {
        "savings_percent": 100 * (1 - own / other) if other > 1e-6 else None,
        "baseline_share": baseline["discomfort"]["share"],
    }


def _status(master: Master, ticks: int) -> dict[str, str]:
    if master.error and not master.failed_in_a_hurry:
        return {"status": "failed", "error": master.error}
    return {"status": "complete" if master.tick == ticks else "interrupted"}


def _building(case: Case, record: Record) -> dict[str, Any]:
    building = case.assembly.building
    if building is None or record.metrics is None:
        return {}
    return {
        "strategy": case.experiment.control.strategy,
        "season": case.experiment.comfort.season,
        "zones": [zone.name for zone in building.zones],
        **record.metrics.summary(),
        "mpc": dict(record.plans.totals),
    }


def _provenance(origin: Origin | str, seed: int) -> dict[str, Any]:
    if isinstance(origin, str):
        return {"generated": False, "component": origin}
    if origin.file is None:
        return {"generated": True, "seed": seed}
    return {
        "generated": False,
        "file": str(origin.file),
        "sha256": files.sha256(origin.file),
        "format": origin.format,
        "inferred": [asdict(inference) for inference in origin.inferences],
    }
