"""Chooses the reader of a known format by the file's first lines."""

import re
from pathlib import Path

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats import (
    boptest,
    dwd,
    energyplus,
    epw,
    knmi,
    modelica,
    nsrdb,
    pvgis,
    tmy2,
    tmy3,
)
from cosim.inputs.formats.document import Document
from cosim.inputs.reading import Reading

_FORMATS = (epw, modelica, tmy2, tmy3, nsrdb, pvgis, dwd, knmi, energyplus, boptest)
"""Each has a `SIGNATURE` to search the first lines for, in any letter case, and `read`."""


def read_known(path: Path, reading: Reading, counted: bool = False) -> Dataset | None:
    """Reads a file of a known format. Returns None for any other.

    A key that describes the table's layout says that the file is not what it seems.
    """
    if reading.time_columns or reading.time_format or reading.header_line:
        return None
    document = Document(path, reading, counted)
    for format in _FORMATS:
        if signature := re.search(format.SIGNATURE, document.head, re.IGNORECASE | re.MULTILINE):
            dataset: Dataset | None = format.read(document, signature)
            return dataset
    return None
