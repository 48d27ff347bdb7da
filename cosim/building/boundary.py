"""The boundary conditions of a building: weather, occupancy, prices and emission factors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cosim import units
from cosim.building.description import Room
from cosim.components.source import Source, reading_of
from cosim.energyplus import SUFFIXES as ENERGYPLUS_MODELS
from cosim.experiment.data import Occupancy
from cosim.experiment.data import Weather as WeatherTable
from cosim.experiment.rates import Rate, Rates
from cosim.inputs.dataset import Site
from cosim.inputs.generated import generate_occupancy, generate_weather
from cosim.inputs.occupancy import OccupancyReading, read_occupancy
from cosim.inputs.rates import Steps, daily_rate, read_rate
from cosim.inputs.reading import Reading
from cosim.inputs.series import WEATHER_SIGNALS, Array, Weather, Window
from cosim.inputs.site import location_of, offsets_of_zone
from cosim.inputs.tabular.zones import zone_named
from cosim.inputs.weather import Outdoor, read_weather

CARRIERS = ("heat", "electricity")
_RATE_UNITS = {"prices": "1/kWh", "emissions": "kg/kWh"}


def weather_over(table: WeatherTable, window: Window, seed: int) -> Weather:
    """Reads or generates the weather, with the site that it is for."""
    keys = outdoor_keys(table)
    if table.file is not None:
        reading = replace(reading_of(Reading, "weather", table), timezone=table.building_zone)
        return read_weather(table.file, window, reading, table.column, keys)
    if (site := keys.site) is None:
        return generate_weather(window, seed)
    name = table.building_zone or window.timezone or f"UTC{round(site.longitude / 15):+}"
    offsets = offsets_of_zone(zone_named(name, "weather.timezone"), window)
    weather = generate_weather(window, seed, location_of(site, offsets, window))
    weather.origin.note(
        f"the generated sun follows its path at the site, by the clock of {name}, but the climate "
        "is that of London, Ontario"
    )
    return weather


def outdoor_keys(table: WeatherTable) -> Outdoor:
    """Returns the keys for the sun, humidity and wind, and for the site."""
    columns, given = (keys.by_signal() if keys else {} for keys in (table.columns, table.units))
    if table.latitude is None or table.longitude is None:
        return Outdoor(columns, given)
    return Outdoor(columns, given, Site(table.latitude, table.longitude))


def weather_source(weather: Weather) -> Source:
    """Returns the weather as signals."""
    return Source(
        "weather",
        {signal: units.parse(WEATHER_SIGNALS[signal]) for signal in weather.values},
        lambda times: _side_by_side([weather.at(times, signal) for signal in weather.values]),
        {"weather": weather.origin},
        extras=tuple(signal for signal in weather.values if signal != "outdoor.T"),
        absent={s: cause for s, cause in weather.absent.items() if s in WEATHER_SIGNALS},
    )


def occupancy_source(
    table: Occupancy,
    rooms: Sequence[Room],
    window: Window,
    history: float,
    seed: int,
    weather: Path | None,
) -> Source:
    """Reads or generates each room's occupancy, from up to `history` seconds before the start."""
    window = replace(window, history=history)
    if table.file is None:
        uses = [(room.occupancy_column, room.use) for room in rooms]
        occupancy = generate_occupancy(window, seed, uses)
    elif table.file.suffix.lower() in ENERGYPLUS_MODELS:
        from cosim.energyplus.occupancy import read_people  # slow to import

        zones = [room.occupancy_column for room in rooms]
        occupancy = read_people(table.file, weather, window, zones, table.threshold)
    else:
        reading = reading_of(OccupancyReading, "occupancy", table)
        occupancy = read_occupancy(table.file, window, reading, [r.occupancy_column for r in rooms])
    return Source(
        "occupancy",
        dict.fromkeys((f"{room.name}.occupancy" for room in rooms), units.parse("1")),
        occupancy.at,
        {"occupancy": occupancy.origin},
        known_from=occupancy.times[0],
    )


def rate_source(tables: Mapping[str, Rates], window: Window) -> Source:
    """Reads the prices and emission factors of the tables `prices` and `emissions`."""
    rates, signals = {}, {}
    for name, table in tables.items():
        for carrier in CARRIERS:
            signal = f"{name}.{carrier}"
            rates[signal] = _rate(signal, getattr(table, carrier), window)
            signals[signal] = units.parse(_RATE_UNITS[name])
    return Source(
        "rates",
        signals,
        lambda times: _side_by_side([rate.at(times) for rate in rates.values()]),
        {signal: rate.origin for signal, rate in rates.items() if rate.origin.file},
    )


def _side_by_side(series: Sequence[Array]) -> Array:
    """Stacks arrays along a last axis. For one time it is several times as fast as `np.stack`."""
    return np.stack(series, axis=-1) if series[0].ndim else np.array(series)


def _rate(key: str, rate: Rate, window: Window) -> Steps:
    if rate.file:
        return read_rate(rate.file, window, reading_of(Reading, key, rate), rate.column)
    return daily_rate(rate.daily or {"00:00": rate.value or 0.0}, window)
