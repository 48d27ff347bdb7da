"""A result folder: choosing one, and reading it."""

import itertools
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from cosim.errors import InputError
from cosim.experiment.values import flattened
from cosim.results.timeseries import from_text

FORMAT = 1
TIMESERIES, CSV, SUMMARY = "timeseries.parquet", "timeseries.csv", "summary.json"
EXPERIMENT, REPORT, BASELINE = "experiment.toml", "report.html", "baseline"
PLANS = "plans.csv"
_NOT_FIGURES = {"format", "name", "status", "error", "inputs", "fmus", "versions", "wiring"}
_FILES = (SUMMARY, PLANS, TIMESERIES, CSV, EXPERIMENT, REPORT)


@dataclass(frozen=True)
class Result:
    folder: Path

    @cached_property
    def summary(self) -> dict[str, Any]:
        return dict(json.loads((self.folder / SUMMARY).read_text(encoding="utf-8")))

    @cached_property
    def timeseries(self) -> pd.DataFrame:
        """A row for each step, with `time` in seconds and a column for each signal.

        Its `attrs["units"]` are `units`.
        """
        table = pd.read_parquet(self.folder / TIMESERIES)
        table.attrs["units"] = self.units
        return table

    @cached_property
    def plans(self) -> pd.DataFrame | None:
        """A row for each plan, if the built-in supervisor ran."""
        if not (self.folder / PLANS).exists():
            return None
        converters = {"unmet_room": lambda cell: from_text(cell) or None}
        return pd.read_csv(self.folder / PLANS, converters=converters)

    @cached_property
    def rooms(self) -> pd.DataFrame:
        """The summary's figures, a row for each room."""
        return pd.DataFrame.from_dict(self.summary.get("rooms", {}), orient="index")

    @cached_property
    def units(self) -> dict[str, str]:
        return dict(json.loads(pq.read_schema(self.folder / TIMESERIES).metadata[b"units"]))

    @cached_property
    def baseline(self) -> "Result | None":
        return (
            Result(self.folder / BASELINE) if (self.folder / BASELINE / SUMMARY).exists() else None
        )


def load(folder: str | os.PathLike[str]) -> Result:
    """Opens a result folder. Raises InputError if it is none, or is damaged."""
    result = Result(Path(folder))
    if not (result.folder / SUMMARY).is_file():
        is_sweep = (result.folder / "runs.csv").is_file()
        hint = " It is a sweep: runs.csv names each run's folder." * is_sweep
        raise InputError(f"{folder} is not a result folder, since it has no {SUMMARY}.{hint}")
    for part in filter(None, (result, result.baseline)):
        name = SUMMARY
        try:
            if part.summary["format"] > FORMAT:
                raise InputError(
                    f"{folder}: format {part.summary['format']} is newer than this cosim, which "
                    f"reads format {FORMAT}. Upgrade cosim."
                )
            steps, _ = part.summary["steps"], part.summary["status"]
            name = TIMESERIES
            if not part.units or pq.read_metadata(part.folder / name).num_rows != steps:
                raise ValueError(f"it should have {steps} rows")
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{part.folder / name} is damaged or missing ({error}).") from None
    return result


def single_values(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The summary's figures under dotted names, without its lists and its provenance."""
    figures = flattened({key: summary[key] for key in summary if key not in _NOT_FIGURES})
    return {name: value for name, value in figures.items() if not isinstance(value, list | dict)}


def new_folder(parent: Path, name: str) -> Path:
    """Makes `name`, or else `name-2` and so on, also against other runs doing the same."""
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
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the result.")
    if not any((place / name).exists() for place in (folder, folder / BASELINE) for name in _FILES):
        return
    if not overwrite:
        raise InputError(
            f"{folder} already holds a result. Choose another folder, or add --overwrite."
        )
    if (folder / EXPERIMENT).exists() and not (folder / SUMMARY).exists() and not _stored(folder):
        raise InputError(
            f"{folder / EXPERIMENT} is not part of a result, and stays. Choose another folder."
        )


def _stored(folder: Path) -> bool:
    return (folder / EXPERIMENT).read_bytes().startswith(STORED_HEADING.encode())


STORED_HEADING = "# The experiment as it ran, with every default filled in.\n"


def clear(folder: Path) -> None:
    """Removes an earlier result, and nothing else that the folder holds."""
    try:
        for place, name in itertools.product((folder, folder / BASELINE), _FILES):
            (place / name).unlink(missing_ok=True)
        if (folder / BASELINE).is_dir() and not any((folder / BASELINE).iterdir()):
            (folder / BASELINE).rmdir()
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to: {error.strerror}.") from None
