"""Occupancy from a user's file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim.errors import InputError, listing, suggest
from cosim.inputs.bookings import booked, is_bookings, joins_up, with_durations
from cosim.inputs.columns import find, matches, words_of
from cosim.inputs.dataset import Column, Dataset
from cosim.inputs.reader import read_dataset
from cosim.inputs.reading import Reading
from cosim.inputs.sampler import Sampler
from cosim.inputs.sensors import Labels, labels_of
from cosim.inputs.series import Array, Occupancy, Window
from cosim.inputs.timeline import Rows

_KEY = "the room's `occupancy`, or occupancy.columns"
_ROOM = re.compile(
    r"\b(room|raum|salle|space|desk|location|where|place|ort|resource|zone|entity)\b"
)
_HEAD_COUNT = re.compile(
    r"occup|attend|\bcount\b|headcount|people|person|presen|state|value|booked|teilnehm"
)


@dataclass(frozen=True)
class OccupancyReading(Reading):
    """How to read an occupancy file: the keys of the experiment's `[occupancy]` table."""

    threshold: float = 0.5
    value_column: str | None = None


@dataclass(frozen=True)
class RoomSeries:
    """Where a table holds one room's occupancy."""

    name: str
    column: Column | None
    """None for bookings that have no values."""
    rows: Rows | None = None
    """None for all."""
    values: Array | None = None
    """The numbers of a column that the rooms share."""


def read_occupancy(
    path: Path, window: Window, reading: OccupancyReading, columns: Sequence[str]
) -> Occupancy:
    """Reads whether each room is occupied over the window. `columns` names each room's series."""
    sampler = Sampler(
        with_durations(read_dataset(path, reading), reading, columns), reading, window
    )
    changes = {}
    for room in room_series(sampler, list(dict.fromkeys(columns)), reading.value_column):
        times, flags = _occupied(sampler, room, reading.threshold)
        rows = np.concatenate([[0], np.flatnonzero(flags[1:] != flags[:-1]) + 1])
        changes[room.name] = times[rows], flags[rows]
    first = max(-window.history, *(times[0] for times, _ in changes.values()))
    every = np.unique(np.concatenate([np.maximum(times, first) for times, _ in changes.values()]))
    occupied = [
        flags[times.searchsorted(every, side="right") - 1]
        for times, flags in map(changes.__getitem__, columns)
    ]
    return Occupancy(every, np.column_stack(occupied), sampler.origin)


def _occupied(sampler: Sampler, room: RoomSeries, threshold: float) -> tuple[Array, np.ndarray]:
    """Returns times, and whether the room is occupied from each on."""
    if room.column is None or is_bookings(sampler, room.column, room.rows, threshold):
        return booked(sampler, room.column, room.rows, threshold)
    samples = sampler.samples(room.column, room.rows, room.name, values=room.values)
    sampler.infer_log(samples)
    sampler.note_turns(samples)
    known = sampler.covering(samples)
    if samples.timeline.is_log and len(samples.values) > 1 and samples.values.min() >= threshold:
        sampler.origin.note(
            f"{sampler.origin.name} never shows {room.name} as vacant; if its rows are bookings, "
            "name their ends with occupancy.end_column"
        )
    if known.values[row := int(known.values.argmin())] < 0:
        raise InputError(
            f"{known.place(row)}: {known.name} is {known.values[row]:g}, but occupancy cannot be "
            "negative. If it stands for a missing value, list it in occupancy.missing."
        )
    return known.times, known.values >= threshold


def room_series(
    sampler: Sampler, names: Sequence[str], value_column: str | None = None
) -> Iterator[RoomSeries]:
    """Yields the series of each named room.

    A wide table has a column for each room. A long one has a column that names the room.
    """
    data = sampler.data
    headers = [column.name for column in data.columns]
    rooms = None if matches(names[0], headers) else room_column(data, names[0])
    if rooms is None:
        sampler.refuse_several_sensors()
        if len(names) == 1 and not matches(names[0], headers) and _is_one_calendar(data):
            sampler.origin.note(f"{data.path.name} names no room, so all of it is for {names[0]}")
            yield RoomSeries(names[0], _value_column(sampler, None, value_column))
        else:
            yield from (RoomSeries(name, data.columns[find(data, name, _KEY)]) for name in names)
        return
    sampler.origin.infer("columns", f"under {rooms.column.name}", "that column names the rooms")
    column = _value_column(sampler, rooms.column, value_column)
    values = column.numbers() if column else None
    for name in names:
        if not (found := matches(name, rooms.names)):
            raise InputError(
                f"{data.path}: there is no {name} under {rooms.column.name}. "
                f"{suggest(name, rooms.names)} Choose one with {_KEY}."
            )
        rows = np.flatnonzero(np.isin(rooms.codes, found))
        if data.ends is None:
            sampler.refuse_several_sensors(rows, but=rooms.column)
        yield RoomSeries(name, column, rows, values)


def room_column(data: Dataset, name: str | None = None) -> Labels | None:
    """Finds the column that names the rooms, or returns None for a wide table.

    It is the column that holds `name`, or else the only column of text that repeats.
    """
    texts = [labels_of(column) for column in data.columns if not column.is_numeric]
    texts = [labels for labels in texts if any(labels.names)]
    # A room's number could be a value in a wide table, but that has each time once.
    times_repeat = len(np.unique(data.times)) < len(data.times)
    numbered = (
        labels_of(column)
        for column in data.columns
        if column.is_numeric and (times_repeat or _ROOM.fullmatch(words_of(column.name)))
    )
    for group in (texts, numbered) if name else ():
        for labels in group:
            if name and matches(name, labels.names):
                return labels
    texts += [
        labels_of(c)
        for c in data.columns
        if c.is_numeric and data.ends is not None and _ROOM.fullmatch(words_of(c.name))
    ]
    if len(named := [t for t in texts if _ROOM.search(words_of(t.column.name))]) == 1:
        return named[0] if len(named[0].names) > 1 or data.ends is not None else None
    repeating = [labels for labels in texts if len(labels.names) < len(data.times)]
    return repeating[0] if len(repeating) == 1 and times_repeat else None


def _is_one_calendar(data: Dataset) -> bool:
    """Whether the file lists the bookings of a room that it does not name."""
    numeric = [column for column in data.columns if column.is_numeric]
    return data.ends is not None and (
        not joins_up(data) or all(_HEAD_COUNT.search(words_of(c.name)) for c in numeric)
    )


def _value_column(sampler: Sampler, rooms: Column | None, chosen: str | None) -> Column | None:
    data = sampler.data
    if chosen is not None:
        return data.columns[find(data, chosen, "occupancy.value_column")]
    others = [column for column in data.columns if column is not rooms]
    numeric = [column for column in others if column.is_numeric]
    if data.ends is not None:
        counts = [column for column in numeric if _HEAD_COUNT.search(words_of(column.name))]
        if not counts and not (numeric and joins_up(data)):
            if numeric:
                sampler.origin.note(
                    f"{data.path.name}: every row is a booking, whatever is under "
                    f"{listing(column.name for column in numeric)}; occupancy.value_column "
                    "changes that"
                )
            return None
        numeric = counts or numeric
    if len(numeric) != 1:
        names = listing(column.name for column in numeric or others)
        raise InputError(
            f"{data.path}: the occupancy could be any of {names}. Set occupancy.value_column."
        )
    sampler.origin.infer("value_column", numeric[0].name, "no other column can be the occupancy")
    return numeric[0]
