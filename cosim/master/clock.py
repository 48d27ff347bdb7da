"""A run's time, counted in whole steps so that it cannot drift."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta


@dataclass(frozen=True)
class Clock:
    """When a run starts, how long it lasts, and its base step, which is called a tick."""

    start: datetime
    """On the building's clock."""
    duration: float
    """In s."""
    step: float
    """In s."""
    warm_up: float = 0.0
    """The seconds that are simulated before the start, at negative times."""
    start_is_given: bool = True
    """Whether the user chose the date, so that a model's own calendar should follow it."""

    @property
    def ticks(self) -> int:
        """The number of steps in the run."""
        return self.ticks_in(self.duration)

    @property
    def seconds_since_midnight(self) -> float:
        """The seconds from midnight to the start."""
        return (self.start - datetime.combine(self.start, time())).total_seconds()

    def ticks_in(self, seconds: float) -> int:
        """Returns the whole number of steps nearest to `seconds`."""
        return round(seconds / self.step)

    def phase(self, period: int) -> int:
        """Returns the ticks already gone, at the start, of a period that repeats from midnight."""
        return self.ticks_in(self.seconds_since_midnight) % period

    def date_at(self, seconds: float) -> datetime:
        """Returns the date and time `seconds` after the start."""
        return self.start + timedelta(seconds=seconds)
