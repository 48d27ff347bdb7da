"""Seeded stand-ins for weather and occupancy. A date's data does not depend on the run around it.

The statistics were computed from Environment Canada's CWEC2020 year for London, Ontario, and from
a year of occupancy in a Vienna office (Mahdavi et al., Scientific Data 6:290, 2019).
"""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.location import Location
from cosim.inputs.series import DAY, Array, Occupancy, Origin, Weather, Window

_YEAR_MEAN, _YEAR_AMPLITUDE, _COLDEST_DAY = 8.85, 12.97, 21.7
_WARMEST_HOUR = 14.9
# Each of these is a mean, and how much is added in midwinter and taken off in midsummer.
_DAILY_AMPLITUDE = 3.16, -1.74
_ANOMALY_SPREAD = 4.3, 1.3
_ANOMALY_MEMORY = 0.975  # from one hour to the next
_REMEMBERED_DAYS = 14

LONDON_ONTARIO = Location(43.03, -81.15, -5.0, elevation=278.0)
_SOLAR_CONSTANT = 1366.1  # W/m²
# The clearness index, GHI over the sun above the atmosphere, at the sky's standard scores.
_SKY_SCORES = -2.33, -1.28, -0.67, 0.0, 0.67, 1.28, 2.33
_CLEARNESS = 0.10, 0.16, 0.28, 0.50, 0.67, 0.73, 0.78
_WINTER_SKY, _SKY_MEMORY = -0.26, 0.9
# Each is a mean and the amplitudes of the year's cosine, the day's, and their product.
_HUMIDITY = 0.732, 0.033, -0.112, 0.059
_ROOT_OF_WIND = 1.776, 0.161, 0.295, -0.140
_HUMIDITY_SPREAD, _HUMIDITY_MEMORY, _HUMIDITY_WITH_SKY = 0.137, 0.95, -0.62
_WIND_SPREAD, _WIND_MEMORY = 0.641, 0.88
_SKY_STREAM = 3  # sets these draws apart from the temperature's

_SLOTS = 96


@dataclass(frozen=True)
class _Habit:
    """The statistics of how a kind of room is used on a kind of day."""

    chance_of_use: float
    arrival: tuple[float, float]
    """The mean and standard deviation of the hour."""
    departure: tuple[float, float]
    chance_to_leave: float
    """In each quarter of an hour."""
    chance_to_return: float


_HABITS = {
    ("office", "weekday"): _Habit(0.84, (8.14, 1.84), (16.14, 2.39), 0.124, 0.313),
    ("office", "weekend"): _Habit(0.23, (10.65, 3.98), (16.68, 2.73), 0.072, 0.274),
    ("meeting", "weekday"): _Habit(0.885, (8.90, 1.59), (14.17, 2.13), 0.363, 0.224),
    ("meeting", "weekend"): _Habit(0.36, (11.80, 2.14), (14.32, 2.02), 0.185, 0.116),
}


def _days(window: Window) -> range:
    first = window.start.toordinal()
    return range(
        first - math.ceil(window.history / DAY),
        first + int((window.duration + window.lookahead) // DAY) + 3,
    )


def _times(window: Window, per_day: int) -> Array:
    midnight = window.midnight(date.fromordinal(_days(window).start))
    return np.asarray(midnight + np.arange(len(_days(window)) * per_day) * DAY / per_day)


def generate_weather(window: Window, seed: int, location: Location = LONDON_ONTARIO) -> Weather:
    """Generates the weather by the hour: cosines of the year and the day, and random anomalies.

    The climate is always that of London, Ontario. The sun follows its path at `location`.
    """
    days = _days(window)
    remembered = range(days.start - _REMEMBERED_DAYS, days.stop)
    noise = np.concatenate(
        [np.random.default_rng([seed, day]).normal(size=24) for day in remembered]
    )
    anomaly = _remembering(noise, _ANOMALY_MEMORY)
    hour = np.tile(np.arange(24), len(days))
    day_of_year = np.repeat([date.fromordinal(day).timetuple().tm_yday - 1 for day in days], 24)
    cold = np.cos(2 * np.pi * (day_of_year + hour / 24 - _COLDEST_DAY) / 365.25)
    daily = np.cos(2 * np.pi * (hour - _WARMEST_HOUR) / 24)
    temperatures = (
        _YEAR_MEAN
        - _YEAR_AMPLITUDE * cold
        + (_DAILY_AMPLITUDE[0] + _DAILY_AMPLITUDE[1] * cold) * daily
        + (_ANOMALY_SPREAD[0] + _ANOMALY_SPREAD[1] * cold) * anomaly
    )
    sky, damp, gusty = np.hstack(
        [np.random.default_rng([seed, day, _SKY_STREAM]).normal(size=(3, 24)) for day in remembered]
    )
    sky, cycles = _remembering(sky, _SKY_MEMORY), np.array([cold**0, cold, daily, cold * daily])
    damp = _remembering(damp, _HUMIDITY_MEMORY) * math.sqrt(1 - _HUMIDITY_WITH_SKY**2)
    humidity = _weighted(_HUMIDITY, cycles) + _HUMIDITY_SPREAD * (damp + _HUMIDITY_WITH_SKY * sky)
    wind = _weighted(_ROOT_OF_WIND, cycles) + _WIND_SPREAD * _remembering(gusty, _WIND_MEMORY)
    hours, quarters = _times(window, 24), _times(window, 96)
    clearness = np.interp(sky + _WINTER_SKY * cold, _SKY_SCORES, _CLEARNESS)
    sun = _sun(window.moments(quarters), np.interp(quarters, hours, clearness), location)
    values = {
        "outdoor.T": temperatures,
        **sun,
        "outdoor.RH": np.clip(humidity, 0.1, 1),
        "outdoor.wind": np.maximum(wind, 0) ** 2,
    }
    times = {signal: quarters if signal in sun else hours for signal in values}
    return Weather(times, values, Origin(None), location)


def _remembering(noise: Array, memory: float) -> Array:
    """Returns an AR(1) series of unit variance, without the days that it only remembers."""
    weights = memory ** np.arange(24 * _REMEMBERED_DAYS + 1)
    return np.convolve(noise, weights / np.linalg.norm(weights), mode="valid")


def _weighted(weights: Sequence[float], cycles: Array) -> Array:
    return np.asarray((np.array(weights)[:, None] * cycles).sum(axis=0))


def _sun(moments: NDArray[np.datetime64], clearness: Array, location: Location) -> dict[str, Array]:
    """Returns the three parts of the sun in W/m², split as by Erbs et al. (1982)."""
    height = np.maximum(location.sun_height(moments), 0)
    day = (moments - moments.astype("datetime64[Y]")) / np.timedelta64(1, "D")
    normal = _SOLAR_CONSTANT * (1 + 0.033 * np.cos(2 * np.pi * day / 365)) * clearness
    broken_cloud = np.polyval([12.336, -16.638, 4.388, -0.1604, 0.9511], clearness)
    diffuse = np.where(clearness <= 0.22, 1 - 0.09 * clearness, broken_cloud)
    # The long path through the air leaves no direct sun at the horizon.
    direct = (1 - diffuse) * np.minimum(height / 0.2, 1)
    ghi = normal * height
    return {"outdoor.ghi": ghi, "outdoor.dni": normal * direct, "outdoor.dhi": ghi * (1 - direct)}


def generate_occupancy(window: Window, seed: int, rooms: Sequence[tuple[str, str]]) -> Occupancy:
    """Generates occupancy by quarter hours, for each room's column name (its seed) and use."""
    columns = [
        np.concatenate([_one_day(seed, column, use, day) for day in _days(window)])
        for column, use in rooms
    ]
    return Occupancy(_times(window, _SLOTS), np.column_stack(columns), Origin(None))


def _one_day(seed: int, column: str, use: str, day: int) -> NDArray[np.bool_]:
    """Draws an arrival and a departure, and a two-state Markov chain between them."""
    random = np.random.default_rng([seed, day, zlib.crc32(column.encode())])
    habit = _HABITS[use, "weekday" if date.fromordinal(day).weekday() < 5 else "weekend"]
    occupied = np.zeros(_SLOTS, dtype=bool)
    if random.random() < habit.chance_of_use:
        hours = np.sort([random.normal(*habit.arrival), random.normal(*habit.departure)])
        first, last = np.clip(np.round(hours * _SLOTS / 24), 0, _SLOTS).astype(int)
        present = True
        for slot, draw in zip(range(first, last), random.random(_SLOTS), strict=False):
            occupied[slot] = present or slot == last - 1
            present = draw >= habit.chance_to_leave if present else draw < habit.chance_to_return
    return occupied
