"""Presence from a user's file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cosim import files
from cosim.errors import InputError
from cosim.inputs.coverage import Samples, covering, in_order
from cosim.inputs.series import Origin, Presence, Window
from cosim.inputs.table import Reading, Table, read_table

_KEY = "the room's `occupancy`, or occupancy.columns"


def read_presence(
    path: Path, window: Window, reading: Reading, columns: Sequence[str], threshold: float
) -> Presence:
    table = read_table(path, files.read_text(path), reading)
    changes, notes = {}, []
    for column in dict.fromkeys(columns):
        samples = in_order(_samples(table, column, window), window)
        known, more_notes = covering(samples, window, reading, is_log(samples))
        for row in np.flatnonzero(known.values < 0):
            raise InputError(
                f"{path}:{known.lines[row]}: {known.name} is {known.values[row]:g}, but presence "
                "cannot be negative. Leave it empty if it is missing."
            )
        known = replace(known, values=(known.values >= threshold).astype(np.float64))
        changes[column] = known.take(np.diff(known.values, prepend=np.nan) != 0)
        notes += more_notes
    times = np.unique(np.concatenate([np.maximum(s.times, 0) for s in changes.values()]))
    occupied = [
        changes[column].values[changes[column].times.searchsorted(times, side="right") - 1] > 0
        for column in columns
    ]
    return Presence(times, np.column_stack(occupied), Origin(path, list(dict.fromkeys(notes))))


def _samples(table: Table, column: str, window: Window) -> Samples:
    position = table.find(column, _KEY)
    values = table.numbers(position, words=True)
    return Samples(table.path, column, window.seconds(table.times), values, table.lines)


def is_log(samples: Samples) -> bool:
    """A log of changes has a row only when something happens, so its rows are uneven."""
    intervals = np.diff(samples.times)
    regular = np.abs(intervals - samples.step) <= samples.step / 4
    return len(intervals) < 3 or bool(regular.mean() < 0.75)
