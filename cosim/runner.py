"""Runs an experiment to its end, and its baseline after it."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from cosim.errors import RunError
from cosim.experiment.schema import Experiment
from cosim.process import interruptions_raised, on_interruption
from cosim.results import folder as layout
from cosim.results.folder import Result
from cosim.runs.cases import load_experiment, prepared
from cosim.runs.episode import complete_folder
from cosim.runs.summary import comparison
from cosim.simulation import CaseSimulation

Progress = Callable[[str, int, int], None]
"""Takes what is running, the steps done and the steps in all."""

_STEPS_PER_REPORT = 60
_LONG_RUN = 20_000  # steps, beyond which progress is told less often


def run(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    csv: bool = False,
    overwrite: bool = False,
) -> Result:
    """Runs an experiment and its baseline, as `cosim run` does.

    Args:
        file: An experiment file, or an SSP package.
        out: The result folder. By default a new one in `results/`.
        overrides: Values for dotted keys of the experiment, as `--set` gives them.
        csv: Whether to write timeseries.csv too.
        overwrite: Whether to replace a result that `out` already holds.

    Raises:
        InputError: The input was refused. Nothing has been written.
        RunError: The run failed or was interrupted. Its finished steps are in the folder.
    """
    path = Path(file)
    experiment = load_experiment(path, overrides)
    result = run_experiment(experiment, path, Path(out) if out else None, csv, overwrite)
    require_complete(result)
    return result


def require_complete(result: Result) -> None:
    """Raises RunError, with the cause, unless the run reached its end."""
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
    """Runs an experiment and writes its result folder, whether or not the run completes."""
    if out:
        layout.check_free(out, overwrite)
    with (
        interruptions_raised(),
        prepared(experiment, path) as (case, *baselines),
    ):
        with CaseSimulation(case) as simulation:
            folder = out or layout.new_folder(Path("results"), path.stem)
            layout.clear(folder)
            summary = _run_to_end(simulation, folder, progress)
        for baseline in baselines if summary["status"] == "complete" else ():
            try:
                with CaseSimulation(baseline) as simulation:
                    other = _run_to_end(simulation, folder / layout.BASELINE, progress)
                complete_folder(folder / layout.BASELINE, other, csv, report)
            except KeyboardInterrupt:
                other = {"status": "interrupted"}
            summary |= comparison(summary, other)
        with on_interruption(lambda *_: None):
            return complete_folder(folder, summary, csv, report)


def _run_to_end(simulation: CaseSimulation, folder: Path, progress: Progress) -> dict[str, Any]:
    """Returns the summary, which also tells of a failure or an interruption."""
    episode = simulation.episode
    case, master, system = episode.case, episode.master, episode.case.assembly.system
    label = case.experiment.control.strategy if case.assembly.building else case.path.stem
    episode.record.folder = folder
    stride = _STEPS_PER_REPORT * (4 if system.ticks > _LONG_RUN else 1)
    with suppress(KeyboardInterrupt):
        episode.write_experiment(folder)
        try:
            while master.tick < 0 and not master.error:
                master.advance(min(master.tick + _STEPS_PER_REPORT, 0))
                warm_up = system.warm_up_ticks
                progress(f"{label}, warming up", warm_up + master.tick, warm_up)
            while not simulation.done:
                steps = min(stride, system.ticks - master.tick)
                simulation.step(duration=steps * system.step)
                progress(label, master.tick, system.ticks)
        except RunError:
            if not master.error:  # the disk's, and not a component's
                raise
    # A second Ctrl-C hurries the components, and must not cost the finished steps.
    with on_interruption(lambda *_: None):
        master.finish()
        return episode.save(folder)
