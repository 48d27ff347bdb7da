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

from cosim.inputs.series import DAY, Array, Occupancy, Origin, Weather, Window

_YEAR_MEAN, _YEAR_AMPLITUDE, _COLDEST_DAY = 8.85, 12.97, 21.7
_WARMEST_HOUR = 14.9
# Each of these is a mean, and how much is added in midwinter and taken off in midsummer.
_DAILY_AMPLITUDE = 3.16, -1.74
_ANOMALY_SPREAD = 4.3, 1.3
_ANOMALY_MEMORY = 0.975  # from one hour to the next
_REMEMBERED_DAYS = 14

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


def generate_weather(window: Window, seed: int) -> Weather:
    """Generates hourly outdoor temperatures in °C: two cosines and a random anomaly."""
    days = _days(window)
    remembered = range(days.start - _REMEMBERED_DAYS, days.stop)
    noise = np.concatenate(
        [np.random.default_rng([seed, day]).normal(size=24) for day in remembered]
    )
    memory = _ANOMALY_MEMORY ** np.arange(24 * _REMEMBERED_DAYS + 1)
    anomaly = np.convolve(noise, memory / np.linalg.norm(memory), mode="valid")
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
    return Weather(_times(window, 24), {"outdoor.T": temperatures}, Origin(None))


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
