"""Exports of Onset's HOBO loggers, from HOBOware and HOBOconnect."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from cosim.inputs.dataset import Column, Dataset
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.headers import header
from cosim.inputs.formats.tables import read_table, texts_of, with_rows

SIGNATURE = header("#", r"Date\W?Time(?:, (?P<zone>GMT [-+]\d\d:\d\d)| \(.*)")

_UNIT = re.compile(r"[^,(]+(?:, ([^(]+?)\s*(?:\(.*)?|\(([^():]+)\).*)")
_EVENT = re.compile(r"coupler|host|stopped|started|end of file|button|bad battery", re.IGNORECASE)
_UNITS = {"°C": "degC", "°F": "degF", "*C": "degC", "*F": "degF", "Lux": "lx", "lux": "lx"}


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads the measurements, without the row numbers and the logger's own events.

    A logger can be anywhere, so no column is taken for the outdoor temperature.
    """
    line = document.line_at(signature.start()) + 1
    dataset = read_table(document, "HOBO", header_line=line, data_timezone=signature["zone"])
    found = {column.name: column for column in dataset.columns if column.name != "#"}
    channels = [n for n in found if found[n].is_numeric and not _EVENT.match(n)]
    if not channels:
        return dataset
    measured = np.any([texts_of(found, name).to_numpy() != "" for name in channels], axis=0)
    columns = [_with_unit(found[name]) for name in channels]
    return with_rows(replace(dataset, columns=columns), np.flatnonzero(measured))


def _with_unit(column: Column) -> Column:
    stated = _UNIT.fullmatch(unicodedata.normalize("NFKC", column.name))
    unit = stated and (stated[1] or stated[2])
    return replace(column, unit=_UNITS.get(unit, unit) if unit else column.unit)
