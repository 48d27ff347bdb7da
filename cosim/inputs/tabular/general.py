"""Reads any table with a time, and believes what it states."""

from dataclasses import replace

import numpy as np

from cosim.inputs.dataset import Dataset, Inference
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.columns import Columns
from cosim.inputs.tabular.content import Content
from cosim.inputs.tabular.counted import read_elapsed
from cosim.inputs.tabular.grid import Grid
from cosim.inputs.tabular.layout import Layout, find_layout
from cosim.inputs.tabular.selection import drop_footers, select_rows
from cosim.inputs.tabular.stated_zone import StatedZone
from cosim.inputs.tabular.time_columns import TimeColumns, TimeFinder
from cosim.inputs.tabular.timing import TimeReader

_DELIMITERS = {"\t": "tab", " ": "blanks"}


def read_general(content: Content, reading: Reading, counted: bool = False) -> Dataset:
    """Reads a table of no known format. The other arguments are those of `read_dataset`."""
    layout = find_layout(content, reading)
    grid = Grid(content, layout, reading)
    finder = TimeFinder(grid, layout.rows, reading, counted)
    start = finder.start()
    end = finder.end(start)
    notes = content.notes + drop_footers(grid, start.main)
    select_rows(grid, reading)
    inferences: list[Inference] = []
    data = Dataset(content.path, "table", np.empty(0, "datetime64[ms]"), grid.lines, [])
    if start.form == "elapsed":
        data = replace(data, elapsed=read_elapsed(grid, start.main, reading.decimal))
    else:
        zone = StatedZone(grid, layout.titles, start, reading)
        timing = TimeReader(grid, layout.titles, reading, zone.likely()).read(start, end)
        zoned, end = zone.apply(timing), end if timing.end else None
        data = replace(
            data,
            times=zoned.times,
            zone=zoned.zone,
            written=timing.start.times if zoned.zone else None,
            ends=zoned.ends,
            stamps=timing.stamps,
            is_typical_year=timing.is_typical_year,
        )
        inferences += timing.inferences + zoned.inferences
        notes += timing.notes + zoned.notes
    of_layout = _of_layout(layout, start, end, reading, content.is_workbook)
    inferences = content.inferences + of_layout + inferences
    used = start.positions + (end.positions if end else [])
    grid.forget(used)
    columns = Columns(grid, layout, reading)
    found = columns.beside(used)
    return replace(data, columns=found, inferences=inferences + columns.inferences, notes=notes)


def _of_layout(
    layout: Layout, start: TimeColumns, end: TimeColumns | None, reading: Reading, is_workbook: bool
) -> list[Inference]:
    """Returns what was found of the table's layout, and that no key says."""
    names = ", ".join(layout.header[place] or f"column {place + 1}" for place in start.positions)
    delimiter = _DELIMITERS.get(layout.delimiter, layout.delimiter)
    found = [
        Inference("delimiter", delimiter, "it gives even rows"),
        Inference("header_line", str(layout.header_line), "the data follows it"),
        Inference("time_columns", names, "the names and the cells show it"),
    ][is_workbook:]
    if start.form.startswith(("unix", "serial", "elapsed")):
        found.append(Inference("time_format", start.form, "the numbers fit it"))
    if end:
        found.append(Inference("end_column", layout.header[end.main], "its name says so"))
    return [inference for inference in found if getattr(reading, inference.key) is None]
