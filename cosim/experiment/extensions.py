"""The tables for what the paper leaves out. The docstrings are the reference of keys."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, Strict, model_validator

from cosim.experiment.tables import DataFile
from cosim.experiment.values import Duration, Fraction, NonNegative, Positive, Table, ordered, pair

Hour = Annotated[float, Field(ge=0, le=24)]
Hours = Annotated[tuple[Hour, Hour], Strict(False), BeforeValidator(pair), AfterValidator(ordered)]


class Forecast(Table):
    occupancy: Literal["actual", "learned"] = "actual"
    """What will happen, or each room's chance by weekday and time, from earlier days."""
    threshold: Annotated[float, Field(gt=0, le=1)] = 0.5
    """A learned chance of at least this counts as presence. Lower buys comfort with energy."""
    history: Duration = 56 * 86400.0
    """How far back it learns, where the data reaches."""
    occupancy_error: Fraction = 0.0
    """The share of working-hour slots that an `actual` forecast gets wrong."""
    error_length: Duration = 3600.0
    """The mean length of a run of wrong slots."""
    working_hours: Hours = (8.0, 18.0)
    """In which those errors fall, Monday to Friday."""
    outdoor_error: Annotated[float, Field(ge=0, le=10)] = 0.0
    """The size of the outdoor temperature's error. 1 is BOPTEST's medium level."""

    @model_validator(mode="after")
    def _has_one_kind_of_error(self) -> Self:
        if self.occupancy == "learned" and self.occupancy_error:
            raise ValueError("should not add an occupancy_error to a learned forecast")
        return self


class Schedule(Table):
    hours: Hours = (7.0, 19.0)
    """In which the bands and the least flow hold. Outside them, only `comfort.limits` do."""
    weekends: bool = False
    """Whether Saturday and Sunday have those hours too."""
    warm_up: Annotated[float, Field(ge=0, le=12)] = 1.0
    """How many hours earlier it starts for the bands."""
    margin: NonNegative = 0.15
    """How far inside a band the set points lie, K."""
    spot_offset: NonNegative = 0.5
    """How much wider they are where every room of a zone has a SPOT, K."""
    gain: Positive = 0.4
    """Of each zone's flow controller, m³/s per K and per unit of `size`."""
    integral_time: Duration = 1800.0
    """Of that controller."""


def _times_of_day(table: dict[str, float]) -> dict[str, float]:
    if not table or not all(re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", time) for time in table):
        raise ValueError('should be times of day and values, such as { "07:00" = 0.3 }')
    return table


class Rate(DataFile):
    value: float | None = None
    """A constant, which can also stand in place of this table. Give this, `daily` or `file`."""
    daily: Annotated[dict[str, float], AfterValidator(_times_of_day)] | None = None
    """Times of day, and the value from each on: `{ "07:00" = 0.3, "22:00" = 0.1 }`."""
    column: str | None = None
    """Of the file, if it has several. Each value holds until the next."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(source is not None for source in (self.value, self.daily, self.file)) != 1:
            raise ValueError("should have exactly one of the keys value, daily and file")
        return self


def _constant(given: Any) -> Any:
    return {"value": given} if isinstance(given, int | float | str) else given


RateOrConstant = Annotated[Rate, BeforeValidator(_constant, json_schema_input_type=float | Rate)]


class Rates(Table):
    heat: RateOrConstant
    """Per kWh that the central heating draws."""
    electricity: RateOrConstant
    """Per kWh of cooling, the supply fan and the SPOTs."""
