"""The `[prices]` and `[emissions]` tables."""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from cosim.experiment.data import DataFile
from cosim.experiment.values import NonNegative, Table


def _times_of_day(table: dict[str, float]) -> dict[str, float]:
    if not table or not all(re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", time) for time in table):
        raise ValueError('should be times of day and values, such as { "07:00" = 0.3 }')
    return table


class Rate(DataFile):
    """A price or an emission factor over time."""

    value: float | None = None
    """A constant, which can also stand in place of this table. Give this, `daily` or `file`."""
    daily: Annotated[dict[str, float], AfterValidator(_times_of_day)] | None = None
    """Times of day, and the value from each on: `{ "07:00" = 0.3, "22:00" = 0.1 }`."""
    column: str | None = None
    """Of the file, if it has several. Each value holds until the next."""
    unit: str | None = None
    """Of the file's values, such as `EUR/MWh` or `g/kWh`. By default the one that it states."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(source is not None for source in (self.value, self.daily, self.file)) != 1:
            raise ValueError("should have exactly one of the keys value, daily and file")
        return self


def _constant(given: Any) -> Any:
    return {"value": given} if isinstance(given, int | float | str) else given


RateOrConstant = Annotated[Rate, BeforeValidator(_constant, json_schema_input_type=float | Rate)]


class Rates(Table):
    """A rate for each energy carrier."""

    heat: RateOrConstant
    """Per kWh that the central heating draws."""
    electricity: RateOrConstant
    """Per kWh of cooling, the supply fan and the SPOTs."""


class Prices(Rates):
    """A price for each energy carrier, and one for the peak."""

    demand: NonNegative = 0.0
    """Per kW of the run's electric peak, a mean over a quarter of an hour. It is charged once."""
