"""Modelica's text tables, such as the `.mos` weather files of the Buildings and IBPSA libraries."""

import re
from dataclasses import replace

from cosim.errors import InputError, listing, suggest
from cosim.inputs.dataset import Dataset
from cosim.inputs.formats import epw
from cosim.inputs.formats.dates import since_new_year
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.rows import Rows

SIGNATURE = r'\A\s*"?#1(?![\d.])(?s:.*?)^\W*(?:(?:double|float)\s+\w+\s*\(|\d[-+\d.e,;\t ]*$)'
_DECLARATION = re.compile(r'[\s"]*(?:double|float)\s+(\w+)', re.IGNORECASE)


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads a table whose first column counts seconds: since 1 January, unless `counted`.

    A weather table has the columns of an EPW file. Those of any other are C2, C3 and so on.
    """
    indices = _table(document)
    first = document.lines[indices[0]] if indices else ""
    width = len(first.replace(",", " ").replace(";", " ").split())
    location = re.search(r"(?im)^#LOCATION.*", document.head)
    fields = {f"C{number}": Field() for number in range(2, width + 1)}
    if location or re.search(r"(?im)^#C2 dry bulb", document.head):
        fields = epw.FIELDS
    elif not document.counted:
        fields["C2"] = Field(None, "outdoor.T", (99.9,))
    rows = Rows.split(document, "Modelica table", ["time", *fields], indices, " ")
    rows.texts(next(iter(fields), "C2"))  # refuses rows that hold a time alone
    seconds = rows.required("time")
    if document.counted and fields is not epw.FIELDS:
        no_times = seconds[:0].astype("datetime64[s]")
        return replace(rows.dataset(no_times, fields), elapsed=seconds)
    year = re.search(r"(?im)^#DATA PERIODS.*?\b1/ ?0?1/(\d{4})", document.head)
    times, is_typical = since_new_year(rows, seconds, int(year[1]) if year else None)
    site, zone = epw.location(location[0]) if location else (None, None)
    return rows.dataset(times, fields, zone, site=site, is_typical_year=is_typical)


def _table(document: Document) -> list[int]:
    """Returns the indices of the lines of the only table, or of the one that `sheet` names."""
    tables: dict[str, list[int]] = {}
    name = ""
    for index, line in enumerate(document.lines):
        if declared := _DECLARATION.match(line):
            name = declared[1]
        elif line.lstrip(' \t,;"')[:1] not in "#":
            tables.setdefault(name, []).append(index)
    wanted, key = document.reading.sheet, document.reading.key("sheet")
    if len(tables) <= 1:
        return next(iter(tables.values()), [])
    if wanted is None:
        raise InputError(f"{document.path}: it holds the tables {listing(tables)}. Set {key}.")
    if wanted not in tables:
        raise InputError(f"{document.path}: there is no table {wanted}. {suggest(wanted, tables)}")
    return tables[wanted]
