"""Describes the columns beside a table's time: what they hold, and in which unit."""

import re
from collections.abc import Sequence
from functools import partial

from cosim.inputs.dataset import Column, Inference
from cosim.inputs.reading import Reading
from cosim.inputs.series import Array
from cosim.inputs.tabular import numbers, stated_units
from cosim.inputs.tabular.grid import Grid
from cosim.inputs.tabular.layout import Layout
from cosim.inputs.tabular.names import bare_words
from cosim.inputs.tabular.numbers import Notation

_UNIT_WORD = re.compile(r"\b(units? of measure(ment)?|(eng )?units?|uom|einheit|unité|unite)\b")
_PROBED = 5


class Columns:
    """Makes a dataset's columns."""

    def __init__(self, grid: Grid, layout: Layout, reading: Reading) -> None:
        self._grid, self._layout, self._reading = grid, layout, reading
        self._plain = Notation(missing=reading.missing or ())
        self.inferences: list[Inference] = []

    def beside(self, time_columns: Sequence[int]) -> list[Column]:
        """Returns all other columns that have a name."""
        header = self._grid.header
        cells = {
            p: self._probe(p) for p, name in enumerate(header) if name and p not in time_columns
        }
        in_cells = {  # a column of units may say "0.1 °C"
            place: None if _names_units(header[place]) else numbers.unit_beside(cells[place])
            for place in cells
        }
        numeric = [
            place
            for place in cells
            if any(
                Notation(unit=in_cells[place]).number(c) is not None for c in cells[place][:_PROBED]
            )
        ]
        marks = numbers.decimal_marks(cell for place in numeric for cell in cells[place])
        if marks == {","} and not self._reading.decimal:
            self.inferences.append(Inference("decimal", ",", "the numbers show it"))
        in_columns = self._units_in_columns(numeric, [p for p in cells if p not in numeric])
        columns = []
        for place, sample in cells.items():
            name = header[place]
            unit = stated_units.in_brackets(name)
            stated = self._stated(in_columns[place]) if place in in_columns else []
            in_column = stated[0] if len(stated) == 1 else None
            if place in numeric and (in_cells[place] or not stated_units.names_its_unit(name)):
                unit = self._unit(name, in_cells[place], in_column, numeric) or unit
            columns.append(
                Column(
                    name,
                    partial(self._numbers, place, in_cells[place], marks),
                    partial(self._texts, place),
                    is_numeric=place in numeric,
                    unit=unit,
                    is_flag=place in numeric and not any(re.search(r"\d", c) for c in sample),
                    notes=partial(self._notes, place, in_cells[place], marks),
                    units=partial(self._texts, in_columns[place]) if len(stated) > 1 else None,
                )
            )
        return columns

    def _probe(self, place: int) -> list[str]:
        """Returns some different cells that are not missing: from the first rows, if possible."""
        rows = self._layout.rows if self._grid.is_whole else ()
        cells = list(dict.fromkeys(row[place] for row in rows if place < len(row)))
        known = [cell for cell in cells if not self._plain.is_missing(cell)]
        if any(map(numbers.is_number, known[:_PROBED])):
            return known
        return [c for c in self._grid.column(place).sample() if not self._plain.is_missing(c)]

    def _unit(
        self, name: str, in_cells: str | None, in_column: str | None, numeric: list[int]
    ) -> str | None:
        in_titles = stated_units.in_titles(self._layout.titles, name, len(numeric) == 1)
        stated = {
            "its cells say so": in_cells,
            "a column says so": in_column,
            "a title says so": in_titles,
        }
        for reason, unit in stated.items():
            if unit:
                self.inferences.append(Inference("unit", f"{unit} for {name}", reason))
                return unit
        return None

    def _units_in_columns(self, numeric: list[int], others: list[int]) -> dict[int, int]:
        """Returns, for each column whose unit another one states, the position of that one."""
        header, found = self._grid.header, {}
        for place in others if numeric else ():
            if not _names_units(header[place]):
                continue
            if not any(map(stated_units.is_unit, self._stated(place))):
                continue
            subject = _UNIT_WORD.sub("", bare_words(header[place])).strip().removeprefix("of ")
            named = [p for p in numeric if subject and subject in bare_words(header[p])]
            named = named or [
                p for p in numeric if bare_words(header[p]) in ("value", "wert", "state")
            ]
            before = [p for p in numeric if p < place]
            found[named[0] if named else before[-1] if before else numeric[0]] = place
        return found

    def _stated(self, place: int) -> list[str]:
        return [c for c in self._grid.column(place).distinct() if not self._plain.is_missing(c)]

    def _notation(
        self, place: int, unit: str | None, marks: set[str]
    ) -> tuple[Notation, str | None]:
        """Returns how a column writes its numbers, and a cell that leaves doubt of that."""
        if decimal := self._reading.decimal:
            return Notation(numbers.OTHER_MARK[decimal], unit, self._plain.missing), None
        sample = self._grid.column(place).sample()
        thousands, doubtful = numbers.thousands_mark(sample, marks, self._layout.delimiter)
        return Notation(thousands, unit, self._plain.missing), doubtful

    def _numbers(self, place: int, unit: str | None, marks: set[str]) -> Array:
        notation, grid = self._notation(place, unit, marks)[0], self._grid
        with grid.reporting("missing"):
            return notation.parse(grid.column(place), grid.header[place])

    def _notes(self, place: int, unit: str | None, marks: set[str]) -> list[str]:
        notation, doubtful = self._notation(place, unit, marks)
        if doubtful is None:
            return []
        return [
            f"{self._grid.path.name}: {doubtful} under {self._grid.header[place]} is read as "
            f"{notation.number(doubtful):g}; {self._reading.key('decimal')} changes that"
        ]

    def _texts(self, place: int) -> Sequence[str]:
        return self._grid.column(place).strings()  # type: ignore[return-value]


def _names_units(name: str) -> bool:
    return _UNIT_WORD.search(bare_words(name)) is not None
