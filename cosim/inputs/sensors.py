"""Tells apart the series of a long table, in which a column names each row's sensor or room."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cosim.errors import InputError, listing
from cosim.inputs.columns import words_of
from cosim.inputs.dataset import Column, Dataset
from cosim.inputs.reading import Reading
from cosim.inputs.series import Array, Origin
from cosim.inputs.timeline import Rows

_SENSOR = re.compile(
    r"(entity|sensor|stations?|stn|device|point|tag|meter|channel|logger|probe|variable|parameter"
    r"|metric|measurement|series|region|node|location|site|country)( ?(id|name|key|code))?"
)
_ID = re.compile(r"\b(id|nr|no|number)$")
_UNIT = re.compile(r"units?( of measure(ment)?)?|uom|einheit")
_MOST_SENSORS, _PROBED = 500, 20_000


@dataclass(frozen=True)
class Labels:
    """A column that says which series each row is of."""

    column: Column
    names: list[str]
    codes: Rows
    """For each row, its position in `names`."""


def labels_of(column: Column) -> Labels:
    """Returns the distinct texts of a column, and each row's."""
    texts = column.texts() if column.texts else [f"{value:g}" for value in column.numbers()]
    codes, names = pd.factorize(pd.Series(texts), use_na_sentinel=False)
    return Labels(column, [str(name).strip() for name in names], codes)


def sensors_in(
    data: Dataset, origin: Origin, rows: Rows | None = None, is_suspect: bool = False
) -> Labels | None:
    """Finds a column which shows that these rows hold several series over the same time.

    Its header must say so, unless the rows are `is_suspect`: then any name that takes turns does.
    """
    times = data.times.astype(np.int64) if data.elapsed is None else data.elapsed
    rows = np.arange(len(times)) if rows is None else rows
    named = [c for c in data.columns if _SENSOR.fullmatch(words_of(c.name)) and c.texts]
    others = [
        c for c in data.columns if not c.is_numeric or c in named or _ID.search(words_of(c.name))
    ]
    named = [column for column in named if not column.is_numeric or _names_by_number(column)]
    for column in (*named, *(c for c in others if is_suspect and c not in named)):
        is_named = column in named
        labels, order = labels_of(column), rows[np.argsort(times[rows], kind="stable")]
        codes = labels.codes[order]
        counts = np.bincount(codes)
        distinct, turns = np.count_nonzero(counts), np.count_nonzero(np.diff(codes))
        if not 1 < distinct <= min(_MOST_SENSORS, len(rows) / 2) or turns < distinct:
            continue  # one sensor may follow another
        if not is_named and (turns < 0.4 * len(rows) or _UNIT.fullmatch(words_of(column.name))):
            continue
        intervals = np.diff(times[order])
        if counts.max() < 0.9 * len(rows) or intervals.min() < np.median(intervals):
            return labels
        origin.note(f"{origin.name}: a few rows are of another {column.name}, and fill in")
    return None


def _names_by_number(column: Column) -> bool:
    """A column of numbers called "sensor" or "meter" more often holds its readings."""
    return bool(re.search(r"(id|key|code)$|^(station|stn)", words_of(column.name)))


def several_sensors(data: Dataset, labels: Labels, reading: Reading) -> InputError:
    """Returns the error for rows that would merge several series into one."""
    return InputError(
        f"{data.path}: {labels.column.name} tells several series apart: {listing(labels.names)}. "
        f'Keep one with {reading.key("rows")} = {{ "{labels.column.name}" = "{labels.names[0]}" }}.'
    )


def unit_of_rows(column: Column, rows: Rows) -> str | None:
    """Returns the unit of these rows of a column, whose other rows may be in another."""
    if column.units is None:
        return column.unit
    return next(filter(None, np.asarray(column.units(), dtype=object)[rows]), column.unit)


def takes_turns(values: Array) -> bool:
    """Tells whether values in order of time jump to and fro, as those of merged sensors do."""
    known = values[~np.isnan(values)][:_PROBED]
    jumps = [np.abs(known[lag:] - known[:-lag]).mean() for lag in range(1, min(len(known) // 2, 9))]
    return len(jumps) > 1 and bool(jumps[0] > 2 * min(jumps[1:]))
