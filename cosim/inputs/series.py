"""Weather and presence over a run. Times are seconds from its start."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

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

    def clock(self, seconds: float) -> str:
        moment = np.datetime64(self.start, "s") + np.timedelta64(round(seconds), "s")
        return str(moment).replace("T", " ").removesuffix(":00")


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
        # The slack keeps a tick that rounding left just short of a change on its right side.
        return np.asarray(self.occupied[self.times.searchsorted(times + 1e-6, side="right") - 1])
