"""Weather, presence and rates, as components."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import TypeVar

from cosim.experiment.extensions import Rate
from cosim.experiment.schema import Experiment
from cosim.experiment.tables import ReadingKeys
from cosim.inputs.generated import generate_presence, generate_weather
from cosim.inputs.presence import PresenceReading, read_presence
from cosim.inputs.rates import Steps, daily_rate, read_rate
from cosim.inputs.series import DAY, Presence, Weather, Window
from cosim.inputs.tabular.table import Reading
from cosim.inputs.weather import read_weather
from cosim.master.functions import function
from cosim.master.system import Component

CARRIERS = ("heat", "electricity")
_Reading = TypeVar("_Reading", bound=Reading)


@dataclass(frozen=True)
class Conditions:
    weather: Weather
    presence: Presence
    rates: dict[str, Steps]
    """By signal."""


def load_conditions(experiment: Experiment) -> Conditions:
    run, occupancy = experiment.run, experiment.occupancy
    window = Window(run.start, run.duration, experiment.control.horizon - experiment.control.period)
    rooms = [(room.occupancy or room.name, room.use) for room in experiment.rooms]
    learning = experiment.forecast.occupancy == "learned"
    with_past = replace(window, history=learning * (experiment.forecast.history + DAY))
    if occupancy.file:
        reading = reading_of(PresenceReading, "occupancy", occupancy)
        presence = read_presence(
            occupancy.file, with_past, reading, [column for column, _ in rooms]
        )
    else:
        presence = generate_presence(with_past, run.seed, rooms)
    rates = {
        f"{name}.{carrier}": _load_rate(f"{name}.{carrier}", rate, window)
        for name, table in experiment.rates.items()
        for carrier, rate in table
    }
    return Conditions(load_weather(experiment, window), presence, rates)


def _load_rate(key: str, rate: Rate, window: Window) -> Steps:
    if rate.file:
        return read_rate(rate.file, window, reading_of(Reading, key, rate), rate.column)
    return daily_rate(rate.daily or {"00:00": rate.value or 0.0}, window)


def load_weather(experiment: Experiment, window: Window) -> Weather:
    table = experiment.weather
    if table.file is None:
        return generate_weather(window, experiment.run.seed)
    return read_weather(
        table.file, window, reading_of(Reading, "weather", table), table.column, table.unit
    )


def reading_of(kind: type[_Reading], section: str, table: ReadingKeys) -> _Reading:
    keys = {field.name for field in fields(kind)}
    return kind(section, **{key: value for key, value in table if key in keys})


def slots(experiment: Experiment) -> int:
    return round(experiment.control.horizon / experiment.control.period)


def slot_clock(experiment: Experiment) -> tuple[int, int]:
    """The period and phase, in ticks, that put slots on the clock's multiples of their length."""
    period = experiment.ticks(experiment.control.period)
    return period, experiment.ticks(experiment.start_clock) % period


def weather_source(weather: Weather) -> Component:
    outputs = {"outdoor.T": "degC"}
    return function("weather data", {}, outputs, lambda time, _: weather.at(time), "weather")


def sources(experiment: Experiment, conditions: Conditions) -> Iterator[Component]:
    weather, presence = conditions.weather, conditions.presence
    occupancy = {f"{room.name}.occupancy": "1" for room in experiment.rooms}
    yield weather_source(weather)
    yield function("presence data", {}, occupancy, lambda time, _: presence.at(time), "presence")
    if rates := conditions.rates:
        units = dict.fromkeys(rates, None)
        yield function(
            "rate data", {}, units, lambda t, _: [r.at(t) for r in rates.values()], "rates"
        )
