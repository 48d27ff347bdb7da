"""How a data file is understood."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from cosim.building.boundary import outdoor_keys
from cosim.components.source import reading_of
from cosim.errors import InputError, listing, suggest
from cosim.experiment.data import Weather
from cosim.experiment.messages import refusal
from cosim.experiment.overrides import apply_override
from cosim.experiment.values import format_duration
from cosim.inputs.bookings import infer_bookings, is_bookings, with_durations
from cosim.inputs.coverage import Samples
from cosim.inputs.dataset import Column, Dataset
from cosim.inputs.occupancy import room_column, room_series
from cosim.inputs.rates import kind_of_rate, rate_column, rate_divisor
from cosim.inputs.reader import read_dataset
from cosim.inputs.reading import Reading
from cosim.inputs.sampler import Sampler
from cosim.inputs.sensors import sensors_in
from cosim.inputs.series import Elapsed, Origin, Window
from cosim.inputs.timeline import Rows
from cosim.inputs.weather import signals_in
from cosim.reports.overview import Section

_HEADINGS = ("column", "from", "to", "step", "lowest", "highest", "gaps", "longest gap")
_Series = tuple[str, Column | None, Rows | None]
"""A name, the column of its values unless it has only bookings, and its rows unless it has all."""


class Keys(Weather):
    """The keys of any table that names a data file."""

    unit: str | None = None  # type: ignore[assignment]
    value_column: str | None = None


def inspect_data(path: Path, overrides: Mapping[str, Any]) -> Iterator[Section]:
    """Yields the period, step, range and gaps of each series, and all that a run would infer."""
    keys = _keys(overrides)
    reading = replace(reading_of(Reading, "--set data", keys), timezone=keys.building_zone)
    data = read_dataset(path, reading, counted=not _is_weather_table(path))
    if data.elapsed is None:
        with suppress(InputError):  # it may be no list of bookings
            data = with_durations(data, reading)
    sampler = Sampler(data, reading, _window(data))
    facts = [f"{len(data.lines)} rows from line {data.lines[0]}"]
    if data.format != "table":
        facts.insert(0, data.format)
    if data.is_typical_year:
        facts.append("a typical year, which fits any year of a run")
    if data.elapsed is not None:
        facts.append("without dates, for a component's table")
    facts += [f"{i.value} dates" for i in data.inferences if i.key == "date_order"]
    label, series = _series(sampler, keys)
    if label:
        facts.append(f"a long table with its series under {label}")
    yield Section(f"{path}: {', '.join(facts)}", _HEADINGS, [_row(sampler, *s) for s in series])
    uses = _uses(sampler, keys, series) if data.elapsed is None else ["As a component's table."]
    yield inferred("\n".join(uses), sampler.origin)
    yield from (Section(f"Note: {note}") for note in sampler.origin.notes)


def inferred(text: str, origin: Origin) -> Section:
    """Returns what was worked out in reading a file, with the keys that overrule it."""
    rows = [[found.key, found.value, found.reason] for found in origin.inferences]
    return Section(text, ("key", "taken as", "why") if rows else (), rows)


def _keys(overrides: Mapping[str, Any]) -> Keys:
    document: dict[str, Any] = {}
    known = [name for name in Keys.model_fields if name != "file"]
    for key, value in overrides.items():
        parts = key.split(".")
        start = next((i for i, part in enumerate(parts) if part in known), None)
        if start is None:
            hint = suggest(parts[-1], known)
            raise InputError(f"--set {parts[-1]} does not apply to a data file. {hint}")
        is_name = parts[-1] in ("sheet", "column", "value_column")  # which may look like a number
        apply_override(document, ".".join(parts[start:]), str(value) if is_name else value, Path())
    try:
        return Keys.model_validate(document)
    except ValidationError as error:
        raise refusal(error, Keys, "--set") from None


def _is_weather_table(path: Path) -> bool:
    """A Modelica table counts from the run's start, unless it is named as weather is."""
    return path.suffix.lower() == ".mos"


def _window(data: Dataset) -> Window:
    """Returns a window without length, since much is an error only inside a run."""
    if data.elapsed is not None:
        return Elapsed(datetime(2001, 1, 1), -1, 0)
    return Window(data.times.max().astype("datetime64[s]").item(), -1, 0)


def _series(sampler: Sampler, keys: Keys) -> tuple[str | None, list[_Series]]:
    """Returns the column that tells a long table's series apart, and each series."""
    data = sampler.data
    numeric = [column for column in data.columns if column.is_numeric]
    rooms = room_column(data) if data.elapsed is None else None
    if rooms and (data.ends is not None or keys.value_column):
        found = room_series(sampler, rooms.names, keys.value_column)
        return rooms.column.name, [(room.name, room.column, room.rows) for room in found]
    if data.ends is not None and not numeric:
        return None, [("all rows", None, np.arange(len(data.lines)))]
    labels = rooms or sensors_in(data, sampler.origin)
    if labels is None:
        return None, [(column.name, column, None) for column in numeric]
    values = [column for column in numeric if column is not labels.column]
    return labels.column.name, [
        (name if len(values) == 1 else f"{name}: {c.name}", c, np.flatnonzero(labels.codes == code))
        for code, name in enumerate(labels.names)
        for c in values
    ]


def _uses(sampler: Sampler, keys: Keys, series: Sequence[_Series]) -> Iterator[str]:
    """Yields how the file would be read as what it looks like, which by default is weather."""
    columns = [column for column in sampler.data.columns if column.is_numeric]
    kinds = {column.meaning for column in columns} - {None}
    if not kinds:
        texts = [f"{column.name} {column.unit or ''}" for column in columns] + [keys.unit or ""]
        kinds = set(map(kind_of_rate, texts))
    rates = [kind for kind in ("price", "emissions") if kind in kinds]
    for kind in rates:
        yield _use(sampler, kind, partial(_as_rate, sampler, kind, keys))
    if rooms := [each for each in series if not rates and _could_be_occupancy(sampler, *each)]:
        yield _use(sampler, "occupancy", partial(_as_occupancy, sampler, rooms))
    if not rates and (len(rooms) < len(series) or keys.column):
        yield _use(sampler, "weather", partial(_as_weather, sampler, keys))


def _could_be_occupancy(
    sampler: Sampler, name: str, column: Column | None, rows: Rows | None
) -> bool:
    if column is None or column.is_flag or (rows is not None and sampler.data.ends is not None):
        return True
    if column.meaning or column.unit or re.search(r"(?i)temp|flag", f"{name} {column.name}"):
        return False
    with suppress(InputError):
        values = sampler.samples(column, rows).values
        is_count = (
            len(values) and values.min() == 0 and (values.max() <= 1 or not (values % 1).any())
        )
        return bool(is_count and values.max() > 0 and (values == 0).mean() > 0.25)
    return False


def _as_occupancy(sampler: Sampler, rooms: Sequence[_Series]) -> str:
    for name, column, rows in rooms:
        if column is None or is_bookings(sampler, column, rows, 0.5):
            infer_bookings(sampler)
        else:
            sampler.infer_log(sampler.samples(column, rows, name))
    return f"a room can read {listing(name for name, _, _ in rooms)}"


def _use(sampler: Sampler, kind: str, describe: Callable[[], str]) -> str:
    try:
        return f"As {kind}: {describe()}."
    except InputError as error:
        return f"As {kind}: {str(error).removeprefix(f'{sampler.data.path}: ')}"


def _as_rate(sampler: Sampler, kind: str, keys: Keys) -> str:
    column = rate_column(sampler, kind, keys.column)
    sampler.refuse_several_sensors(but=column)
    samples = sampler.samples(column)
    sampler.infer_log(samples)
    divisor = rate_divisor(sampler, kind, column, samples.values)
    low, high = np.array([samples.values.min(), samples.values.max()]) / divisor
    return f"{column.name}, from {low:g} to {high:g} {'kg ' * (kind == 'emissions')}per kWh"


def _as_weather(sampler: Sampler, keys: Keys) -> str:
    names = signals_in(sampler, keys.column, outdoor_keys(keys))
    unit = keys.unit or next(i.value for i in sampler.origin.inferences if i.key == "unit")
    temperature = f"the temperature is {names.pop('outdoor.T')}, in {unit}"
    return f"{temperature}, and it gives {listing(names)}" if names else temperature


def _row(sampler: Sampler, name: str, column: Column | None, rows: Rows | None) -> list[str]:
    data, window, blanks = sampler.data, sampler.window, [""] * len(_HEADINGS)
    if column is None or (rows is not None and is_bookings(sampler, column, rows, 0.5)):
        assert rows is not None and sampler.when.ends is not None
        period = sampler.when.times[rows].min(), np.nanmax(sampler.when.ends[rows])
        return [name, *map(window.clock, period), f"bookings: {len(rows)}", *blanks[4:]]
    try:
        known = sampler.samples(column, rows, name)
    except InputError as error:  # a run that does not need this column is not stopped by it
        return [name, str(error).removeprefix(f"{data.path}:").strip(), *blanks[2:]]
    if data.is_typical_year:
        known = _one_year(known, window)
    if not len(known.values):
        return [name, "no values", *blanks[2:]]
    timeline, longest = known.timeline, ""
    if len(gaps := timeline.gaps):
        lengths = timeline.gap_lengths(gaps)
        line = known.line(gaps[lengths.argmax()])
        longest = f"{format_duration(round(lengths.max()))} after line {line}"
    moments = [window.clock(time) for time in known.times[[0, -1]]]
    return [
        name if not column.unit or column.unit in name else f"{name} [{column.unit}]",
        *(moment[5:] if data.is_typical_year else moment for moment in moments),
        "uneven" if timeline.is_log else format_duration(timeline.step),
        *(f"{value:g}" for value in (known.values.min(), known.values.max())),
        str(len(gaps)),
        longest,
    ]


def _one_year(samples: Samples, window: Window) -> Samples:
    """Returns the repeat of a typical year in which the file is dated."""
    data = samples.data
    written = window.seconds(data.times if data.written is None else data.written)
    return samples.take((samples.corners >= written.min()) & (samples.corners <= written.max()))
