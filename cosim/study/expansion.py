"""Expands a study file into its runs."""

import itertools
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from cosim.errors import InputError
from cosim.experiment.document import read_toml
from cosim.experiment.messages import refusal
from cosim.experiment.overrides import with_paths
from cosim.experiment.schema import Experiment
from cosim.files import located
from cosim.runs.cases import load_experiment
from cosim.study.schema import Days, Group, Study, is_range

MAX_RUNS = 100_000
Cell = str | int | float | bool


@dataclass(frozen=True)
class Variant:
    """One run, or the part of it that some tables of the study settle."""

    base: Path | None = None
    overrides: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, Cell] = field(default_factory=dict)
    """The settings that set it apart from the others, as columns of runs.csv."""

    def __or__(self, inner: "Variant") -> "Variant":
        """Combines two parts. The keys of `inner` win, and are applied last."""
        outer = {key: value for key, value in self.overrides.items() if key not in inner.overrides}
        return Variant(
            inner.base or self.base, outer | inner.overrides, self.columns | inner.columns
        )

    @property
    def label(self) -> str:
        """Its settings as text, for messages."""
        return ", ".join(f"{name} = {value}" for name, value in self.columns.items())

    def experiment(self, study: Path) -> Experiment:
        """Loads its experiment. A refusal names the study file and this run."""
        if self.base is None:
            raise InputError(f'{study}: a run has no experiment. Add one, as base = "s1.toml".')
        try:
            return load_experiment(self.base, self.overrides)
        except InputError as error:
            raise InputError(
                f"{study}: in the run with {self.label or 'its settings'}:\n{error}"
            ) from None


def read_study(path: Path) -> Study:
    """Reads and validates a study file."""
    document = read_toml(path)
    if "zones" in document or "components" in document:
        raise InputError(f"{path} is an experiment. Use `cosim run`, or name it as a study's base.")
    try:
        return Study.model_validate(document, context={"folder": path.parent})
    except ValidationError as error:
        raise refusal(error, Study, path) from None


def expand(
    study: Study, path: Path, overrides: Mapping[str, Any], days: int | None
) -> list[Variant]:
    """Returns every run of a study.

    `days` thins every range of days. `overrides` come last, and replace what is varied.
    """
    expansion = _Expansion(path, overrides, days)
    return [
        variant | Variant(None, {k: v for k, v in overrides.items() if k not in variant.columns})
        for variant in expansion.of(study)
    ]


@dataclass(frozen=True)
class _Expansion:
    path: Path
    overrides: Mapping[str, Any]
    days: int | None

    def of(self, group: Group) -> list[Variant]:
        """Returns every combination of the group's bases, varied keys and cases."""
        bases = group.base or []
        stems = [base.stem for base in bases]
        names = stems if len(set(stems)) == len(stems) else list(map(str, bases))
        base_axis = [Variant(b, columns={"base": n}) for b, n in zip(bases, names, strict=True)]
        fixed = {key: _located(key, value, self.path.parent) for key, value in group.set.items()}
        axes = [base_axis or [Variant()], [Variant(overrides=fixed)]]
        axes += [list(self._varied(key, values)) for key, values in group.vary.items()]
        axes += [list(self._cases(axis, cases)) for axis, cases in group.cases.items()]
        variants = [Variant()]
        for axis in axes:
            if len(variants) * len(axis) > MAX_RUNS:
                raise InputError(f"{self.path}: this makes more than {MAX_RUNS} runs. Split it.")
            variants = [outer | inner for outer, inner in itertools.product(variants, axis)]
        return variants

    def _cases(self, axis: str, cases: Mapping[str, Group]) -> Iterator[Variant]:
        for label, case in cases.items():
            for inner in self.of(case):
                yield Variant(columns={axis: label}) | inner

    def _varied(self, key: str, values: Any) -> Iterator[Variant]:
        folder = Path.cwd() if key in self.overrides else self.path.parent
        if key in self.overrides:
            values = self.overrides[key]
            values = values if isinstance(values, list) or is_range(values) else [values]
        if not is_range(values) and not (isinstance(values, list) and values):
            raise InputError(
                f"{self.path}: vary.{key} should be a list of values or a range of days. "
                "One fixed value goes under [set]."
            )
        seen = set()
        for item in values if isinstance(values, list) else [values]:
            for value in self._days(key, item) if is_range(item) else [item]:
                if cell(value) in seen:
                    raise InputError(f"{self.path}: vary.{key} has {cell(value)} twice.")
                seen.add(cell(value))
                yield Variant(None, {key: _located(key, value, folder)}, {key: cell(value)})

    def _days(self, key: str, table: dict[str, Any]) -> list[date]:
        try:
            days = Days.model_validate(table)
        except ValidationError as error:
            raise refusal(error, Days, f"{self.path}: vary.{key}") from None
        chosen = _spread(_spread(days.all(), days.count), self.days)
        if len(chosen) > MAX_RUNS:
            raise InputError(
                f"{self.path}: vary.{key} has {len(chosen)} days from {days.first} to {days.to}, "
                f"and a study can have {MAX_RUNS} runs. Check the years, or give a count."
            )
        return list(chosen.tolist())


def _located(key: str, value: Any, folder: Path) -> Any:
    return with_paths(key, value, lambda file: located(file, folder.resolve()))


def _spread(days: NDArray[np.datetime64], count: int | None) -> NDArray[np.datetime64]:
    """Returns the middle day of each of `count` equal stretches."""
    count = min(count or len(days), len(days))
    return days[(2 * np.arange(count) + 1) * len(days) // (2 * count)]


def cell(value: Any) -> Cell:
    """Returns a setting's value as runs.csv holds it."""
    if isinstance(value, date):
        return value.isoformat()
    return value if isinstance(value, Cell) else json.dumps(value, default=str, ensure_ascii=False)
