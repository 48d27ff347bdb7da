"""Weather and presence over a run. Times are seconds from its start."""

from dataclasses import dataclass, field
from datetime import date, datetime, time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.controller import CLOCK_SLACK

Array = NDArray[np.float64]
DAY = 86400.0


@dataclass(frozen=True)
class Window:
    """The stretch of time that a run needs data for."""

    start: datetime
    duration: float
    lookahead: float
    """How far forecasts reach past the end."""
    history: float = 0.0
    """How far before the start data is welcome, but not needed."""

    def seconds(self, times: NDArray[np.datetime64]) -> Array:
        return np.asarray((times - np.datetime64(self.start)) / np.timedelta64(1, "s"))

    def midnight(self, day: date | None = None) -> float:
        """The start of `day`, which by default is the run's first."""
        return (datetime.combine(day or self.start, time()) - self.start).total_seconds()

    def clock(self, seconds: float) -> str:
        moment = np.datetime64(self.start, "s") + np.timedelta64(round(seconds), "s")
        return str(moment).replace("T", " ").removesuffix(":00")


class Elapsed(Window):
    """For data that has no dates."""

    def clock(self, seconds: float) -> str:
        return f"{seconds:.10g} s"


def in_force(starts: Array, times: Array | float) -> NDArray[np.intp]:
    """Which row holds at each time, if each holds from its start until the next."""
    return np.asarray(starts.searchsorted(times + CLOCK_SLACK, side="right") - 1)


@dataclass(frozen=True)
class Origin:
    file: Path | None
    """None for generated data."""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Weather:
    times: Array
    temperatures: Array
    origin: Origin

    def at(self, times: Array | float) -> Array:
        return np.asarray(np.interp(times, self.times, self.temperatures))


@dataclass(frozen=True)
class Presence:
    times: Array
    occupied: NDArray[np.bool_]
    """By time and room. Each row holds until the next."""
    origin: Origin

    def at(self, times: Array | float) -> NDArray[np.bool_]:
        return np.asarray(self.occupied[in_force(self.times, times)])
