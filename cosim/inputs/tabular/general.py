"""Reads any table with a time, and believes what it states."""

import re
from dataclasses import replace
from datetime import UTC
from functools import partial
from pathlib import Path

from cosim.inputs.dataset import Column, Dataset, Inference
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.elapsed import has_dates, read_elapsed
from cosim.inputs.tabular.source import read_data
from cosim.inputs.tabular.table import read_table


def read_general(path: Path, reading: Reading, counted: bool) -> Dataset:
    """Reads a table of no known format."""
    text = read_data(path, reading.sheet, reading.section)
    elapsed = written = None
    if counted and not has_dates(text):
        table, elapsed = read_elapsed(path, text)
    else:
        table = read_table(path, text, replace(reading, timezone="UTC"))
        if re.search(r"(?i):\d\d(\.\d+)?\s*(z|utc|gmt|[+-]\d\d:?\d\d)\b", text[-2000:]):
            written = read_table(path, text, replace(reading, timezone=None)).times
    columns = [
        Column(
            name,
            partial(table.numbers, i, True),
            table.columns[i].str.strip,  # type: ignore[arg-type]
            table.is_numeric(i, words=True),
            note[1] if (note := re.fullmatch(r".+?\s*[(\[](?![\d,]+\]$)(.+)[)\]]", name)) else None,
        )
        for i, name in enumerate(table.names)
        if name
    ]
    order = [Inference("date_order", table.date_order, "the dates")] if table.date_order else []
    zone = None if written is None else UTC
    return Dataset(
        path,
        "table",
        table.times,
        table.lines,
        columns,
        zone,
        written,
        inferences=order,
        elapsed=elapsed,
    )
