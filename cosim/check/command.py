"""`cosim check`: runs experiments, and judges them."""

import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import perf_counter
from typing import Any

from cosim import files
from cosim.check import rules
from cosim.check.reference import Difference, write_differences
from cosim.check.rules import Verdict
from cosim.errors import InputError, RunError
from cosim.experiment.document import is_study, read_toml
from cosim.experiment.schema import Experiment
from cosim.reports.report import write_report
from cosim.results import folder as layout
from cosim.results.folder import Result
from cosim.runner import run_experiment
from cosim.runs.cases import load_experiment
from cosim.ssp import is_ssp
from cosim.study.expansion import expand, read_study
from cosim.study.figures import check_figures


@dataclass
class Checked:
    """The outcome of checking one file."""

    path: Path
    verdicts: list[Verdict] = field(default_factory=list)
    refusal: str | None = None
    remark: str = ""
    seconds: float = 0.0

    @property
    def exit_status(self) -> int:
        """2 if the file was refused, 1 if a check failed, and else 0."""
        return 2 if self.refusal else int(any(verdict.failure for verdict in self.verdicts))


def check(
    paths: Sequence[Path],
    overrides: Mapping[str, Any],
    against: Path | None,
    update: bool,
    out: Path,
) -> Iterator[Checked]:
    """Checks each file in turn, and yields its outcome.

    Args:
        paths: Experiment or study files.
        overrides: Values for dotted keys.
        against: A stored result to compare with, or a folder of them.
        update: Whether to write that reference anew.
        out: Where the results of failed runs are kept.
    """
    if update and against is None:
        raise InputError("--update needs --against, the folder of the reference.")
    if against and len({path.stem for path in paths}) < len(paths):
        raise InputError("Two experiments have the same name, and would share a reference.")
    for path in paths:
        checked, began = Checked(path), perf_counter()
        reference = against
        if against and (len(paths) > 1 or (against / path.stem / layout.SUMMARY).exists()):
            reference = against / path.stem
        try:
            with tempfile.TemporaryDirectory(prefix="cosim-") as folder:
                _check(checked, overrides, reference, update, Path(folder), out)
        except InputError as error:
            checked.refusal = str(error)
        except RunError as error:
            checked.verdicts.append(Verdict("run", str(error)))
        checked.seconds = perf_counter() - began
        yield checked


def _check(
    checked: Checked,
    overrides: Mapping[str, Any],
    reference: Path | None,
    update: bool,
    folder: Path,
    out: Path,
) -> None:
    path, verdicts = checked.path, checked.verdicts
    experiment = _experiment(path, overrides)
    if reference and update:
        layout.check_free(reference, overwrite=True)
    elif reference and not (reference / layout.SUMMARY).is_file():
        verdicts.append(
            Verdict("reference", f"there is none in {reference}. Make it with --update")
        )
        return
    stored = layout.load(reference) if reference and not update else None
    if not (reference or experiment.expect or "run.duration" in overrides):
        run = experiment.run
        run.duration = min(
            run.duration, run.step * max(round(experiment.check.duration / run.step), 1)
        )
    result = run_experiment(experiment, path, folder, report=False)
    if result.summary["status"] == "interrupted":
        raise KeyboardInterrupt
    verdicts.append(Verdict("run", result.summary.get("error")))
    checked.remark = result.summary["duration"]
    blocks = []
    if result.summary["status"] == "complete":
        for prefix, own, other in (
            ("", result, stored),
            ("baseline: ", result.baseline, stored and stored.baseline),
        ):
            found = list(rules.invariants(experiment, own)) if own else []
            if own and other:
                difference = Difference(own, other, experiment.check)
                found += difference.verdicts()
                blocks.append(difference.block(f"{prefix}signals that differ".capitalize()))
            verdicts += [replace(verdict, name=prefix + verdict.name) for verdict in found]
        verdicts += rules.expectations(experiment, result)
    if checked.exit_status:
        kept = _copy(result, layout.new_folder(out, f"{path.stem}-failed"))
        write_report(kept)
        shown = kept.folder / layout.REPORT
        if any(charts for _, _, charts in blocks):
            shown = kept.folder / "differences.html"
            write_differences(shown, path.stem, verdicts, blocks)
        checked.remark += f"; see {shown}"
        if update:
            checked.remark += "; the reference stays as it was"
    elif reference and update:
        layout.clear(reference)
        _copy(result, reference)
        checked.remark += f"; wrote {reference}"


def _experiment(path: Path, overrides: Mapping[str, Any]) -> Experiment:
    """Loads an experiment. Of a study, every run is validated and the first is taken."""
    if is_ssp(path) or not is_study(read_toml(path)):
        return load_experiment(path, overrides)
    study = read_study(path)
    variants = expand(study, path, overrides, days=1)
    check_figures(study.report, [variant.columns for variant in variants], path)
    return [variant.experiment(path) for variant in variants][0]  # noqa: RUF015


def _copy(result: Result, target: Path) -> Result:
    """Copies a result folder. The summary comes last, since it marks a folder as a result."""
    found = (file for file in result.folder.rglob("*") if file.is_file())
    for file in sorted(found, key=lambda file: file == result.folder / layout.SUMMARY):
        with files.writing(target / file.relative_to(result.folder)) as partial:
            shutil.copyfile(file, partial)
    return Result(target)
