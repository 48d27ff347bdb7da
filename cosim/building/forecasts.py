"""What the supervisor is told of the coming slots. The plant gets the truth."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cosim.building.sources import CARRIERS, Conditions, slot_clock, slots
from cosim.controller import CLOCK_SLACK
from cosim.errors import InputError
from cosim.experiment.schema import RATES_OF_OBJECTIVE, Experiment
from cosim.inputs.series import DAY, Array
from cosim.master.functions import function
from cosim.master.system import Component

# BOPTEST's medium level, an AR(1) by the hour, in K.
_FIRST_ERROR, _ERROR_MEMORY, _ERROR_NOISE = (0.15, 1.2), 0.93, 0.6
_LEAST_WEIGHT = 0.01  # at zero or below, a plan would waste without end
_PRESENCE, _OUTDOOR = 1, 2  # they set the random streams apart from each other and from the data's


def forecast_signal(signal: str, slot: int) -> str:
    return f"forecast.{signal}[{slot}]"


class Horizon:
    """The slots that lie ahead at some time."""

    def __init__(self, experiment: Experiment, time: float) -> None:
        (period, phase), step = slot_clock(experiment), experiment.run.step
        tick = round(time / step)
        self.now = time
        self._ends = np.arange(1, slots(experiment) + 1) * period - (tick + phase) % period
        self._starts = np.concatenate([[0], self._ends[:-1]])
        self.times = (tick + np.arange(self._ends[-1])) * step
        self.slot_times = self.times[self._starts]

    def means(self, samples: NDArray[np.generic]) -> Array:
        """Of samples at `times`, with the slots last."""
        sums = np.add.reduceat(samples.astype(float), self._starts)
        return np.asarray(sums.T / (self._ends - self._starts))


def forecasts(experiment: Experiment, conditions: Conditions) -> Iterator[Component]:
    def component(
        name: str, signals: dict[str, str], predict: Callable[[Horizon], Array]
    ) -> Component:
        ahead = range(1, slots(experiment) + 1)
        outputs = {forecast_signal(s, k): unit for s, unit in signals.items() for k in ahead}
        made = function(
            name, {}, outputs, lambda time, _: predict(Horizon(experiment, time)), "forecast"
        )
        period, phase = slot_clock(experiment)
        return replace(made, period=period, phase=phase)

    rooms = {f"{room.name}.occupancy": "1" for room in experiment.rooms}
    yield component("weather forecast", {"outdoor.T": "degC"}, _outdoor(experiment, conditions))
    yield component("presence forecast", rooms, _presence(experiment, conditions))
    if table := RATES_OF_OBJECTIVE.get(experiment.control.objective):
        weights = {f"weight.{carrier}": "1" for carrier in CARRIERS}
        yield component("weights", weights, _weights(experiment, conditions, table))


def _outdoor(experiment: Experiment, conditions: Conditions) -> Callable[[Horizon], Array]:
    size, run = experiment.forecast.outdoor_error, experiment.run

    def predict(horizon: Horizon) -> Array:
        truth = conditions.weather.at(horizon.times)
        if not size:
            return horizon.means(truth)
        # A new forecast comes out each hour.
        hour = run.start.toordinal() * 24 + int((experiment.start_clock + horizon.now) // 3600)
        random, leads = (
            np.random.default_rng([run.seed, hour, _OUTDOOR]),
            horizon.times - horizon.now,
        )
        errors = [0.0, random.normal(*_FIRST_ERROR)]
        while (len(errors) - 1) * 3600 < leads[-1]:
            errors.append(_ERROR_MEMORY * errors[-1] + random.normal(0, _ERROR_NOISE))
        return horizon.means(truth + size * np.interp(leads / 3600, range(len(errors)), errors))

    return predict


def _presence(experiment: Experiment, conditions: Conditions) -> Callable[[Horizon], Array]:
    forecast, presence = experiment.forecast, conditions.presence

    def actual(horizon: Horizon) -> Array:
        return horizon.means(presence.at(horizon.times))

    if forecast.occupancy == "actual" and not forecast.occupancy_error:
        return actual
    guess = (
        _learned(experiment, conditions)
        if forecast.occupancy == "learned"
        else _with_errors(experiment, actual)
    )

    def predict(horizon: Horizon) -> Array:
        guessed = guess(horizon)
        guessed[:, 0] = presence.at(horizon.now)
        return guessed

    return predict


def _with_errors(
    experiment: Experiment, actual: Callable[[Horizon], Array]
) -> Callable[[Horizon], Array]:
    """As with a wrong calendar, a slot stays wrong until it comes."""
    forecast, run, period = experiment.forecast, experiment.run, experiment.control.period
    share, (opens, closes) = forecast.occupancy_error, forecast.working_hours
    # A Markov chain. A large share needs runs longer than were asked for.
    to_right = min(period / forecast.error_length, 1, (1 - share) / share)
    to_wrong = to_right * share / (1 - share) if share < 1 else 1
    hours = np.arange(0, DAY, period) / 3600

    @lru_cache(maxsize=32)
    def wrong_on(day: int) -> NDArray[np.bool_]:
        columns = (zlib.crc32((room.occupancy or "").encode()) for room in experiment.rooms)
        draws = np.array(
            [
                np.random.default_rng([run.seed, day, c, _PRESENCE]).random(len(hours))
                for c in columns
            ]
        )
        wrong = [draws[:, 0] < share]
        for draw in draws.T[1:]:
            wrong.append(np.where(wrong[-1], draw >= to_right, draw < to_wrong))
        working = (opens <= hours) & (hours < closes) & (date.fromordinal(day).weekday() < 5)
        return np.asarray(np.array(wrong) & working[:, None])

    def predict(horizon: Horizon) -> Array:
        days, seconds = np.divmod(experiment.start_clock + horizon.slot_times + CLOCK_SLACK, DAY)
        wrong = [
            wrong_on(run.start.toordinal() + int(day))[int(second // period)]
            for day, second in zip(days, seconds, strict=True)
        ]
        truth = actual(horizon)
        return np.where(np.transpose(wrong), truth == 0, truth)

    return predict


def _learned(experiment: Experiment, conditions: Conditions) -> Callable[[Horizon], Array]:
    forecast, presence, clock = experiment.forecast, conditions.presence, experiment.start_clock
    if presence.times[0] > -clock - DAY or forecast.history < DAY:
        raise InputError(
            "forecast.occupancy: learning needs at least a whole day of presence before the run's "
            "first. Start later, or lengthen forecast.history."
        )

    def predict(horizon: Horizon) -> Array:
        today = (clock + horizon.now + CLOCK_SLACK) // DAY * DAY - clock
        first = max(presence.times[0], today - forecast.history)
        days = np.arange(1, (horizon.times[-1] - first) // DAY + 1)
        earlier = horizon.times - days[:, None] * DAY
        known = (first <= earlier) & (earlier < today - CLOCK_SLACK)
        # Until a weekday has been seen, all days stand in for it.
        alike = known & (days % 7 == 0)[:, None]
        used = np.where(alike.any(axis=0), alike, known)
        rows = used.any(axis=1)
        seen = presence.at(np.where(used, earlier, first)[rows]) & used[rows, :, None]
        chance = horizon.means(seen.sum(axis=0) / used.sum(axis=0)[:, None])
        return np.asarray(1.0 * (chance >= forecast.threshold - 1e-9))

    return predict


def _weights(
    experiment: Experiment, conditions: Conditions, table: str
) -> Callable[[Horizon], Array]:
    """Rates over their mean, so that the penalty keeps its worth in any currency."""
    rates = [conditions.rates[f"{table}.{carrier}"] for carrier in CARRIERS]
    times = np.arange(0, experiment.run.duration, experiment.control.period)
    scale = np.abs([rate.at(times) for rate in rates]).mean() or 1.0
    return lambda horizon: np.maximum(
        [horizon.means(rate.at(horizon.times)) / scale for rate in rates], _LEAST_WEIGHT
    )
