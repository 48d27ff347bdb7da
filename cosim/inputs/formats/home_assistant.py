"""The history that Home Assistant downloads: a row for each change of an entity's state."""

import re

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.headers import header
from cosim.inputs.formats.tables import read_table

SIGNATURE = header("entity id", "state", "(?P<time>last changed)")


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads the states of all entities. The times name their zone, and no unit is given."""
    return read_table(document, "Home Assistant", time_columns=[signature["time"]])
