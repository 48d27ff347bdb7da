"""Leaves out the rows that are no data, and those that the key `rows` does not ask for."""

import re

import numpy as np

from cosim.errors import InputError, listing, suggest
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.dates import WEEKDAY, is_date
from cosim.inputs.tabular.grid import Grid
from cosim.inputs.tabular.layout import SUMMARY
from cosim.inputs.tabular.numbers import Notation, is_number
from cosim.inputs.tabular.texts import each_distinct

_TIME_BEGINS = rf"^(?:[-+.,]?\pN|{WEEKDAY}\pL{{3,9}}\.?[-/ ]\d\d?(?:st|nd|rd|th)?,?[-/ ]\d\d)"
_MAX_FOOTER = 50


def drop_footers(grid: Grid, time_column: int) -> list[str]:
    """Leaves out totals, rules, repeated headers and footers, and returns a note of them.

    Any other row without a time stays, to be refused by its line.
    """
    has_time = grid.column(time_column).matching(_TIME_BEGINS)
    if has_time.all() or not has_time.any():
        return []
    last = np.flatnonzero(has_time)[-1]
    keep = np.ones(len(has_time), bool)
    for row in np.flatnonzero(~has_time).tolist():
        cells = grid.row(row)
        filled = list(filter(None, cells)) or [""]
        is_footer = last < row and len(keep) - last <= _MAX_FOOTER
        is_header = cells[time_column] and grid.header[time_column].startswith(cells[time_column])
        has_values = any(is_number(cell) or is_date(cell) for cell in filled)
        is_remark = not has_values and (len(filled) == 1 or not re.search(r"\w", "".join(filled)))
        is_summary = SUMMARY.match(filled[0]) or SUMMARY.match(cells[time_column])
        if is_header and not _is_same_header(grid.header, cells):
            raise InputError(
                f"{grid.path}:{grid.lines[row]}: a second table with other columns starts here. "
                "Split the file."
            )
        if not (is_footer or is_header or is_remark or is_summary):
            break
        keep[row] = False
    if keep.all():
        return []
    lines = listing(map(str, grid.lines[~keep]), 4)
    grid.keep(keep)
    are = "lines {} have no time, and are" if (~keep).sum() > 1 else "line {} has no time, and is"
    return [f"{grid.path.name}: {are.format(lines)} left out"]


def _is_same_header(header: list[str], cells: list[str]) -> bool:
    return all(name.startswith(cell) for name, cell in zip(header, cells, strict=True))


def select_rows(grid: Grid, reading: Reading) -> None:
    """Keeps the rows that have one of the wanted values in each column of `reading.rows`."""
    for name, wanted in (reading.rows or {}).items():
        texts = grid.column(grid.find(name, "rows"))
        values = [wanted] if isinstance(wanted, str | float | int) else list(wanted)

        def is_wanted(cell: str, values: list[str | float] = values) -> bool:
            return any(_is_value(cell, value) for value in values)

        keep = texts.parse(lambda cells: each_distinct(cells, is_wanted))
        if not keep.any():
            raise InputError(
                f"{grid.path}: no row has {listing(map(str, values))} under {name}. "
                f"{suggest(str(values[0]) if values else '', texts.sample())} "
                f"Change {reading.key('rows')}."
            )
        grid.keep(keep)


def _is_value(cell: str, value: str | float) -> bool:
    if isinstance(value, str):
        return " ".join(cell.casefold().split()) == " ".join(value.casefold().split())
    return Notation().number(cell) == value
