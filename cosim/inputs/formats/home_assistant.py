"""The history that Home Assistant downloads: a row for each change of an entity's state."""

import re

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.tables import read_table

SIGNATURE = r'\A\s*"?entity_id\W+state\W+(?P<time>last_changed)\b'


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads the states of all entities. The times name their zone, and no unit is given."""
    return read_table(document, "Home Assistant", time_columns=[signature["time"]])
