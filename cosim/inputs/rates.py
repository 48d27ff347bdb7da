"""Prices and emission factors over a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim.errors import InputError, listing
from cosim.inputs.series import DAY, Array, Origin, Window, in_force
from cosim.inputs.tabular.coverage import Samples, covering, in_order, is_log
from cosim.inputs.tabular.source import read_data
from cosim.inputs.tabular.table import Reading, read_table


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
    """Reads a rate per kWh from a file. A column whose name says MWh is converted."""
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
    per_megawatt_hour = "mwh" in name.lower()
    return Steps(
        known.times,
        known.values / (1000 if per_megawatt_hour else 1),
        Origin(path, table.notes + notes),
    )
