"""Prices and emission factors over a run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim.errors import InputError, listing
from cosim.inputs.columns import find, words_of
from cosim.inputs.coverage import Samples
from cosim.inputs.dataset import Column
from cosim.inputs.rate_units import rate_unit
from cosim.inputs.reader import read_dataset
from cosim.inputs.reading import Reading
from cosim.inputs.sampler import Sampler
from cosim.inputs.series import DAY, HOUR, Array, Origin, Window, first_true, in_force

_NAMED = {
    "price": re.compile(r"price|preis|prix|precio|tariff|\blb?mp\b"),
    "emissions": re.compile(r"co2|carbon|emission|intensity"),
}
_DIRTIEST = 3.0  # kg/kWh, which is twice what lignite gives
_DEAREST = 5.0  # per kWh, in most currencies


@dataclass(frozen=True)
class Steps:
    """A price or an emission factor per kWh, which changes in steps."""

    times: Array
    values: Array
    """Each holds until the next."""
    origin: Origin

    def at(self, times: Array | float) -> Array:
        """Returns the values in force at these times."""
        return np.asarray(self.values[in_force(self.times, times)])


def daily_rate(by_time: Mapping[str, float], window: Window) -> Steps:
    """Repeats a day's values, keyed by "HH:MM". The day's last value holds past midnight."""
    starts = sorted((int(time[:-3]) * 3600 + int(time[-2:]) * 60, v) for time, v in by_time.items())
    seconds, values = np.array(starts, dtype=float).T
    days = np.arange(-1, (window.duration + window.lookahead) // DAY + 2)
    times = window.midnight() + (days[:, None] * DAY + seconds).ravel()
    return Steps(times, np.tile(values, len(days)), Origin(None))


def read_rate(path: Path, window: Window, reading: Reading, column: str | None) -> Steps:
    """Reads a price per kWh, or emissions in kg per kWh. Any other stated unit is converted."""
    sampler = Sampler(read_dataset(path, reading), reading, window)
    kind = "emissions" if reading.section.startswith("emissions") else "price"
    chosen = rate_column(sampler, kind, column)
    sampler.refuse_several_sensors(but=chosen)
    samples = sampler.samples(chosen)
    sampler.note_turns(samples)
    sampler.infer_log(samples)
    known = sampler.covering(samples)
    _note_long_silence(sampler, known)
    divisor = rate_divisor(sampler, kind, chosen, samples.values)
    return Steps(known.times, known.values / divisor, sampler.origin)


def kind_of_rate(header: str) -> str | None:
    """Returns "price" or "emissions" if a header, with its unit, looks like one of them."""
    unit, words = rate_unit(header), words_of(header)
    if (unit.kilowatt_hours and unit.kilograms) or re.search(r"carbon int|emission", words):
        return "emissions"
    is_per_energy = re.search(r"(/|\bper) ?[kmg]wh", words)
    return "price" if is_per_energy or _NAMED["price"].search(words) else None


def rate_column(sampler: Sampler, kind: str, chosen: str | None) -> Column:
    """Finds the `chosen` column, or else the only one that can hold a "price" or "emissions"."""
    data, key = sampler.data, sampler.reading.key("column")
    if chosen:
        return data.columns[find(data, chosen, key)]
    numeric = [c for c in data.columns if c.is_numeric and not c.is_flag]
    possible = [column for column in numeric if column.meaning in (None, kind)]
    named = [column for column in possible if _NAMED[kind].search(words_of(column.name))]
    for found, reason in (
        ([column for column in possible if column.meaning], "the format says so"),
        (possible if len(possible) == 1 else [], "the only column of numbers"),
        (named, "by its name"),
    ):
        if len(found) == 1:
            sampler.origin.infer("column", found[0].name, reason)
            return found[0]
        if found:
            break
    if not any(column.is_numeric for column in data.columns):
        raise InputError(f"{data.path}: no column holds numbers, so the {kind} cannot be read.")
    names = listing(column.name for column in found or numeric or data.columns)
    raise InputError(f"{data.path}: the {kind} could be any of {names}. Set {key}.")


def rate_divisor(sampler: Sampler, kind: str, column: Column, values: Array) -> float:
    """Returns what to divide a column by, to have a price per kWh or emissions in kg per kWh."""
    reading, origin, name = sampler.reading, sampler.origin, column.name
    key, typical = reading.key("unit"), float(np.median(np.abs(values)))
    stated = name if column.unit is None or column.unit in name else f"{name} [{column.unit}]"
    unit = rate_unit(reading.unit or stated)
    example = "g/kWh or lb/MWh" if kind == "emissions" else "EUR/MWh or ct/kWh"
    lacks_mass = kind == "emissions" and unit.kilograms is None
    if reading.unit and (unit.kilowatt_hours is None or lacks_mass):
        raise InputError(f"{key} should be a unit such as {example}, and not {reading.unit}.")
    divisor = unit.kilowatt_hours or 1.0
    if kind == "emissions":
        divisor /= unit.kilograms or 1.0
        if typical / divisor > _DIRTIEST and not reading.unit:
            raise InputError(
                f"{sampler.data.path}: {name} would be about {typical / divisor:.4g} kg/kWh, more "
                f"than any fuel gives. Set {key}, such as to g/kWh, kg/MWh or lb/MWh."
            )
    if divisor != 1:
        shown = f"{name} [{reading.unit}]" if reading.unit else stated
        origin.note(f"{origin.name}: {shown} is divided by {divisor:g} to give a rate per kWh")
    if kind == "price" and unit.subunit:
        origin.note(
            f"{origin.name}: {reading.unit or stated} is in cents or pence, and keeps its value. "
            "The cost is then in them too, so give every other price in the same"
        )
    if reading.unit:
        return divisor
    if unit.kilowatt_hours is not None and not lacks_mass:
        origin.infer("unit", column.unit or name, "the file says so")
        return divisor
    mass = f"{unit.kilograms or 1:g} kg ".removeprefix("1 ") if kind == "emissions" else ""
    assumed = f"{mass}per {f'{unit.kilowatt_hours or 1:g} kWh'.removeprefix('1 ')}"
    origin.infer("unit", assumed, "assumed")
    if kind == "emissions" or (typical > _DEAREST and not unit.subunit):
        origin.note(
            f"{origin.name}: {name} is about {typical:.4g} and names no full unit, so it is taken "
            f"as {assumed}; {key} takes one such as {example}"
        )
    return divisor


def _note_long_silence(sampler: Sampler, known: Samples) -> None:
    """In a log that was only taken for one, a long wait for the next row may be a gap."""
    timeline, reading = known.timeline, sampler.reading
    if timeline.is_log and reading.log is None:
        waits = np.diff(known.times) - timeline.step
        if (row := first_true(waits > max(reading.max_gap, 4 * timeline.step))) is not None:
            sampler.origin.note(
                f"{sampler.origin.name} is taken for a log of changes, so there is no gap in the "
                f"{(waits[row] + timeline.step) / HOUR:.3g} h after line {known.line(row)}; "
                f"{reading.key('log')} changes that"
            )
