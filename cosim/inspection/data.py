"""How a data file is understood."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from cosim.errors import InputError, suggest
from cosim.experiment.values import format_duration
from cosim.inputs.occupancy import room_column, room_series
from cosim.inputs.series import DAY, Array, Elapsed, Window
from cosim.inputs.tabular.coverage import Samples, in_order, is_log
from cosim.inputs.tabular.elapsed import has_dates, read_elapsed
from cosim.inputs.tabular.source import read_data
from cosim.inputs.tabular.table import Reading, Table, read_table
from cosim.inputs.typical_year import read_typical_year
from cosim.inputs.weather import temperature_column, unit_in
from cosim.reports.overview import Section

_KEYS = ("date_order", "timezone", "sheet", "value_column")
_HEADINGS = ("column", "from", "to", "step", "lowest", "highest", "gaps", "longest gap")


def inspect_data(path: Path, overrides: Mapping[str, Any]) -> Iterator[Section]:
    """Yields the period, step, range and gaps of each column, as a run would read them."""
    keys = {key.rpartition(".")[2]: str(value) for key, value in overrides.items()}
    if unknown := [name for name in keys if name not in _KEYS]:
        name = unknown[0]
        raise InputError(f"--set {name} does not apply to a data file. {suggest(name, _KEYS)}")
    if keys.get("date_order") not in (None, "day-first", "month-first"):
        raise InputError("date_order should be day-first or month-first.")
    reading = Reading(
        "--set data", keys.get("date_order"), keys.get("timezone"), sheet=keys.get("sheet")
    )
    text = read_data(path, reading.sheet, reading.section)
    if year := read_typical_year(path, text):
        window = Window(datetime(2001, 1, 1), 365 * DAY, 0)
        samples, _ = year.onto(window)
        row = _row(samples.take((samples.times >= 0) & (samples.times < window.duration)), window)
        row[1:3] = [moment.removeprefix("2001-") for moment in row[1:3]]
        heading = f"{path}: a typical year ({year.kind}) in degC, which fits any year of a run"
        yield Section(heading, _HEADINGS, [row])
        return
    if not has_dates(text):
        with suppress(InputError):  # then the reader of dates knows better what is wrong
            yield _without_dates(*read_elapsed(path, text))
            return
    table = read_table(path, text, reading)
    # An empty window, since two values for one time are an error only inside a run.
    window = Window(table.times.max().astype("datetime64[s]").item(), -1, 0)
    key = room_column(table)
    if key is None:
        series = _series(table, window.seconds(table.times))
    else:
        rooms = list(table.columns[key].str.strip().unique())
        series = list(room_series(table, rooms, window, keys.get("value_column")))
    facts = [f"{len(table.times)} rows from line {table.lines[0]}"]
    if table.date_order:
        facts.append(f"{table.date_order} dates")
    if key is not None:
        facts.append(f"a long table with the rooms under {table.names[key]}")
    rows = [_row(in_order(samples, window), window) for samples in series]
    yield Section(f"{path}: {', '.join(facts)}", _HEADINGS, rows)
    if key is None:
        yield Section(_as_weather(table))
    yield from (Section(f"Note: {note}") for note in table.notes)


def _series(table: Table, times: Array) -> list[Samples]:
    return [
        Samples(table.path, name, times, table.numbers(i, words=True), table.lines)
        for i, name in enumerate(table.names)
        if table.is_numeric(i, words=True)
    ]


def _without_dates(table: Table, times: Array) -> Section:
    rows = [_row(samples, Elapsed(datetime.min, 0, 0)) for samples in _series(table, times)]
    facts = f"{len(times)} rows from line {table.lines[0]}"
    return Section(
        f"{table.path}: {facts}, without dates, for a component's table", _HEADINGS, rows
    )


def _as_weather(table: Table) -> str:
    try:
        name = table.names[temperature_column(table, None)]
    except InputError as error:
        return f"As weather: {str(error).removeprefix(f'{table.path}: ')}"
    return f"As weather: the temperature is {name}, in {unit_in(name)}."


def _row(samples: Samples, window: Window) -> list[str]:
    known, log = samples.take(~np.isnan(samples.values)), is_log(samples)
    if not len(known.times):
        return [samples.name, "no values", *[""] * (len(_HEADINGS) - 2)]
    missing = np.diff(known.times) - samples.step
    gaps = missing[(missing > samples.step / 2) & (not log)]
    longest = (
        f"{format_duration(round(gaps.max()))} after line {known.lines[missing.argmax()]}"
        if len(gaps)
        else ""
    )
    return [
        samples.name,
        *map(window.clock, known.times[[0, -1]]),
        "uneven" if log else format_duration(samples.step),
        *(f"{value:g}" for value in (known.values.min(), known.values.max())),
        str(len(gaps)),
        longest,
    ]
