"""Data over a run, and where it came from. Times are seconds from its start."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cosim.controller import CLOCK_SLACK
from cosim.inputs.location import Location

Array = NDArray[np.float64]
HOUR, DAY = 3600.0, 86400.0
WEATHER_SIGNALS = {
    "outdoor.T": "degC",
    "outdoor.ghi": "W/m2",
    "outdoor.dni": "W/m2",
    "outdoor.dhi": "W/m2",
    "outdoor.RH": "1",
    "outdoor.wind": "m/s",
}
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
    timezone: str | None = None
    """The building's zone, if the experiment's tables name just one."""

    def seconds(self, times: NDArray[np.datetime64]) -> Array:
        """Converts clock times to seconds from the run's start."""
        return np.asarray((times - np.datetime64(self.start)) / np.timedelta64(1, "s"))

    def moments(self, seconds: Array) -> NDArray[np.datetime64]:
        """Converts seconds from the run's start to clock times."""
        return np.asarray(np.datetime64(self.start, "s") + seconds.astype("timedelta64[s]"))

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
class Inference:
    """One thing that a reader worked out, and the key that overrules it."""

    key: str
    value: str
    reason: str
    """Such as "the header says so" or "assumed"."""


@dataclass(frozen=True)
class Origin:
    """Where data came from, and what was worked out, bridged or assumed in reading it."""

    file: Path | None
    """None for generated data."""
    notes: list[str] = field(default_factory=list)
    """What the user is warned of."""
    inferences: list[Inference] = field(default_factory=list)
    format: str | None = None

    @property
    def name(self) -> str:
        """The file's name, for a note."""
        return self.file.name if self.file else "the generated data"

    def note(self, text: str) -> None:
        """Adds a note, once."""
        if text not in self.notes:
            self.notes.append(text)

    def infer(self, key: str, value: str, reason: str) -> None:
        """Adds an inference, once. It replaces one of another value for the same key."""
        if all((found.key, found.value) != (key, value) for found in self.inferences):
            self.inferences[:] = [found for found in self.inferences if found.key != key]
            self.inferences.append(Inference(key, value, reason))


@dataclass(frozen=True)
class Weather:
    """The weather over a run."""

    times: Mapping[str, Array]
    """By signal."""
    values: Mapping[str, Array]
    """By signal, in the units of `WEATHER_SIGNALS`."""
    origin: Origin
    location: Location | None = None
    absent: Mapping[str, str] = field(default_factory=dict)
    """For each signal that is not in `values`, the cause and the remedy. "site" is for a
    `location` of None."""

    def at(self, times: Array | float, signal: str = "outdoor.T") -> Array:
        """Returns a signal at these times, interpolated linearly."""
        return np.asarray(np.interp(times, self.times[signal], self.values[signal]))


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
