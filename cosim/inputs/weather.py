"""The weather from a user's file."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.inputs.coverage import Samples
from cosim.inputs.dataset import Site
from cosim.inputs.location import Location
from cosim.inputs.reader import read_dataset
from cosim.inputs.reading import Reading
from cosim.inputs.sampler import Sampler
from cosim.inputs.series import WEATHER_SIGNALS, Weather, Window, first_true
from cosim.inputs.site import location_of, offsets_of_rows
from cosim.inputs.sun import GHI, SUN, Curve, can_complete, completed_sun, note_sun_at_night
from cosim.inputs.weather_columns import Series, signal_series, temperature_series, weather_series
from cosim.inputs.weather_units import signal_conversion, temperature_conversion

_POSSIBLE = (-90.0, 60.0)  # °C, just past the records
# By unit, what an instrument may show, and the highest that is meant. None is truly negative.
_LIMITS = {"W/m2": (-50, 2000, np.inf), "1": (0, 1.1, 1), "m/s": (0, 115, np.inf)}


@dataclass(frozen=True)
class Outdoor:
    """The keys of `[weather]` for the sun, humidity and wind, and for the site."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """By signal."""
    units: Mapping[str, str] = field(default_factory=dict)
    site: Site | None = None


def read_weather(
    path: Path,
    window: Window,
    reading: Reading,
    column: str | None = None,
    keys: Outdoor | None = None,
) -> Weather:
    """Reads the weather over the window. `column` names the temperature's.

    Only the temperature must be sound. Any other signal that is not is absent, with the cause.
    """
    sampler = Sampler(read_dataset(path, reading), reading, window)
    keys, origin = keys or Outdoor(), sampler.origin
    series = weather_series(sampler, column)
    curves = {"outdoor.T": _temperature(sampler, temperature_series(sampler, series, column))}
    absent = {}
    for signal in list(WEATHER_SIGNALS)[1:]:
        notes = list(origin.notes)
        if signal in keys.columns:  # a wrong key is refused, even where nothing reads the signal
            signal_series(sampler, series, signal, keys.columns[signal])
        try:
            curves[signal] = _other(sampler, series, signal, keys)
        except InputError as error:
            absent[signal], origin.notes[:] = str(error), notes
        # The temperature's notes come first, and these say which signal they are about.
        origin.notes[len(notes) :] = [f"{signal}: {note}" for note in origin.notes[len(notes) :]]
    try:
        location = _location(sampler, keys.site)
    except InputError as error:
        location, absent["site"] = None, str(error)
    if location and can_complete(curves):
        curves |= completed_sun(curves, location, sampler.window, origin)
    elif can_complete(curves):
        cause = f" To estimate it from the rest of the sun, the site is needed. {absent['site']}"
        absent |= {signal: absent[signal] + cause for signal in SUN if signal in absent}
    if location and GHI in curves:
        note_sun_at_night(curves[GHI], location, sampler.window, origin)
    found = [signal for signal in WEATHER_SIGNALS if signal in curves]
    return Weather(
        {signal: curves[signal][0] for signal in found},
        {signal: curves[signal][1] for signal in found},
        origin,
        location,
        {name: cause for name, cause in absent.items() if name not in curves},
    )


def signals_in(sampler: Sampler, column: str | None, keys: Outdoor) -> dict[str, str]:
    """Returns the name of each signal's series, and infers all that a run would, for any period."""
    series = weather_series(sampler, column)
    found = temperature_series(sampler, series, column)
    temperature_conversion(sampler, found.column, _samples(sampler, found).values)
    names = {"outdoor.T": found.name}
    for signal in list(WEATHER_SIGNALS)[1:]:
        with suppress(InputError):
            found = signal_series(sampler, series, signal, keys.columns.get(signal))
            values = _samples(sampler, found).values
            signal_conversion(sampler, signal, found.column, values, keys.units.get(signal))
            names[signal] = found.name
    with suppress(InputError):
        _location(sampler, keys.site)
    return names


def _samples(sampler: Sampler, series: Series) -> Samples:
    samples = sampler.samples(series.column, series.rows, series.name, log=False)
    if not len(samples.values):
        raise InputError(f"{sampler.data.path}: {series.name} has no values.")
    return samples


def _temperature(sampler: Sampler, series: Series) -> Curve:
    samples = _samples(sampler, series)
    known = sampler.covering(samples)
    celsius = temperature_conversion(sampler, series.column, samples.values).of(known)
    if (row := first_true((celsius < _POSSIBLE[0]) | (celsius > _POSSIBLE[1]))) is not None:
        raise InputError(
            f"{known.place(row)}: {celsius[row]:g} °C is not a possible outdoor temperature. "
            "Correct it, list it in weather.missing, or set weather.unit."
        )
    if known.is_mean and not series.column.meaning and not sampler.reading.stamps:
        sampler.origin.note(
            f"{sampler.origin.name}: each temperature is for an interval, starting or ending at "
            'its time, and is placed at the middle; weather.stamps = "instant" changes that'
        )
    return known.corners, celsius


def _other(sampler: Sampler, among: Sequence[Series], signal: str, keys: Outdoor) -> Curve:
    series = signal_series(sampler, among, signal, keys.columns.get(signal))
    samples, unit = _samples(sampler, series), WEATHER_SIGNALS[signal]
    conversion = signal_conversion(
        sampler, signal, series.column, samples.values, keys.units.get(signal)
    )
    if conversion.is_per_row and not samples.is_mean and not sampler.reading.stamps:
        sampler.origin.note(f"{series.name} is taken for the energy up to each row's time")
        samples = _samples(sampler, replace(series, column=replace(series.column, stamps="end")))
    known = sampler.covering(samples)
    values, (lowest, highest, most) = conversion.of(known), _LIMITS[unit]
    if (row := first_true((values < lowest) | (values > highest))) is not None:
        raise InputError(
            f"{known.place(row)}: {known.values[row]:g} under {series.name} is not possible. "
            "Correct it, list it in weather.missing, or set its unit in weather.units."
        )
    return known.corners, np.clip(values, 0, most)


def _location(sampler: Sampler, chosen: Site | None) -> Location:
    site, origin = chosen or sampler.data.site, sampler.origin
    offsets = offsets_of_rows(sampler.when, sampler.window)
    remedies = [] if site else ["weather.latitude and weather.longitude"]
    remedies += [] if offsets else ["weather.timezone or weather.utc_offset"]
    if site is None or offsets is None:
        lacks = "site" if site is None else "time zone"
        raise InputError(f"{origin.name} names no {lacks}. Set {', and '.join(remedies)}.")
    location = location_of(site, offsets, sampler.window)
    if chosen is None:
        origin.infer("latitude", f"{site.latitude:g}", "the file says so")
        origin.infer("longitude", f"{site.longitude:g}", "the file says so")
    if sampler.when.zone is None:
        origin.infer("utc_offset", f"{location.utc_offset:g}", "that of the file's times")
    elif abs((location.utc_offset - site.longitude / 15 + 12) % 24 - 12) > 3.5:
        origin.note(
            f"{origin.name} is from {site.longitude:g}° east, far from the building's time zone, "
            "so its noon is not the building's; weather.timezone sets that zone"
        )
    return location
