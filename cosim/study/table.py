"""A sweep's runs as a table, with each run's baseline beside it, and statistics over them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from cosim.study.expansion import cell
from cosim.study.schema import Report

SAVING, BASELINE = "saving.", "baseline."
_NOTHING = 1e-6


@dataclass(frozen=True)
class Estimate:
    value: float
    margin: float
    """Half the width of the 95% interval. NaN for one sample."""

    def __format__(self, digits: str) -> str:
        if math.isnan(self.value):
            return "–"
        margin = "" if math.isnan(self.margin) else f" ± {self.margin:{digits}}"
        return f"{self.value:{digits}}{margin}"


def mean(samples: "pd.Series[float]") -> Estimate:
    count = int(samples.count())
    error = samples.std() / math.sqrt(count) if count > 1 else math.nan
    return Estimate(samples.mean(), error * stdtrit(max(count - 1, 1), 0.975))


def pooled_saving(own: "pd.Series[float]", baseline: "pd.Series[float]") -> Estimate:
    """Of the sums, in percent. The interval is that of a ratio estimator."""
    paired = own.notna() & baseline.notna()
    own, baseline = own[paired], baseline[paired]
    if not baseline.sum() > _NOTHING:
        return Estimate(math.nan, math.nan)
    ratio = own.sum() / baseline.sum()
    return Estimate(100 * (1 - ratio), 100 * mean(own - ratio * baseline).margin / baseline.mean())


def text_of(value: Any) -> str:
    """A setting as runs.csv has it, with 1000 and 1000.0 alike."""
    text = str(cell(value))
    return text.removesuffix(".0") if text.removesuffix(".0").lstrip("-").isdecimal() else text


@dataclass(frozen=True)
class Runs:
    rows: pd.DataFrame
    """Settings are text, and empty where a run does not vary them."""
    settings: list[str]
    repeats: list[str]
    baselines: pd.DataFrame
    """The same rows of their baselines, or NaN."""

    @classmethod
    def paired(cls, rows: pd.DataFrame, settings: list[str], report: Report) -> Self:
        rows = rows[rows["status"] == "complete"].reset_index(drop=True)
        rows[settings] = rows[settings].fillna("").map(text_of)
        names = [tuple(row) for row in rows[settings].to_numpy()]
        position = {name: index for index, name in enumerate(names)}
        partners = []
        for index, name in enumerate(names):
            wanted = {key: text_of(value) for key, value in report.baseline.items()}
            other = position.get(
                tuple((dict(zip(settings, name, strict=True)) | wanted).values()), -1
            )
            partners.append(-1 if other == index else other)
        baselines = rows.reindex(partners).reset_index(drop=True)
        return cls(rows, settings, [key for key in report.repeats if key in settings], baselines)

    def has(self, column: str) -> bool:
        return column.removeprefix(SAVING).removeprefix(BASELINE) in self.rows

    def __getitem__(self, column: str) -> "pd.Series[float]":
        if column.startswith(SAVING):
            own, other = (self[prefix + column.removeprefix(SAVING)] for prefix in ("", BASELINE))
            return 100 * (1 - own / other.where(other > _NOTHING))
        table = self.baselines if column.startswith(BASELINE) else self.rows
        values = table.get(column.removeprefix(BASELINE), np.nan)
        return pd.to_numeric(pd.Series(values, self.rows.index), errors="coerce")

    def where(self, wanted: Mapping[str, Any]) -> Self:
        rows = self.rows
        for key, value in wanted.items():
            values = value if isinstance(value, list) else [value]
            rows = rows[rows[key].isin([text_of(item) for item in values])]
        return replace(self, rows=rows)

    def varying(self, *besides: str | None) -> list[str]:
        """The settings that tell these runs apart, other than the repeats."""
        left = [key for key in self.settings if key not in (*self.repeats, *besides)]
        return [key for key in left if self.rows[key].nunique() > 1]

    def groups(self, keys: Sequence[str]) -> Iterator[tuple[tuple[Any, ...], Self]]:
        if not keys:
            yield from [((), self)] if len(self.rows) else []
            return
        for values, rows in self.rows.groupby(list(keys), sort=False):
            yield values, replace(self, rows=rows)
