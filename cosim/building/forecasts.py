"""How the forecasts of weather and occupancy differ from the truth, which the plant gets."""

import zlib
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cosim.building.description import Room
from cosim.components.forecasts import Forecaster, Predict
from cosim.components.horizon import Horizon, Slots
from cosim.components.source import Source
from cosim.controller import CLOCK_SLACK
from cosim.errors import InputError
from cosim.experiment.forecast import Forecast
from cosim.inputs.series import DAY, Array
from cosim.master.clock import Clock

# BOPTEST's medium level, an AR(1) by the hour, in K.
_FIRST_ERROR, _ERROR_MEMORY, _ERROR_NOISE = (0.15, 1.2), 0.93, 0.6
# These set the random streams apart from each other, and from those of the generated data.
_OCCUPANCY_STREAM, _OUTDOOR_STREAM = 1, 2


def weather_forecaster(truth: Source, keys: Forecast, clock: Clock, seed: int) -> Forecaster:
    """Returns the weather's forecaster, whose outdoor temperature may have an error."""
    if not keys.outdoor_error:
        return Forecaster(truth)
    column = list(truth.units).index("outdoor.T")

    def predict(horizon: Horizon) -> Array:
        # A new forecast comes out each hour.
        hours_since_midnight = int((clock.seconds_since_midnight + horizon.now) // 3600)
        hour = clock.start.toordinal() * 24 + hours_since_midnight
        random = np.random.default_rng([seed, hour, _OUTDOOR_STREAM])
        leads = (horizon.times - horizon.now) / 3600
        errors = [0.0, random.normal(*_FIRST_ERROR)]
        while len(errors) - 1 < leads[-1]:
            errors.append(_ERROR_MEMORY * errors[-1] + random.normal(0, _ERROR_NOISE))
        values = truth.at(horizon.times).copy()
        values[:, column] += keys.outdoor_error * np.interp(leads, range(len(errors)), errors)
        return horizon.means(values)

    return Forecaster(truth, predict)


def occupancy_forecaster(
    truth: Source, keys: Forecast, rooms: Sequence[Room], slots: Slots, seed: int
) -> Forecaster:
    """Returns the occupancy's forecaster. An imperfect one measures the first slot."""
    if keys.occupancy == "learned":
        guess = _learned(truth, keys, slots.clock)
    elif keys.occupancy_error:
        guess = _with_errors(truth, keys, rooms, slots, seed)
    else:
        return Forecaster(truth)

    def predict(horizon: Horizon) -> Array:
        guessed = guess(horizon)
        guessed[:, 0] = truth.at(horizon.now)
        return guessed

    return Forecaster(truth, predict)


def _with_errors(
    truth: Source, keys: Forecast, rooms: Sequence[Room], slots: Slots, seed: int
) -> Predict:
    """Inverts runs of working-hour slots. As with a wrong calendar, each stays wrong until due."""
    share, (opens, closes), clock = keys.occupancy_error, keys.working_hours, slots.clock
    # A Markov chain. A large share needs runs longer than were asked for.
    to_right = min(slots.length / keys.error_length, 1, (1 - share) / share)
    to_wrong = to_right * share / (1 - share) if share < 1 else 1
    hours = np.arange(0, DAY, slots.length) / 3600
    columns = [zlib.crc32(room.occupancy_column.encode()) for room in rooms]

    @lru_cache(maxsize=32)
    def wrong_on(day: int) -> NDArray[np.bool_]:
        streams = (np.random.default_rng([seed, day, c, _OCCUPANCY_STREAM]) for c in columns)
        draws = np.array([stream.random(len(hours)) for stream in streams])
        wrong = [draws[:, 0] < share]
        for draw in draws.T[1:]:
            wrong.append(np.where(wrong[-1], draw >= to_right, draw < to_wrong))
        working = (opens <= hours) & (hours < closes) & (date.fromordinal(day).weekday() < 5)
        return np.asarray(np.array(wrong) & working[:, None])

    def predict(horizon: Horizon) -> Array:
        since_midnight = clock.seconds_since_midnight + horizon.slot_times + CLOCK_SLACK
        wrong = [
            wrong_on(clock.start.toordinal() + int(day))[int(second // slots.length)]
            for day, second in zip(*np.divmod(since_midnight, DAY), strict=True)
        ]
        actual = horizon.means(truth.at(horizon.times))
        return np.where(np.transpose(wrong), actual == 0, actual)

    return predict


def _learned(truth: Source, keys: Forecast, clock: Clock) -> Predict:
    """Expects a room to be used where it was often enough, at that time on that weekday."""
    midnight = -clock.seconds_since_midnight
    first_midnight = (-clock.warm_up - midnight) // DAY * DAY + midnight
    if truth.known_from > first_midnight - DAY or keys.history < DAY:
        raise InputError(
            "forecast.occupancy: learning needs at least a whole day of occupancy before the "
            "run's first. Start later, or lengthen forecast.history."
        )

    def predict(horizon: Horizon) -> Array:
        today = (horizon.now - midnight + CLOCK_SLACK) // DAY * DAY + midnight
        first = max(truth.known_from, today - keys.history)
        days_back = np.arange(1, (horizon.times[-1] - first) // DAY + 1)
        earlier = horizon.times - days_back[:, None] * DAY
        known = (first <= earlier) & (earlier < today - CLOCK_SLACK)
        # Until a weekday has been seen, all days stand in for it.
        same_weekday = known & (days_back % 7 == 0)[:, None]
        used = np.where(same_weekday.any(axis=0), same_weekday, known)
        rows = used.any(axis=1)
        occupied = truth.at(np.where(used, earlier, first)[rows]) >= 0.5
        seen = occupied & used[rows, :, None]
        chance = horizon.means(seen.sum(axis=0) / used.sum(axis=0)[:, None])
        return np.asarray(1.0 * (chance >= keys.threshold - 1e-9))

    return predict
