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
    times: Array
    values: Array
    """Each holds until the next."""
    origin: Origin

    def at(self, times: Array | float) -> Array:
        return np.asarray(self.values[in_force(self.times, times)])


def daily_rate(by_time: Mapping[str, float], window: Window) -> Steps:
    """The day's last value holds past midnight."""
    starts = sorted((int(time[:-3]) * 3600 + int(time[-2:]) * 60, v) for time, v in by_time.items())
    seconds, values = np.array(starts, dtype=float).T
    days = np.arange(-1, (window.duration + window.lookahead) // DAY + 2)
    times = window.midnight() + (days[:, None] * DAY + seconds).ravel()
    return Steps(times, np.tile(values, len(days)), Origin(None))


def read_rate(path: Path, window: Window, reading: Reading, column: str | None) -> Steps:
    table, key = (
        read_table(path, read_data(path, reading.sheet, reading.section), reading),
        f"{reading.section}.column",
    )
    found = (
        [table.find(column, key)]
        if column
        else [*filter(table.is_numeric, range(len(table.names)))]
    )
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
