"""A result folder: choosing one, and reading it."""

import itertools
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from cosim.errors import InputError
from cosim.experiment.values import flattened
from cosim.results import component_files
from cosim.results.timeseries import from_text

FORMAT = 1
TIMESERIES, CSV, SUMMARY = "timeseries.parquet", "timeseries.csv", "summary.json"
EXPERIMENT, REPORT, BASELINE = "experiment.toml", "report.html", "baseline"
PLANS = "plans.csv"
STORED_HEADING = "# The experiment as it ran, with every default filled in.\n"
_NOT_FIGURES = {
    "format",
    "name",
    "status",
    "error",
    "inputs",
    "fmus",
    "compilers",
    "versions",
    "wiring",
}
_FILES = (SUMMARY, PLANS, TIMESERIES, CSV, EXPERIMENT, REPORT)


@dataclass(frozen=True)
class Result:
    """The result of a run, read from its folder as each part is first asked for.

    `cosim.run`, `cosim.load` and `Simulation.result` return one.
    """

    folder: Path
    """The result folder."""

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The run's status, energy, discomfort and provenance, as in summary.json."""
        return dict(json.loads((self.folder / SUMMARY).read_text(encoding="utf-8")))

    @cached_property
    def timeseries(self) -> pd.DataFrame:
        """A table with a row for each step, `time` in seconds and a column for each signal.

        A row holds the states at its time, and the commands in force from then. The table's
        `attrs["units"]` are `units`.
        """
        table = pd.read_parquet(self.folder / TIMESERIES)
        table.attrs["units"] = self.units
        return table

    @cached_property
    def plans(self) -> pd.DataFrame | None:
        """A table with a row for each plan, or None if the built-in supervisor did not run."""
        if not (self.folder / PLANS).exists():
            return None
        converters = {"unmet_room": lambda cell: from_text(cell) or None}
        return pd.read_csv(self.folder / PLANS, converters=converters)

    @cached_property
    def rooms(self) -> pd.DataFrame:
        """A table of the summary's figures with a row for each room, indexed by its name."""
        return pd.DataFrame.from_dict(self.summary.get("rooms", {}), orient="index")

    @cached_property
    def units(self) -> dict[str, str]:
        """The unit of each column of `timeseries`, such as "degC"."""
        return dict(json.loads(pq.read_schema(self.folder / TIMESERIES).metadata[b"units"]))

    @cached_property
    def baseline(self) -> "Result | None":
        """The result of the baseline strategy, or None if none was run."""
        folder = self.folder / BASELINE
        return Result(folder) if (folder / SUMMARY).exists() else None


def load(folder: str | os.PathLike[str]) -> Result:
    """Opens the result folder of an earlier run.

    Args:
        folder: A folder that `cosim run` wrote, or that of one run of a sweep.

    Raises:
        InputError: It is not a result folder, is damaged, or is from a newer cosim.
    """
    result = Result(Path(folder))
    if not (result.folder / SUMMARY).is_file():
        is_sweep = (result.folder / "runs.csv").is_file()
        hint = " It is a sweep: runs.csv names each run's folder." if is_sweep else ""
        raise InputError(f"{folder} is not a result folder, since it has no {SUMMARY}.{hint}")
    _check_intact(result)
    if result.baseline:
        _check_intact(result.baseline)
    return result


def _check_intact(result: Result) -> None:
    with _blaming(result.folder / SUMMARY):
        summary = result.summary
        if summary["format"] > FORMAT:
            raise InputError(
                f"{result.folder}: format {summary['format']} is newer than this cosim, which "
                f"reads format {FORMAT}. Upgrade cosim."
            )
        steps = summary["steps"]
        if "status" not in summary:
            raise ValueError("it has no status")
    with _blaming(result.folder / TIMESERIES):
        if not result.units or pq.read_metadata(result.folder / TIMESERIES).num_rows != steps:
            raise ValueError(f"it should have {steps} rows")


@contextmanager
def _blaming(file: Path) -> Iterator[None]:
    """Reports a failure to read as damage to `file`."""
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{file} is damaged or missing ({error}).") from None


def single_values(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the summary's figures under dotted names, without lists and provenance."""
    figures = flattened({key: summary[key] for key in summary if key not in _NOT_FIGURES})
    return {name: value for name, value in figures.items() if not isinstance(value, list | dict)}


def new_folder(parent: Path, name: str) -> Path:
    """Makes the first free folder of `name`, `name-2` and so on. Concurrent runs get one each."""
    for count in itertools.count(1):
        folder = parent / (name if count == 1 else f"{name}-{count}")
        try:
            parent.mkdir(parents=True, exist_ok=True)
            folder.mkdir()
        except OSError as error:
            if not folder.exists():
                raise InputError(
                    f"{folder}: cannot be made: {error.strerror}. Use --out."
                ) from None
        else:
            break
    return folder


def check_free(folder: Path, overwrite: bool) -> None:
    """Raises InputError if writing a result into `folder` would lose something unasked."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the result.")
    if not any((place / name).exists() for place in (folder, folder / BASELINE) for name in _FILES):
        return
    if not overwrite:
        raise InputError(
            f"{folder} already holds a result. Choose another folder, or add --overwrite."
        )
    if _holds_users_experiment(folder):
        raise InputError(
            f"{folder / EXPERIMENT} is not part of a result, and stays. Choose another folder."
        )


def _holds_users_experiment(folder: Path) -> bool:
    """Tells whether the folder's experiment.toml was written by a person, and not by a run."""
    if not (folder / EXPERIMENT).exists() or (folder / SUMMARY).exists():
        return False
    return not (folder / EXPERIMENT).read_bytes().startswith(STORED_HEADING.encode())


def _listed_component_files(folder: Path) -> list[str]:
    with suppress(OSError, ValueError, TypeError):  # there is no summary, or a damaged one
        return list(Result(folder).summary.get(component_files.SUMMARY_KEY, []))
    return []


def clear(folder: Path) -> None:
    """Removes an earlier result, and nothing else that the folder holds."""
    try:
        for place in (folder, folder / BASELINE):
            component_files.remove(place, _listed_component_files(place))
        for place, name in itertools.product((folder, folder / BASELINE), _FILES):
            (place / name).unlink(missing_ok=True)
        if (folder / BASELINE).is_dir() and not any((folder / BASELINE).iterdir()):
            (folder / BASELINE).rmdir()
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror}.") from None
