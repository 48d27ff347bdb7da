"""The tables that `cosim check` reads."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from cosim.experiment.values import Duration, NonNegative, Table, flattened


class Check(Table):
    """What `cosim check` runs, and how closely it compares."""

    duration: Duration = 7200.0
    """The stretch that is run when there is no reference and nothing is expected."""
    margin: NonNegative = 1.0
    """How far a room may pass `comfort.limits`, K."""
    rtol: NonNegative = 1e-4
    """The difference allowed from a reference, as a share of the signal's largest magnitude."""
    atol: NonNegative = 1e-6
    """Added to that, in the signal's unit."""
    tolerances: Annotated[dict[str, NonNegative], BeforeValidator(flattened)] = Field(
        default_factory=dict
    )
    """For signals or summary figures, the difference allowed instead. A name can hold `*`."""


class Expectation(Table):
    """The range that a figure or a signal must keep."""

    min: float | None = None
    """The least value of a summary figure, or of every sample of a signal."""
    max: float | None = None
    """The greatest."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("should have a min or a max")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("should not have its min above its max")
        return self


def _by_name(table: Any) -> Any:
    return flattened(table, lambda inner: bool(inner.keys() & {"min", "max"}))


Expectations = Annotated[dict[str, Expectation], BeforeValidator(_by_name)]
