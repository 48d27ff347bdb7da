"""Comfort that follows the calendar."""

from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import datetime, timedelta

import numpy as np

from cosim import units
from cosim.building.description import Building
from cosim.components.source import Source
from cosim.controller import CLOCK_SLACK
from cosim.experiment.comfort import Comfort
from cosim.fmi.model import Array

IS_SUMMER = "calendar.summer"
"""The signal that is 1 while summer's comfort applies, and otherwise 0."""


def calendar_source(start: datetime, summer_months: Collection[int]) -> Source:
    """Returns the source of `IS_SUMMER` for a run from `start`."""
    by_month = np.isin(range(1, 13), list(summer_months)).astype(float)
    origin = np.datetime64(start, "us")

    def at(times: Array | float) -> Array:
        elapsed = (1e6 * (np.asarray(times) + CLOCK_SLACK)).round().astype("timedelta64[us]")
        months = (origin + elapsed).astype("datetime64[M]").astype(int)
        return np.asarray(by_month[months % 12])[..., None]

    return Source("calendar", {IS_SUMMER: units.parse("1")}, at, {})


def seasonal_settings(building: Building) -> dict[str, bool]:
    """Returns the argument that gives a built-in controller a second season, if it needs one."""
    return {"seasonal": True} if building.in_summer else {}


def seasonal_inputs(building: Building) -> dict[str, str]:
    """Returns the input that tells such a controller the season."""
    return {"is_summer": IS_SUMMER} if building.in_summer else {}


def seasonal_parameters(
    building: Building, parameters: Callable[[Building], Mapping[str, float]]
) -> dict[str, float]:
    """Returns the parameters that depend on the season, with summer's as `summer.<name>`."""
    in_summer = parameters(building.in_summer) if building.in_summer else {}
    return {**parameters(building), **{f"summer.{name}": v for name, v in in_summer.items()}}


def season_notes(comfort: Comfort, start: datetime, duration: float) -> Iterator[str]:
    """Yields a note if a run of `duration` seconds keeps one season's comfort in the other."""
    if comfort.season == "calendar":
        return
    last = start + timedelta(seconds=duration - CLOCK_SLACK)
    days = [start + timedelta(days=n) for n in range((last.date() - start.date()).days + 1)]
    others = [day for day in days if comfort.season_of(day) != comfort.season]
    if len(others) == len(days):
        yield f"the run starts in {start:%B} with {comfort.season} comfort bands"
    elif others:
        yield (
            f"the run keeps {comfort.season} comfort bands throughout, though {len(others)} of its "
            f"{len(days)} days are in {comfort.season_of(others[0])}. "
            'comfort.season = "calendar" lets them change with the month'
        )
