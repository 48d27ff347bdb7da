"""Weather and occupancy over a run. Times are seconds from its start."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.controller import CLOCK_SLACK

Array = NDArray[np.float64]
DAY = 86400.0
WEATHER_SIGNALS = {"outdoor.T": "degC"}
"""With their units."""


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
        """Converts clock times to seconds from the run's start."""
        return np.asarray((times - np.datetime64(self.start)) / np.timedelta64(1, "s"))

    def midnight(self, day: date | None = None) -> float:
        """Returns the start of `day`, by default the run's first, in seconds from the start."""
        return (datetime.combine(day or self.start, time()) - self.start).total_seconds()

    def clock(self, seconds: float) -> str:
        """Formats seconds from the run's start as a date and time, for a message."""
        moment = np.datetime64(self.start, "s") + np.timedelta64(round(seconds), "s")
        return str(moment).replace("T", " ").removesuffix(":00")


class Elapsed(Window):
    """The window of data that has no dates."""

    def clock(self, seconds: float) -> str:
        """Formats the time as seconds, for a message."""
        return f"{seconds:.10g} s"


def in_force(starts: Array, times: Array | float) -> NDArray[np.intp]:
    """Returns the row that holds at each time, if each holds from its start until the next."""
    return np.asarray(starts.searchsorted(times + CLOCK_SLACK, side="right") - 1)


def first_true(flags: NDArray[np.bool_]) -> int | None:
    """Returns the position of the first true flag, or None if there is none."""
    return int(flags.argmax()) if flags.any() else None


@dataclass(frozen=True)
class Origin:
    """Where data came from, and notes on what was bridged or assumed in reading it."""

    file: Path | None
    """None for generated data."""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Weather:
    """The weather over a run."""

    times: Array
    values: Mapping[str, Array]
    """By signal, in the units of `WEATHER_SIGNALS`."""
    origin: Origin

    def at(self, times: Array | float, signal: str = "outdoor.T") -> Array:
        """Returns a signal at these times, interpolated linearly."""
        return np.asarray(np.interp(times, self.times, self.values[signal]))


@dataclass(frozen=True)
class Occupancy:
    """Whether each room is occupied over a run."""

    times: Array
    occupied: NDArray[np.bool_]
    """By time and room. Each row holds until the next."""
    origin: Origin

    def at(self, times: Array | float) -> NDArray[np.bool_]:
        """Returns a flag for each room at each of these times."""
        return np.asarray(self.occupied[in_force(self.times, times)])
