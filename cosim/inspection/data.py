"""How a data file is understood."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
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
from cosim.inputs.coverage import Samples
from cosim.inputs.dataset import Column, Dataset
from cosim.inputs.occupancy import room_column, room_series
from cosim.inputs.rate_units import rate_unit
from cosim.inputs.rates import rate_column, rate_divisor
from cosim.inputs.reader import read_dataset
from cosim.inputs.reading import Reading
from cosim.inputs.sampler import Sampler
from cosim.inputs.sensors import sensors_in
from cosim.inputs.series import Elapsed, Origin, Window
from cosim.inputs.timeline import Rows
from cosim.inputs.weather import signals_in
from cosim.reports.overview import Section

_HEADINGS = ("column", "from", "to", "step", "lowest", "highest", "gaps", "longest gap")


class Keys(Weather):
    """The keys of any table that names a data file."""

    unit: str | None = None  # type: ignore[assignment]
    value_column: str | None = None


def inspect_data(path: Path, overrides: Mapping[str, Any]) -> Iterator[Section]:
    """Yields the period, step, range and gaps of each series, and all that a run would infer."""
    keys = _keys(overrides)
    reading = replace(reading_of(Reading, "--set data", keys), timezone=keys.building_zone)
    data = read_dataset(path, reading, counted=not _is_weather_table(path))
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
    if data.elapsed is None:
        yield inferred("\n".join(_uses(sampler, keys)), sampler.origin)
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


def _series(
    sampler: Sampler, keys: Keys
) -> tuple[str | None, list[tuple[str, Column | None, Rows | None]]]:
    """Returns the column that tells a long table's series apart, and each series."""
    data = sampler.data
    numeric = [column for column in data.columns if column.is_numeric]
    rooms = room_column(data) if data.elapsed is None else None
    if rooms and (data.ends is not None or keys.value_column):
        found = room_series(sampler, rooms.names, keys.value_column)
        return rooms.column.name, [(room.name, room.column, room.rows) for room in found]
    labels = sensors_in(data, sampler.origin) or rooms
    if labels is None:
        return None, [(column.name, column, None) for column in numeric]
    values = [column for column in numeric if column is not labels.column]
    return labels.column.name, [
        (name if len(values) == 1 else f"{name}: {c.name}", c, np.flatnonzero(labels.codes == code))
        for code, name in enumerate(labels.names)
        for c in values
    ]


def _uses(sampler: Sampler, keys: Keys) -> Iterator[str]:
    """Yields how the file would be read as a rate if it looks like one, and else as weather."""
    data = sampler.data
    stated = [rate_unit(f"{c.name} {c.unit or ''}") for c in data.columns if c.is_numeric]
    stated += [rate_unit(keys.unit)] if keys.unit else []
    kinds = {column.meaning for column in data.columns} & {"price", "emissions"}
    if not any(column.meaning for column in data.columns):
        kinds = {"emissions" if u.kilograms else "price" for u in stated if u.kilowatt_hours}
    for kind in sorted(filter(None, kinds)):
        yield _use(sampler, kind, lambda kind=kind: _as_rate(sampler, kind, keys))  # type: ignore[misc]
    if not kinds:
        yield _use(sampler, "weather", lambda: _as_weather(sampler, keys))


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
    if column is None:
        assert rows is not None and sampler.when.ends is not None
        period = sampler.when.times[rows].min(), np.nanmax(sampler.when.ends[rows])
        return [name, *map(window.clock, period), f"{len(rows)} bookings", *blanks[4:]]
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
