"""The `[comfort]` table."""

from dataclasses import asdict
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field

from cosim import comfort
from cosim.experiment.values import CelsiusBand, NonNegative, PmvBand, Positive, Table


class PmvCoefficients(Table):
    """The coefficients of the predicted mean vote (PMV)."""

    temperature: Positive
    """PMV per K."""
    fan_squared: float
    """PMV per (m/s)²."""
    fan: float
    """PMV per m/s."""
    constant: float
    """PMV at 0 °C in still air."""


class Season(Table):
    """The comfort model and the default bands of one season."""

    model: PmvCoefficients
    pmv: PmvBand
    """The band of an occupant whose room is laid out with a SPOT."""
    temperature: CelsiusBand
    """The band of a room laid out without a SPOT, °C."""


SEASONS = {
    "winter": {"model": asdict(comfort.WINTER), "pmv": [-0.29, 0.21], "temperature": [21, 23]},
    "summer": {"model": asdict(comfort.SUMMER), "pmv": [-0.7, 0], "temperature": [23, 25]},
}


class Comfort(Table):
    """What counts as comfortable."""

    season: Literal["winter", "summer", "calendar"] = "winter"
    """Which model and bands apply. `calendar` changes them with the month. The default is the
    season of the run's start, throughout."""
    summer_months: list[Annotated[int, Field(ge=1, le=12)]] = Field(default=[5, 6, 7, 8, 9])
    """The months that count as summer. South of the equator, say `[11, 12, 1, 2, 3]`."""
    limits: CelsiusBand = (18.0, 28.0)
    """The range that every room keeps at all times, °C."""
    limit_margin: NonNegative = 0.0
    """How far inside the limits the set points of thermostats stay, K. It is for equipment that
    lets a room drift past them, as a fan that cycles at night does."""
    tolerance: NonNegative = 0.05
    """How far outside its band, in PMV, a sample must be to count in `share`."""
    on_arrival: bool = False
    """Whether plans keep the band from the first occupied second."""
    winter: Season
    summer: Season

    def season_of(self, day: date) -> Literal["winter", "summer"]:
        """Returns the season in which a day lies."""
        return "summer" if day.month in self.summer_months else "winter"

    def during(self, season: Literal["winter", "summer"]) -> Self:
        """Returns the same table with this season throughout."""
        return self.model_copy(update={"season": season})

    @property
    def current(self) -> Season:
        """The season that applies. Under `calendar` it is winter; `during` gives the other."""
        return self.summer if self.season == "summer" else self.winter

    @property
    def pmv_model(self) -> comfort.PmvModel:
        """The PMV model of the season that applies."""
        return comfort.PmvModel(**self.current.model.model_dump())
