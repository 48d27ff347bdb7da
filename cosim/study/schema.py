"""The tables of a study file. The docstrings are the reference of keys."""

from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_validator

from cosim.experiment.values import File, Name, Table, flattened


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def is_range(value: Any) -> bool:
    """Returns whether a value is a table that gives a range of days."""
    return isinstance(value, dict) and any(isinstance(value.get(k), date) for k in ("from", "to"))


Dotted = Annotated[dict[str, Any], BeforeValidator(lambda table: flattened(table, is_range))]
Columns = Annotated[list[str], BeforeValidator(_listed)]


class Days(Table):
    """A range of days, as the values of a varied key."""

    first: date = Field(alias="from")
    """The first day."""
    to: date
    """The last day."""
    working_days: bool = False
    """Monday to Friday only."""
    months: list[Annotated[int, Field(ge=1, le=12)]] | None = None
    """Only these months."""
    skip: list[date] = Field(default_factory=list)
    """Days to leave out, such as holidays."""
    count: Annotated[int, Field(ge=1)] | None = None
    """Take this many, evenly spread."""

    def all(self) -> NDArray[np.datetime64]:
        """Returns the days that pass the filters, before `count` thins them."""
        days = np.arange(np.datetime64(self.first), np.datetime64(self.to) + 1)
        week = "1111100" if self.working_days else "1111111"
        days = days[np.is_busday(days, weekmask=week, holidays=self.skip)]
        if self.months:
            days = days[np.isin(days.astype("datetime64[M]").astype(int) % 12 + 1, self.months)]
        return days

    @model_validator(mode="after")
    def _has_enough(self) -> Self:
        if (found := len(self.all())) < (self.count or 1):
            raise ValueError(f"holds {found} days, but needs {self.count or 1}")
        return self


class Group(Table):
    """Runs that share some settings: the whole study, or one of its cases."""

    base: Annotated[list[File], BeforeValidator(_listed), Field(min_length=1)] | None = None
    """An experiment file, or a list of them to vary."""
    set: Dotted = Field(default_factory=dict)
    """Keys of the experiment, and the value that each takes."""
    vary: Dotted = Field(default_factory=dict)
    """Keys of the experiment, and for each a list of values or a range of days."""
    cases: dict[Name, Annotated[dict[Name, "Group"], Field(min_length=1)]] = Field(
        default_factory=dict
    )
    """Settings that vary together: `[cases.<axis>.<label>]` takes these same four keys."""


class Figure(Table):
    """One table or chart of the study's report."""

    title: str
    """Its heading."""
    kind: Literal["table", "curve", "sorted", "day"] = "table"
    """Means in a table; `y` against `x`; each run's `y` in order; or signals on a typical day."""
    where: Dotted = Field(default_factory=dict)
    """Only the runs with these values, each a value or a list."""
    panels: Columns = Field(default_factory=list)
    """A chart for each combination of these columns."""
    x: str | None = None
    """For a `curve`: a varied setting, or a figure."""
    along: str | None = None
    """The setting that a curve follows, if `x` is a figure."""
    y: Columns = Field(default_factory=lambda: ["energy_kwh.total"])
    """Columns of runs.csv, also as `saving.<column>`. For a `day`, signals to add up."""


class Report(Table):
    """What the study's report shows, and against what."""

    baseline: Dotted = Field(default_factory=dict)
    """A run's saving is against the one that has these settings, and is otherwise the same."""
    repeats: Columns = Field(default_factory=lambda: ["run.start", "run.seed"])
    """The settings over which means and intervals are taken."""
    figures: list[Figure] = Field(default_factory=list)
    """By default a table and charts of energy and discomfort."""


class Study(Group):
    """A validated study file."""

    format: Literal[1] = 1
    """The version of this file format."""
    report: Report = Field(default_factory=Report)
