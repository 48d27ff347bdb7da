"""Where a building stands and what its clock shows: all that the sun's position depends on."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Location:
    """A site, and the run's clock there."""

    latitude: float
    """In degrees north."""
    longitude: float
    """In degrees east."""
    utc_offset: float
    """How many hours the run's clock is ahead of UTC, until the first of `clock_changes`."""
    clock_changes: tuple[tuple[datetime, float], ...] = ()
    """For each change during the run, the clock time from which a new offset holds, and that."""
    elevation: float | None = None
    """In m."""

    def utc(self, times: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
        """Converts times of the run's clock to UTC."""
        changes = np.array([moment for moment, _ in self.clock_changes], dtype="datetime64[s]")
        hours = np.array([self.utc_offset, *(offset for _, offset in self.clock_changes)])
        ahead = np.round(hours * 3600).astype("timedelta64[s]")
        return np.asarray(times - ahead[changes.searchsorted(times, side="right")])

    def sun_height(self, times: NDArray[np.datetime64]) -> NDArray[np.float64]:
        """Returns the sine of the sun's elevation at times of the run's clock, to about 0.01°.

        These are the Astronomical Almanac's formulas of low precision.
        """
        days = (self.utc(times) - np.datetime64("2000-01-01T12:00")) / np.timedelta64(1, "D")
        anomaly = np.radians(357.529 + 0.98560028 * days)
        ecliptic = np.radians(
            280.459 + 0.98564736 * days + 1.915 * np.sin(anomaly) + 0.02 * np.sin(2 * anomaly)
        )
        tilt, latitude = np.radians(23.439 - 3.6e-7 * days), np.radians(self.latitude)
        declination = np.arcsin(np.sin(tilt) * np.sin(ecliptic))
        ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
        hour_angle = np.radians(280.46061837 + 360.98564736629 * days + self.longitude) - ascension
        return np.asarray(
            np.sin(latitude) * np.sin(declination)
            + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
        )
