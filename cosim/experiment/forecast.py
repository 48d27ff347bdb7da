"""The `[forecast]` table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cosim.experiment.values import Duration, Fraction, Hours, Table


class Forecast(Table):
    """How the forecasts differ from the truth."""

    occupancy: Literal["actual", "learned"] = "actual"
    """What will happen, or each room's chance by weekday and time, from earlier days."""
    threshold: Annotated[float, Field(gt=0, le=1)] = 0.5
    """A learned chance of at least this counts as occupancy. Lower buys comfort with energy."""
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
