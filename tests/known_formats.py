"""Reads a sample of a known format, and shows the result in plain values."""

import numpy as np

from cosim.inputs.reader import read_dataset
from cosim.inputs.reading import Reading


def read(folder, text, counted=False, **keys):
    path = folder / "sample.txt"
    path.write_text(text, encoding="utf-8")
    return read_dataset(path, Reading("weather", **keys), counted)


def stamps(times):
    return np.datetime_as_string(times, "m").tolist()


def values(column):
    return [None if np.isnan(value) else round(value, 6) for value in column.numbers().tolist()]


def meant(data):
    """Returns the unit, stamps and values of each column that has a meaning."""
    columns = [column for column in data.columns if column.meaning]
    found = {column.meaning: (column.unit, column.stamps, values(column)) for column in columns}
    assert len(found) == len(columns)
    return found
