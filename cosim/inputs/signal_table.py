"""A table that drives a component's inputs."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.inputs.series import Array, Elapsed, Window
from cosim.inputs.tabular.coverage import Samples, covering, in_order, is_log
from cosim.inputs.tabular.elapsed import has_dates, read_elapsed
from cosim.inputs.tabular.source import read_data
from cosim.inputs.tabular.table import Reading, read_table, without_note

_SLACK = 1e-9


@dataclass(frozen=True)
class SignalTable:
    """Columns of values over time, which are held between rows or interpolated linearly."""

    units: dict[str, str | None]
    """For each column, the unit in brackets after its name."""
    columns: list[Samples]
    hold: bool
    notes: list[str]

    def at(self, times: Array | float) -> Array:
        """Returns the values at times in s, with the columns as a further, last axis."""
        # A tick that rounding left short of a jump is past it.
        later = times + _SLACK * np.maximum(times, 1)
        values = np.empty((*np.shape(times), len(self.columns)))
        for position, column in enumerate(self.columns):
            row = np.maximum(column.times.searchsorted(later, side="right") - 1, 0)
            if self.hold:
                values[..., position] = column.values[row]
            else:
                since_row = np.maximum(times, column.times[row])
                values[..., position] = np.interp(since_row, column.times, column.values)
        return values


def read_signal_table(
    path: Path,
    window: Window,
    reading: Reading,
    hold: bool,
    warm_up: float = 0.0,
    start_time: float = 0.0,
) -> SignalTable:
    """Reads every numeric column of a table whose time is dated or counted.

    A counted time shows `start_time` at the run's start. Dates must cover the `warm_up` before it.
    """
    text = read_data(path, reading.sheet, reading.section)
    if dated := has_dates(text):
        table = read_table(path, text, reading)
        earlier = window.start - timedelta(seconds=warm_up)
        window = Window(earlier, warm_up + window.duration, 0)
        times = window.seconds(table.times)
    else:
        table, times = read_elapsed(path, text)
        times = times - start_time
        window = Elapsed(window.start, window.duration, 0)
    units, columns, notes = {}, [], list(table.notes)
    for position in range(len(table.names)):
        name = table.names[position]
        if not name or not table.is_numeric(position, words=True):
            continue
        note = re.fullmatch(r".+?\s*[(\[](?![\d,]+\]$)(.+)[)\]]", name)  # u[1] is an element's name
        name = without_note(name) if note else name
        if name in units:
            raise InputError(f"{path}: two columns are named {name}. Rename one.")
        units[name] = note[1] if note else None
        samples = Samples(path, name, times, table.numbers(position, words=True), table.lines)
        samples = in_order(samples, window) if dated else samples
        known = samples.take(~np.isnan(samples.values))
        _check_ends(known, window, hold)
        if not is_log(samples):  # uneven rows are the corners of a curve, with nothing missing
            while_known = replace(window, duration=min(window.duration, known.times[-1]))
            notes += covering(samples, while_known, reading)[1]
        columns.append(replace(known, times=known.times - warm_up) if dated else known)
        if columns[-1].times[0] > -warm_up:
            notes.append("its first values hold during the warm-up")
    if dated and start_time:
        notes.append("start_time has no effect, since the table has dates")
    if not columns:
        raise InputError(f"{path}: there is no column of numbers beside the time.")
    return SignalTable(units, columns, hold, list(dict.fromkeys(notes)))


def _check_ends(samples: Samples, window: Window, hold: bool) -> None:
    first, last = samples.times[0], samples.times[-1]
    if first > 0 or (not hold and last + samples.step < window.duration):
        remedy = "" if first > 0 else ', or set interpolation = "hold"'
        raise InputError(
            f"{samples.path}:{samples.lines[0 if first > 0 else -1]}: {samples.name} covers "
            f"{window.clock(first)} to {window.clock(last)}, but the run lasts from "
            f"{window.clock(0)} to {window.clock(window.duration)}. Extend the table{remedy}."
        )
