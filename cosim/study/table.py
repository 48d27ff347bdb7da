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
_NOTHING = 1e-6  # a baseline below this has no saving
_NO_ROW = -1


@dataclass(frozen=True)
class Estimate:
    """A value with its confidence interval."""

    value: float
    margin: float
    """Half the width of the 95% interval. NaN for one sample."""

    def __format__(self, digits: str) -> str:
        if math.isnan(self.value):
            return "–"
        margin = "" if math.isnan(self.margin) else f" ± {self.margin:{digits}}"
        return f"{self.value:{digits}}{margin}"


def mean(samples: "pd.Series[float]") -> Estimate:
    """Returns the mean with Student's interval, leaving out NaN."""
    count = int(samples.count())
    error = samples.std() / math.sqrt(count) if count > 1 else math.nan
    return Estimate(samples.mean(), error * stdtrit(max(count - 1, 1), 0.975))


def pooled_saving(own: "pd.Series[float]", baseline: "pd.Series[float]") -> Estimate:
    """Returns the saving of the sums in percent, with the interval of a ratio estimator."""
    paired = own.notna() & baseline.notna()
    own, baseline = own[paired], baseline[paired]
    if not baseline.sum() > _NOTHING:
        return Estimate(math.nan, math.nan)
    ratio = own.sum() / baseline.sum()
    return Estimate(100 * (1 - ratio), 100 * mean(own - ratio * baseline).margin / baseline.mean())


def text_of(value: Any) -> str:
    """Returns a setting as runs.csv has it, with 1000 and 1000.0 alike."""
    text = str(cell(value))
    return text.removesuffix(".0") if text.removesuffix(".0").lstrip("-").isdecimal() else text


@dataclass(frozen=True)
class Runs:
    """The complete runs of a sweep, or some of them."""

    rows: pd.DataFrame
    """Settings are text, and empty where a run does not vary them."""
    settings: list[str]
    repeats: list[str]
    baselines: pd.DataFrame
    """The same rows of their baselines, or NaN."""

    @classmethod
    def paired(cls, rows: pd.DataFrame, settings: list[str], report: Report) -> Self:
        """Takes the complete runs of a table, and finds the baseline of each."""
        rows = rows[rows["status"] == "complete"].reset_index(drop=True)
        rows[settings] = rows[settings].fillna("").map(text_of)
        names = [tuple(row) for row in rows[settings].to_numpy()]
        position = {name: index for index, name in enumerate(names)}
        wanted = {key: text_of(value) for key, value in report.baseline.items()}
        partners = []
        for index, name in enumerate(names):
            baseline = dict(zip(settings, name, strict=True)) | wanted
            partner = position.get(tuple(baseline.values()), _NO_ROW)
            partners.append(_NO_ROW if partner == index else partner)
        baselines = rows.reindex(partners).reset_index(drop=True)
        return cls(rows, settings, [key for key in report.repeats if key in settings], baselines)

    def has(self, column: str) -> bool:
        """Returns whether there is such a column, after any `saving.` or `baseline.`."""
        return column.removeprefix(SAVING).removeprefix(BASELINE) in self.rows

    def __getitem__(self, column: str) -> "pd.Series[float]":
        """Returns a column as numbers, also as `saving.<column>` (%) or `baseline.<column>`."""
        if column.startswith(SAVING):
            own, other = (self[prefix + column.removeprefix(SAVING)] for prefix in ("", BASELINE))
            return 100 * (1 - own / other.where(other > _NOTHING))
        table = self.baselines if column.startswith(BASELINE) else self.rows
        values = table.get(column.removeprefix(BASELINE), np.nan)
        return pd.to_numeric(pd.Series(values, self.rows.index), errors="coerce")

    def where(self, wanted: Mapping[str, Any]) -> Self:
        """Returns the runs with these settings, each a value or a list of values."""
        rows = self.rows
        for key, value in wanted.items():
            values = value if isinstance(value, list) else [value]
            rows = rows[rows[key].isin([text_of(item) for item in values])]
        return replace(self, rows=rows)

    def varying(self, *besides: str | None) -> list[str]:
        """Returns the settings that tell these runs apart, except the repeats and `besides`."""
        left = [key for key in self.settings if key not in (*self.repeats, *besides)]
        return [key for key in left if self.rows[key].nunique() > 1]

    def groups(self, keys: Sequence[str]) -> Iterator[tuple[tuple[Any, ...], Self]]:
        """Yields each combination of values of `keys`, with its runs."""
        if not keys:
            if len(self.rows):
                yield (), self
            return
        for values, rows in self.rows.groupby(list(keys), sort=False):
            yield values, replace(self, rows=rows)
