"""Finds which series of a file holds which weather signal."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from cosim.errors import InputError, listing
from cosim.inputs.columns import find, matches, without_note, words_of
from cosim.inputs.dataset import Column, Dataset
from cosim.inputs.sampler import Sampler
from cosim.inputs.sensors import sensors_in, several_sensors, takes_turns, unit_of_rows
from cosim.inputs.timeline import Rows

_TEMPERATURE = re.compile(
    r"temp|dry.?bulb|° ?[cf]|deg ?[cf]\b|^t$|^t[ (\[]|^t ?(out|air|amb|ext)|\boat\b|^t2m|^oa t\b"
)
_OTHER_QUANTITY = re.compile(r"dew|wet|flag|chill|feel|apparent|humid|soil|ground|taupunkt|feucht")
_NO_TEMPERATURE = re.compile(
    r"wind|rain|precip|snow|press|radia|solar|cloud|co2|occup|\brh\b|%|\b[gd][hn]i\b|w/m|^#$"
)
_OUTSIDE = r"outdoors?|outside|out|exterior|external|ext[ée]rieure?|ext|aussen\w*|buiten\w*|oat?"
_OUTDOOR = re.compile(rf"\b({_OUTSIDE})\b|outdoor|outside")
_JUST_OUTDOOR = re.compile(rf"(sensor )?({_OUTSIDE})( air)?( [cfk])?")
_INDOOR = re.compile(
    r"office|room|indoor|inside|interior|\bint?\b(?! *(°|deg|[cfk]\b|celsius|fahrenheit|kelvin|\d))"
    r"|\bzone|innen|raum|büro|bureau|kitchen|supply|return|water|boiler|set ?point|panel|battery"
)
_PLANT = re.compile(r"coil|unit\b|water|boiler|supply|return|set ?point")
_NOT_THE_WEATHER = r"flag|qual|\bq[cn]\b|uncert|source|\b(max|min|std)|"
_NOT_THE_SUN = _NOT_THE_WEATHER + r"clear|extra|\betr|illum|lux|tilt|poa|uv|\bnet\b|long ?wave|"
_HEADERS = {
    "outdoor.ghi": (
        r"\bghi\b|global|glo ?h|short ?wave|solar( ?(rad|irr)|$| ?[(\[])|irradia|g\(h\)",
        _NOT_THE_SUN + "diffus|direct|beam|normal|dni|dhi|up",
    ),
    "outdoor.dni": (r"\bdni\b|(direct|beam) ?nor|dir ?nor|gb\(n\)", _NOT_THE_SUN + "horiz"),
    "outdoor.dhi": (r"\bdhi\b|diffus|dif ?hor|gd\(h\)", _NOT_THE_SUN + "fraction"),
    "outdoor.RH": (
        r"\brh\b|\brh2|humid|\bhum\b|feuchte",
        _NOT_THE_WEATHER + "abs|spec|ratio|humidex",
    ),
    "outdoor.wind": (
        r"wind ?(sp|vel|gesch)|^wind($| ?[(\[])|\bwspd|^ws(10m?)?\b",
        _NOT_THE_WEATHER + r"gust|\bdir|chill",
    ),
}


@dataclass(frozen=True)
class Series:
    """A column of a wide table, or one sensor's rows of a long one."""

    name: str
    column: Column
    rows: Rows | None = None


def weather_series(sampler: Sampler, chosen: str | None) -> list[Series]:
    """Returns the series of numbers that a file holds, and the one that is `chosen` in any case."""
    data = sampler.data
    named = matches(chosen or "", [column.name for column in data.columns])
    numeric = [
        column
        for position, column in enumerate(data.columns)
        if (column.is_numeric and not column.is_flag) or position in named
    ]
    possible = [data.columns[position] for position in named] or [
        each.column for each in _temperatures([Series(c.name, c) for c in numeric])[0]
    ]
    sensors = sensors_in(data, sampler.origin, is_suspect=_jumps_to_and_fro(data, possible))
    if sensors is None:
        return [Series(column.name, column) for column in numeric]
    values = [column for column in numeric if column is not sensors.column]
    if len(values) != 1 or (named and data.columns[named[0]] is values[0]):
        raise several_sensors(data, sensors, sampler.reading)
    series = []
    for code, name in enumerate(sensors.names):
        rows = np.flatnonzero(sensors.codes == code)
        unit = unit_of_rows(values[0], rows)
        column = replace(values[0], name=f"{values[0].name} {name}", unit=unit, meaning=None)
        series.append(Series(name, column, rows))
    return series


def _jumps_to_and_fro(data: Dataset, temperatures: Sequence[Column]) -> bool:
    """Rows that are hours apart do so with the day, and prove nothing."""
    order = np.argsort(data.times, kind="stable")
    intervals = np.diff(data.times[order]) / np.timedelta64(1, "h")
    if len(data.columns) > 1 and len(intervals) and np.median(intervals) <= 1:
        with suppress(InputError):  # a bad cell is reported when the column is read
            return any(takes_turns(column.numbers()[order]) for column in temperatures)
    return False


def temperature_series(sampler: Sampler, series: Sequence[Series], chosen: str | None) -> Series:
    """Finds the `chosen` series, or else the only one that can be the outdoor temperature."""
    data, origin = sampler.data, sampler.origin
    if chosen is not None:
        return series[find(data, chosen, "weather.column", [each.name for each in series])]
    if not series:
        raise InputError(f"{data.path}: no column holds numbers, so there is no temperature.")
    found, reason = _temperatures(series)
    if len(found) != 1:
        doubt = "the temperature could be any of" if found else "no temperature is named among"
        names = listing(each.name for each in found or series)
        raise InputError(f"{data.path}: {doubt} {names}. Set weather.column.")
    origin.infer("column", found[0].name, reason)
    words = words_of(found[0].name)
    if found[0].rows is not None:
        others = listing((each.name for each in series if each is not found[0]), limit=3)
        origin.note(f"{origin.name}: the temperature is that of {found[0].name}, and not {others}")
    elif _INDOOR.search(words) and not _OUTDOOR.search(words) and not found[0].column.meaning:
        origin.note(f"{origin.name}: {found[0].name} is taken for the outdoor temperature")
    return found[0]


def _temperatures(series: Sequence[Series]) -> tuple[list[Series], str]:
    """Returns the series that fit best, and why."""
    if meant := [each for each in series if each.column.meaning == "outdoor.T"]:
        return meant, "the format says so"
    words = [(each, words_of(f"{each.name} [{each.column.unit or ''}]")) for each in series]
    words = [(s, w.removesuffix(" []")) for s, w in words if not s.column.meaning]
    plausible = [(s, w) for s, w in words if not _OTHER_QUANTITY.search(w)]
    named = [(s, w) for s, w in plausible if _TEMPERATURE.search(w)]
    unnamed = [
        (s, w) for s, w in plausible if not _NO_TEMPERATURE.search(w) and (s, w) not in named
    ]
    bare = [s for s, w in unnamed if _JUST_OUTDOOR.fullmatch(without_note(w))]
    outdoor = [s for s, w in named if _OUTDOOR.search(w) and not _PLANT.search(w)]
    unplaced = [s for s, w in named if s not in outdoor and not _INDOOR.search(w)]
    if outdoor:
        return outdoor, "its name says that it is outdoors"
    if bare:
        return bare + unplaced, "its name says that it is outdoors"
    if unplaced:
        return unplaced, "no other column is named as an outdoor temperature"
    if any(each.column.meaning for each in series):  # a format would name its temperature too
        unnamed = []
    return [s for s, _ in named + unnamed], "no other column can be the temperature"


def signal_series(
    sampler: Sampler, series: Sequence[Series], signal: str, chosen: str | None
) -> Series:
    """Finds the `chosen` series, or else the only one that can be the sun, humidity or wind."""
    data, key = sampler.data, signal.replace("outdoor", "columns")
    if chosen is not None:
        return series[find(data, chosen, f"weather.{key}", [each.name for each in series])]
    found, reason = [s for s in series if s.column.meaning == signal], "the format says so"
    # A known format names all the weather that it has.
    if not found and not any(column.meaning for column in data.columns):
        fits, other = _HEADERS[signal]
        words = [(each, words_of(each.name)) for each in series]
        words = [(s, w) for s, w in words if re.search(fits, w) and not re.search(other, w)]
        outdoor = [s for s, w in words if _OUTDOOR.search(w)]
        found, reason = outdoor or [s for s, w in words if not _INDOOR.search(w)], "by its name"
    if len(found) > 1:
        names = listing(each.name for each in found)
        raise InputError(f"{data.path}: it could be any of {names}. Set weather.{key}.")
    if not found:
        raise InputError(f"{data.path} has no column for it. If it has, set weather.{key}.")
    sampler.origin.infer(key, found[0].name, reason)
    return found[0]
