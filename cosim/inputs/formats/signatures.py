"""Chooses the reader of a known format by the file's first lines."""

import re

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats import (
    boptest,
    dwd,
    electricity_maps,
    energyplus,
    entsoe,
    epw,
    hobo,
    home_assistant,
    isd,
    knmi,
    lcd,
    modelica,
    nsrdb,
    open_meteo,
    pvgis,
    tmy2,
    tmy3,
)
from cosim.inputs.formats.document import Document
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.content import Content

_FORMATS = (
    *(epw, modelica, tmy2, tmy3, nsrdb, pvgis),
    *(lcd, isd, dwd, knmi, open_meteo),
    *(entsoe, electricity_maps, hobo, home_assistant, energyplus, boptest),
)
"""Each has a `SIGNATURE` to search the first lines for, in any letter case, and `read`."""


def read_known(content: Content, reading: Reading, counted: bool = False) -> Dataset | None:
    """Reads a file of a known format. Returns None for any other.

    A key that names the time's columns or format, or the header, makes any file a plain table.
    """
    if reading.time_columns or reading.time_format or reading.header_line:
        return None
    document = Document(content, reading, counted)
    for format in _FORMATS:
        if signature := re.search(format.SIGNATURE, document.head, re.IGNORECASE | re.MULTILINE):
            dataset: Dataset | None = format.read(document, signature)
            return dataset
    return None
