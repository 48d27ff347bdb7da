"""Occupancy from a user's file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from cosim.errors import InputError, listing, suggest
from cosim.inputs.series import Occupancy, Origin, Window, first_true
from cosim.inputs.tabular.coverage import Samples, covering, in_order, is_log
from cosim.inputs.tabular.source import read_data
from cosim.inputs.tabular.table import Reading, Table, matches, read_table

_KEY = "the room's `occupancy`, or occupancy.columns"


@dataclass(frozen=True)
class OccupancyReading(Reading):
    """How to read an occupancy file: the keys of the experiment's `[occupancy]` table."""

    threshold: float = 0.5
    log: bool | None = None
    value_column: str | None = None


def read_occupancy(
    path: Path, window: Window, reading: OccupancyReading, columns: Sequence[str]
) -> Occupancy:
    """Reads whether each room is occupied over the window. `columns` names each room's series."""
    table = read_table(path, read_data(path, reading.sheet, reading.section), reading)
    names = list(dict.fromkeys(columns))
    changes, notes = {}, list(table.notes)
    for name, series in zip(
        names, room_series(table, names, window, reading.value_column), strict=True
    ):
        samples = in_order(series, window)
        log = is_log(samples) if reading.log is None else reading.log
        known, more_notes = covering(samples, window, reading, log)
        if (row := first_true(known.values < 0)) is not None:
            raise InputError(
                f"{path}:{known.lines[row]}: {known.name} is {known.values[row]:g}, but occupancy "
                "cannot be negative. Leave it empty if it is missing."
            )
        known = replace(known, values=(known.values >= reading.threshold).astype(np.float64))
        changes[name] = known.take(np.diff(known.values, prepend=np.nan) != 0)
        notes += more_notes
    first = max(-window.history, *(samples.times[0] for samples in changes.values()))
    times = np.unique(np.concatenate([np.maximum(s.times, first) for s in changes.values()]))
    occupied = [
        changes[column].values[changes[column].times.searchsorted(times, side="right") - 1] > 0
        for column in columns
    ]
    return Occupancy(times, np.column_stack(occupied), Origin(path, list(dict.fromkeys(notes))))


def room_series(
    table: Table, names: Sequence[str], window: Window, value_column: str | None = None
) -> Iterator[Samples]:
    """Yields the samples of each named room.

    A wide table has a column for each room. A long one has a column that names the room.
    """
    times = window.seconds(table.times)
    key = None if matches(names[0], table.names) else room_column(table, names[0])
    if key is None:
        for name in names:
            values = table.numbers(table.find(name, _KEY), words=True)
            yield Samples(table.path, name, times, values, table.lines)
        return
    codes, rooms = pd.factorize(table.columns[key].str.strip())
    values = table.numbers(_value_column(table, key, value_column), words=True)
    for name in names:
        if not (found := matches(name, list(rooms))):
            raise InputError(
                f"{table.path}: there is no {name} under {table.names[key]}. "
                f"{suggest(name, rooms)} Choose one with {_KEY}."
            )
        # A log goes on to the file's last row, whichever room that is of.
        own = np.isin(codes, found)
        rows = own | (np.arange(len(own)) == times.argmax())
        yield Samples(table.path, name, times, np.where(own, values, np.nan), table.lines).take(
            rows
        )


def room_column(table: Table, name: str | None = None) -> int | None:
    """Finds the column that names the rooms, or returns None for a wide table.

    It is the column that holds `name`, or else the only column of text that repeats.
    """
    distinct = [[text.strip() for text in column.unique()] for column in table.columns]
    texts = [
        i
        for i, values in enumerate(distinct)
        if any(values) and not table.is_numeric(i, words=True) and len(values) < len(table.times)
    ]
    # A room's number could be a value in a wide table, but that has each time once.
    times_repeat = len(np.unique(table.times)) < len(table.times)
    numbered = range(len(distinct)) if times_repeat else ()
    holding = [i for i in (*texts, *numbered) if name and matches(name, distinct[i])]
    if holding:
        return holding[0]
    return texts[0] if len(texts) == 1 and times_repeat else None


def _value_column(table: Table, key: int, chosen: str | None) -> int:
    if chosen is not None:
        return table.find(chosen, "occupancy.value_column")
    numeric = [i for i in range(len(table.names)) if i != key and table.is_numeric(i, words=True)]
    if len(numeric) == 1:
        return numeric[0]
    others = listing(table.names[i] for i in numeric or range(len(table.names)) if i != key)
    raise InputError(
        f"{table.path}: the occupancy could be any of {others}. Set occupancy.value_column."
    )
