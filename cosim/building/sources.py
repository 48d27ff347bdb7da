"""Weather, presence and their forecasts, as components."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np

from cosim.experiment.schema import Experiment
from cosim.experiment.tables import DataFile
from cosim.inputs.generated import generate_presence, generate_weather
from cosim.inputs.presence import PresenceReading, read_presence
from cosim.inputs.series import Array, Presence, Weather, Window
from cosim.inputs.table import Reading
from cosim.inputs.weather import read_weather
from cosim.master.functions import function
from cosim.master.system import Component

_Reading = TypeVar("_Reading", bound=Reading)


@dataclass(frozen=True)
class Conditions:
    weather: Weather
    presence: Presence


def load_conditions(experiment: Experiment) -> Conditions:
    run, occupancy = experiment.run, experiment.occupancy
    window = Window(run.start, run.duration, experiment.control.horizon - experiment.control.period)
    rooms = [(room.occupancy or room.name, room.use) for room in experiment.rooms]
    if occupancy.file:
        reading = _reading(PresenceReading, "occupancy", occupancy)
        presence = read_presence(occupancy.file, window, reading, [column for column, _ in rooms])
    else:
        presence = generate_presence(window, run.seed, rooms)
    return Conditions(load_weather(experiment, window), presence)


def load_weather(experiment: Experiment, window: Window) -> Weather:
    table = experiment.weather
    if table.file is None:
        return generate_weather(window, experiment.run.seed)
    return read_weather(
        table.file, window, _reading(Reading, "weather", table), table.column, table.unit
    )


def _reading(kind: type[_Reading], section: str, table: DataFile) -> _Reading:
    keys = {field.name for field in fields(kind)}
    return kind(section, **{key: value for key, value in table if key in keys})


def slots(experiment: Experiment) -> int:
    return round(experiment.control.horizon / experiment.control.period)


def slot_clock(experiment: Experiment) -> tuple[int, int]:
    """The period and phase, in ticks, that put slots on the clock's multiples of their length."""
    period = experiment.ticks(experiment.control.period)
    return period, experiment.ticks(experiment.start_clock) % period


def forecast_signal(signal: str, slot: int) -> str:
    return f"forecast.{signal}[{slot}]"


def weather_source(weather: Weather) -> Component:
    outputs = {"outdoor.T": "degC"}
    return function("weather data", {}, outputs, lambda time, _: weather.at(time), "weather")


def sources(experiment: Experiment, conditions: Conditions) -> Iterator[Component]:
    weather, presence = conditions.weather, conditions.presence
    occupancy = {f"{room.name}.occupancy": "1" for room in experiment.rooms}
    yield weather_source(weather)
    yield function("presence data", {}, occupancy, lambda time, _: presence.at(time), "presence")

    (period, phase), horizon, step = slot_clock(experiment), slots(experiment), experiment.run.step

    def slot_means(time: float, _: Array) -> Array:
        tick = round(time / step)
        ends = np.arange(1, horizon + 1) * period - (tick + phase) % period
        starts = np.concatenate([[0], ends[:-1]])
        times = (tick + np.arange(ends[-1])) * step
        samples = np.column_stack([weather.at(times), presence.at(times)])
        return np.asarray(np.add.reduceat(samples, starts).T / (ends - starts))

    outputs = {
        forecast_signal(signal, slot): unit
        for signal, unit in {"outdoor.T": "degC", **occupancy}.items()
        for slot in range(1, horizon + 1)
    }
    yield replace(
        function("forecast", {}, outputs, slot_means, "forecast"), period=period, phase=phase
    )
