"""Outdoor temperature from a user's file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from cosim import units
from cosim.errors import InputError, listing
from cosim.inputs.series import Origin, Weather, Window, first_true
from cosim.inputs.tabular.coverage import Samples, covering, in_order
from cosim.inputs.tabular.source import read_data
from cosim.inputs.tabular.table import Reading, Table, read_table
from cosim.inputs.typical_year import read_typical_year

_POSSIBLE = (-90.0, 60.0)  # °C, just past the records
_TEMPERATURE = re.compile(r"temp|dry.?bulb|°[cf]|^t$|^t[ _(\[]|^t_?(out|air|amb|ext)|^oat\b|^t2m")
_OTHER_QUANTITY = re.compile(r"dew|wet|flag|chill|feel|apparent|humid|soil|ground")
_NO_TEMPERATURE = re.compile(r"wind|rain|precip|snow|press|radia|solar|cloud|co2|occup|\brh\b|%")
_UNITS = {
    "degF": r"fahrenheit|℉|(°|º|deg\.?|[(\[_ ])\s*f\b",
    "K": r"kelvin|(°|º|deg\.?|[(\[_ ])\s*k\b",
}


def read_weather(
    path: Path, window: Window, reading: Reading, column: str | None = None, unit: str | None = None
) -> Weather:
    """Reads the outdoor temperature over the window, from a typical year or a dated table.

    `column` and `unit` overrule what the table's header suggests.
    """
    text = read_data(path, reading.sheet, reading.section)
    if year := read_typical_year(path, text):
        samples, notes = year.onto(window)
    else:
        table = read_table(path, text, reading)
        position = temperature_column(table, column)
        name, values = table.names[position], table.numbers(position)
        unit = unit or unit_in(name)
        samples = in_order(
            Samples(path, name, window.seconds(table.times), values, table.lines), window
        )
        notes = table.notes
    known, more_notes = covering(samples, window, reading)
    to_celsius = units.conversion(units.parse(unit or "degC"), units.parse("degC"))
    assert to_celsius is not None
    celsius = known.values * to_celsius[0] + to_celsius[1]
    # Rounding takes out the noise of the conversion, so that every unit gives the same run.
    known = replace(known, values=np.round(celsius, 6))
    impossible = (known.values < _POSSIBLE[0]) | (known.values > _POSSIBLE[1])
    if (row := first_true(impossible)) is not None:
        raise InputError(
            f"{path}:{known.lines[row]}: {known.values[row]:g} °C is not a possible outdoor "
            "temperature. Correct it, leave it empty if it is missing, or set weather.unit."
        )
    return Weather(known.times, {"outdoor.T": known.values}, Origin(path, notes + more_notes))


def temperature_column(table: Table, chosen: str | None) -> int:
    """Finds the `chosen` column, or else the only one that can be the outdoor temperature."""
    if chosen is not None:
        return table.find(chosen, "weather.column")
    numeric = [i for i in range(len(table.names)) if table.is_numeric(i)]
    plausible = [i for i in numeric if not _OTHER_QUANTITY.search(table.names[i].lower())]
    named = [i for i in plausible if _TEMPERATURE.search(table.names[i].lower())]
    unnamed = [i for i in plausible if not _NO_TEMPERATURE.search(table.names[i].lower())]
    if len(candidates := named or unnamed) == 1:
        return candidates[0]
    if not numeric:
        raise InputError(f"{table.path}: no column holds numbers, so there is no temperature.")
    names = listing(table.names[i] for i in candidates or numeric)
    doubt = "the temperature could be any of" if candidates else "no temperature is named among"
    raise InputError(f"{table.path}: {doubt} {names}. Set weather.column.")


def unit_in(header: str) -> str:
    """Returns the temperature unit that a header names, or degC if it names none."""
    for note in re.findall(r"[(\[]([^()\[\]]+)[)\]]", header):
        for name in ("degC", "degF", "K", "degR"):
            if replace(units.parse(note), name=name) == units.parse(name):
                return name
    # A column that is known to be a temperature leaves no doubt about a bare F or K.
    return next((unit for unit, form in _UNITS.items() if re.search(form, header.lower())), "degC")
