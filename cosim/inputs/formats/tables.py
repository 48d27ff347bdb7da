"""Formats that are ordinary tables: the general reader reads them, and the format adds the rest."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cosim.inputs.dataset import Column, Dataset, Inference
from cosim.inputs.formats.document import Document, number_in
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.headers import look_up
from cosim.inputs.series import Array
from cosim.inputs.tabular.general import read_general


def read_table(document: Document, format: str, **keys: Any) -> Dataset:
    """Reads the table with the format's values for those `keys` that the user does not set."""
    reading, reason = document.reading, f"the {format} format"
    keys = {key: value for key, value in keys.items() if value and getattr(reading, key) is None}
    dataset = read_general(document.content, replace(reading, **keys), document.counted)
    stated = [
        Inference(key, ", ".join(value) if isinstance(value, list) else str(value), reason)
        for key, value in keys.items()
    ]
    others = [inference for inference in dataset.inferences if inference.key not in keys]
    return replace(dataset, format=format, inferences=stated + others)


def described(
    document: Document, column: Column, field: Field, written: Callable[[], Array] | None = None
) -> Column:
    """Returns a column with what its format says of it. `written` replaces its parser."""
    numbers = written or column.numbers
    field = with_codes(document, field)
    return replace(
        column,
        numbers=lambda: field.decoded(numbers()),
        is_numeric=column.is_numeric or written is not None,
        unit=field.unit or column.unit,
        meaning=field.meaning,
        stamps=None if document.reading.stamps else field.stamps,
    )


def with_codes(document: Document, field: Field) -> Field:
    """Returns a field that also knows the numbers in the key `missing`."""
    codes = (number_in(str(code)) for code in document.reading.missing or ())
    return replace(field, missing=(*field.missing, *(c for c in codes if c is not None)))


def texts_of(columns: Mapping[str, Column], name: str) -> "pd.Series[str]":
    """Returns a column's cells as written, or none if there is no such column."""
    column = look_up(name, columns)
    texts = column.texts if column else None
    return pd.Series(list(texts()) if texts else [], dtype="string").str.strip()


def with_rows(dataset: Dataset, kept: NDArray[np.intp]) -> Dataset:
    """Returns the rows at these positions."""

    def narrowed(column: Column) -> Column:
        numbers, texts = column.numbers, column.texts
        return replace(
            column,
            numbers=lambda: numbers()[kept],
            texts=texts and (lambda: np.array(list(texts()), object)[kept].tolist()),
        )

    return replace(
        dataset,
        times=dataset.times[kept],
        lines=dataset.lines[kept],
        written=None if dataset.written is None else dataset.written[kept],
        columns=[narrowed(column) for column in dataset.columns],
    )
