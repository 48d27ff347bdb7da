"""Carbon intensities from Electricity Maps."""

import re
from dataclasses import replace

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.document import Document, require_one
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.headers import header, plain
from cosim.inputs.formats.tables import described, read_table

SIGNATURE = header(r"(?P<time>Datetime \(UTC\))", "Zone id", "Carbon intensity g CO.*")

_INTENSITY = Field("g/kWh", "emissions")


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads one zone's means, each from its stamp on. They are direct, and over the life cycle."""
    dataset = read_table(
        document,
        "Electricity Maps",
        time_columns=[signature["time"]],
        data_timezone="UTC",
        stamps="start",
    )
    columns = []
    for column in dataset.columns:
        if plain(column.name) == "zoneid" and column.texts:
            require_one(document, column.name, column.texts())
        is_intensity = plain(column.name).startswith("carbonintensitygco")
        columns.append(described(document, column, _INTENSITY) if is_intensity else column)
    return replace(dataset, columns=columns)
