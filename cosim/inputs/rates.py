"""Prices and emission factors over a run."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim import units
from cosim.errors import InputError, listing
from cosim.inputs.series import DAY, Array, Origin, Window, in_force
from cosim.inputs.tabular.coverage import Samples, covering, in_order, is_log
from cosim.inputs.tabular.source import read_data
from cosim.inputs.tabular.table import Reading, read_table

_PER = re.compile(r"(?:/|(?<![a-z])per)[\s_]*([a-z]+)", re.IGNORECASE)
_MASS_PER = re.compile(
    r"(?<![a-z])(g|kg|t|tonnes?|lbs?)[\s_-]*(?:CO[2₂][\s_-]*(?:eq?\.?)?)?[\s_]*(?:/|per)",
    re.IGNORECASE,
)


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
    """Reads a rate per kWh from a file. Any other unit in the column's name is converted."""
    table = read_table(path, read_data(path, reading.sheet, reading.section), reading)
    key = f"{reading.section}.column"
    if column:
        found = [table.find(column, key)]
    else:
        found = [position for position in range(len(table.names)) if table.is_numeric(position)]
    if len(found) != 1:
        raise InputError(f"{path}: the value could be any of {listing(table.names)}. Set {key}.")
    name, values = table.names[found[0]], table.numbers(found[0])
    samples = in_order(
        Samples(path, name, window.seconds(table.times), values, table.lines), window
    )
    known, notes = covering(samples, window, reading, is_log(samples))
    divisor = _kilowatt_hours_in(name)
    if reading.section.startswith("emissions") and (mass := _MASS_PER.search(name)):
        divisor /= units.parse(mass[1].lower()).factor
    if divisor != 1:
        notes = [*notes, f"{path.name}: {name} is divided by {divisor:g} to give a rate per kWh"]
    return Steps(known.times, known.values / divisor, Origin(path, table.notes + notes))


def _kilowatt_hours_in(header: str) -> float:
    """Returns how many kWh the rate in a column is for, and 1 if its header does not say."""
    if "mwh" in header.lower():  # no tariff is per milliwatt-hour
        return 1000.0
    for word in _PER.findall(header):
        if to_kilowatt_hours := units.conversion(units.parse(word), units.parse("kWh")):
            return to_kilowatt_hours[0]
        if word.lower() == "mbtu":
            raise InputError(f"{header}: {units.problem('MBtu')} Rename the column.")
    return 1.0
