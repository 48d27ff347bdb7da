"""Exports of Onset's HOBO loggers, from HOBOware and HOBOconnect."""

import re
from dataclasses import replace

import numpy as np

from cosim.inputs.dataset import Column, Dataset
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.tables import read_table, texts_of, with_rows

SIGNATURE = r'^"?#"?[,;\t]"?Date[ -]Time(?:, (?P<zone>GMT[-+]\d\d:\d\d)| \()'

_UNIT = re.compile(r"[^,(]+(?:, ([^(]+?)\s*(?:\(.*)?|\(([^():]+)\).*)")
_UNITS = {"°C": "degC", "°F": "degF", "*C": "degC", "*F": "degF", "Lux": "lx", "lux": "lx"}


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads the measurements, without the row numbers and the logger's own events.

    A logger can be anywhere, so no column is taken for the outdoor temperature.
    """
    header = document.line_at(signature.start()) + 1
    dataset = read_table(document, "HOBO", header_line=header, data_timezone=signature["zone"])
    found = {column.name: column for column in dataset.columns if column.name != "#"}
    cells = {name: texts_of(found, name) for name in found}
    channels = [name for name in found if not cells[name].isin(["", "Logged"]).all()]
    if not channels:
        return dataset
    measured = np.any([cells[name].to_numpy() != "" for name in channels], axis=0)
    columns = [_with_unit(found[name]) for name in channels]
    return with_rows(replace(dataset, columns=columns), np.flatnonzero(measured))


def _with_unit(column: Column) -> Column:
    stated = _UNIT.fullmatch(column.name)
    unit = stated and (stated[1] or stated[2])
    return replace(column, unit=_UNITS.get(unit, unit) if unit else None)
