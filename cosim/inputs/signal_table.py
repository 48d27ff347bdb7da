"""A table that drives a component's inputs."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.inputs.cells import split_cells
from cosim.inputs.coverage import Samples, in_order
from cosim.inputs.series import Array, Window
from cosim.inputs.source import read_data
from cosim.inputs.table import Reading, Table, read_table, without_note
from cosim.inputs.timestamps import DATE

_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_SLACK = 1e-9


@dataclass(frozen=True)
class SignalTable:
    units: dict[str, str | None]
    """For each column, the unit in brackets after its name."""
    columns: list[Samples]
    hold: bool

    def at(self, time: float) -> Array:
        later = time + _SLACK * max(time, 1)  # a tick that rounding left short of a jump is past it
        values = []
        for column in self.columns:
            row = int(column.times.searchsorted(later, side="right")) - 1
            pair = slice(row, row + (1 if self.hold else 2))
            values.append(np.interp(time, column.times[pair], column.values[pair]))
        return np.array(values)


def read_signal_table(path: Path, window: Window, section: str, hold: bool) -> SignalTable:
    text = read_data(path, section=section)
    dated = any(DATE.match(cell) for cell in re.split(r'[\s,;|"]+', text[-2000:])[1:])
    if dated:
        table = read_table(path, text, Reading(section))
        times, first = window.seconds(table.times), 0
    else:
        cells = split_cells(path, text, _NUMBER.fullmatch, "a time")
        table = Table(
            path, np.empty(0, "datetime64[s]"), cells.lines, cells.header, cells.columns, None
        )
        times, first = table.numbers(0), 1
        for row in np.flatnonzero(~(np.diff(times, prepend=-np.inf) >= 0)):
            raise InputError(
                f"{path}:{table.lines[row]}: the first column should be seconds that never go back."
            )
    units, columns = {}, []
    for position in range(first, len(table.names)):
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
        columns.append(_covering(samples.take(~np.isnan(samples.values)), window, hold))
    if not columns:
        raise InputError(f"{path}: there is no column of numbers beside the time.")
    return SignalTable(units, columns, hold)


def _covering(samples: Samples, window: Window, hold: bool) -> Samples:
    first, last = samples.times[0], samples.times[-1]
    if first > 0 or (not hold and last + samples.step < window.duration):
        remedy = "" if first > 0 else ', or set interpolation = "hold"'
        raise InputError(
            f"{samples.path}:{samples.lines[0 if first > 0 else -1]}: {samples.name} covers "
            f"{first:.10g} s to {last:.10g} s "
            f"of a run of {window.duration:.10g} s. Extend the table{remedy}."
        )
    return samples
