"""What goes into summary.json."""

import math
import platform
from importlib.metadata import version
from typing import Any

from cosim import files
from cosim.building.metrics import Metrics
from cosim.building.plans import PlanLog
from cosim.building.users import own_variables
from cosim.experiment.values import format_duration
from cosim.inputs.series import Origin
from cosim.master.loop import Outcome
from cosim.master.outline import outline
from cosim.results.folder import FORMAT
from cosim.runs.cases import Case

LIBRARIES = ("cosim", "casadi", "fmpy", "numpy", "pyomo", "pythonfmu", "rumoca")


def summarise(
    case: Case, outcome: Outcome, metrics: Metrics | None, plans: PlanLog
) -> dict[str, Any]:
    experiment, run = case.experiment, case.experiment.run
    final = {signal: value for signal, value in outcome.final.items() if math.isfinite(value)}
    origins = case.assembly.origins | {
        f"table {name}": Origin(table.table)
        for name, table in experiment.components.items()
        if table.table
    }
    return {
        "format": FORMAT,
        "status": outcome.status,
        **({"error": outcome.error} if outcome.error else {}),
        "name": case.path.stem,
        "start": run.start.isoformat(),
        "duration": format_duration(run.duration),
        "step_seconds": run.step,
        "steps": outcome.ticks,
        **(_building(case, metrics, plans) if metrics else {}),
        "components": {
            user.name: {
                "table": user.group,
                "outputs": {v: final.get(f"{user.name}.{v}") for v in own_variables(user)},
            }
            for user in case.assembly.users
        },
        "warnings": [*case.notes(), *outcome.warnings, *plans.notes()],
        "inputs": {kind: _provenance(origin, run.seed) for kind, origin in origins.items()},
        "fmus": {name: files.sha256(file) for name, file in case.fmus.items()},
        "versions": {"python": platform.python_version(), **{n: version(n) for n in LIBRARIES}},
        "wiring": outline(case.wiring),
    }


def _building(case: Case, metrics: Metrics, plans: PlanLog) -> dict[str, Any]:
    experiment = case.experiment
    return {
        "strategy": experiment.control.strategy,
        "season": experiment.comfort.season,
        "zones": [zone.name for zone in experiment.zones],
        **metrics.summary(),
        "mpc": plans.totals,
    }


def _provenance(origin: Origin, seed: int) -> dict[str, Any]:
    if origin.file is None:
        return {"generated": True, "seed": seed}
    return {"generated": False, "file": str(origin.file), "sha256": files.sha256(origin.file)}


def comparison(summary: dict[str, Any], baseline: dict[str, Any]) -> dict[str, Any]:
    if baseline["status"] != "complete":
        cause = baseline.get("error", "the run was interrupted.")
        return {"status": baseline["status"], "error": f"In the baseline, {cause}"}
    own, other = summary["energy_kwh"]["total"], baseline["energy_kwh"]["total"]
    return {
        "savings_percent": 100 * (1 - own / other) if other > 1e-6 else None,
        "baseline_share": baseline["discomfort"]["share"],
    }
