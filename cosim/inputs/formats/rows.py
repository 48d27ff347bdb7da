"""The rows of a format whose layout is known, and the dataset that they make."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import partial
from typing import NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cosim.errors import InputError, suggest
from cosim.inputs.columns import matches
from cosim.inputs.dataset import Column, Dataset, Inference, Site, Stamps, Times
from cosim.inputs.formats.document import Document, cells_of, delimiter_of, number_in
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.headers import look_up, spelled
from cosim.inputs.formats.splitting import filled_lines, is_data, split_columns
from cosim.inputs.series import Array, first_true
from cosim.inputs.tabular.numbers import Notation, decimal_marks
from cosim.inputs.tabular.stated_zone import zone_of_key
from cosim.inputs.tabular.zones import to_utc

_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


@dataclass(frozen=True)
class Rows:
    """Named columns of text."""

    document: Document
    format: str
    cells: Mapping[str, "pd.Series[str]"]
    lines: NDArray[np.int64]
    thousands: str | None = None
    """The mark that would separate thousands, since the other one is decimal."""

    @classmethod
    def split(
        cls,
        document: Document,
        format: str,
        names: Sequence[str],
        indices: Iterable[int],
        delimiter: str | None = None,
    ) -> "Rows":
        """Splits the lines at `indices`, and keeps those that the key `rows` asks for.

        A `delimiter` of a space stands for any run of blanks, commas and semicolons.
        """
        filled = filled_lines(document, format, indices)
        body = [document.lines[i] for i in filled]
        delimiter = document.reading.delimiter or delimiter or delimiter_of(body[0])
        if delimiter == " ":
            body = [" ".join(line.replace(",", " ").replace(";", " ").split()) for line in body]
        cells = dict(zip(names, split_columns(body, delimiter), strict=False))
        sample = {cell for line in body[:5] + body[-5:] for cell in cells_of(line, delimiter)}
        decimal = document.reading.decimal or "".join(decimal_marks(sample))
        thousands = {".": ",", ",": "."}.get(decimal)
        return cls(document, format, cells, np.array(filled) + 1, thousands).selected()

    @classmethod
    def below(cls, document: Document, format: str, header: int, end: int | None = None) -> "Rows":
        """Splits the lines between the one that names the columns, at `header`, and `end`.

        Comments, totals and rows without a number, such as one of units, are left out.
        """
        line = document.lines[header]
        indices = range(header + 1, len(document.lines) if end is None else end)
        data = (i for i in indices if is_data(document.lines[i]))
        names = cells_of(line.lstrip("# "), document.reading.delimiter)
        return cls.split(document, format, names, data, delimiter_of(line))

    @classmethod
    def sliced(
        cls, document: Document, format: str, spans: Mapping[str, tuple[int, int]], start: int = 0
    ) -> "Rows":
        """Cuts the lines from `start` on at each column's first and last position, from 1."""
        filled = filled_lines(document, format, range(start, len(document.lines)))
        body = pd.Series([document.lines[i] for i in filled])
        cells = {name: body.str.slice(first - 1, last) for name, (first, last) in spans.items()}
        rows = cls(document, format, cells, np.array(filled) + 1)
        rows.check(body.str.len().to_numpy() >= max(last for _, last in spans.values()))
        return rows.selected()

    def where(self, keep: NDArray[np.bool_]) -> "Rows":
        """Returns some of the rows."""
        cells = {name: column[keep] for name, column in self.cells.items()}
        return replace(self, cells=cells, lines=self.lines[keep])

    def selected(self) -> "Rows":
        """Returns the rows that the key `rows` asks for."""
        rows, reading, path = self, self.document.reading, self.document.path
        for name, wanted in (reading.rows or {}).items():
            if not (found := matches(name, list(self.cells))):
                hint = suggest(name, self.cells)
                raise InputError(f"{path}: {reading.key('rows')}: no column is {name}. {hint}")
            rows = rows.where(_among(rows.texts(list(self.cells)[found[0]]), wanted))
            if not rows.lines.size:
                raise InputError(f"{path}: {reading.key('rows')}: no row has {name} = {wanted}.")
        return rows

    def texts(self, name: str) -> "pd.Series[str]":
        """Returns a column as written."""
        if (found := name if name in self.cells else spelled(name, self.cells)) is None:
            self.refuse(0)
        return self.cells[found].str.strip(' \t"')

    def numbers(self, name: str, codes: bool = True) -> Array:
        """Returns a column's numbers, with NaN for a missing one. Any other word is an error.

        `codes` says whether the key `missing` counts.
        """
        texts = self.texts(name)
        if codes and (keyed := self.document.reading.missing):
            texts = texts.mask(_among(texts, keyed), "")
        values = to_numbers(texts).copy()
        if self.thousands:
            values[texts.str.contains(self.thousands, regex=False).to_numpy(bool)] = np.nan
        unusual = np.flatnonzero(np.isnan(values))
        which, cells = pd.factorize(texts.iloc[unusual])
        parsed = [Notation(self.thousands).number(cell) for cell in cells]
        if None in parsed:
            word = parsed.index(None)
            self.refuse(unusual[which == word][0], f"{name} is {cells[word][:40]!r}")
        values[unusual] = np.array(parsed, float)[which]
        return values

    def required(self, name: str) -> Array:
        """Returns the numbers of a column that every row must fill."""
        values = self.numbers(name, codes=False)
        self.check(np.isfinite(values))
        return values

    def parts(self, name: str, pattern: str) -> list[Array]:
        """Returns the numbers that the groups of `pattern` find in each cell. An empty one is 0."""
        named = re.sub(r"\((?!\?)", lambda group: f"(?P<g{group.start()}>", pattern)
        found = pc.extract_regex(pa.array(self.texts(name).array, pa.string()), f"^(?:{named})$")
        self.check(np.asarray(found.is_valid()))
        return [np.nan_to_num(to_numbers(group.to_pandas())) for group in found.flatten()]

    def check(self, valid: NDArray[np.bool_]) -> None:
        """Refuses the first row that is not `valid`."""
        if (row := first_true(~valid)) is not None:
            self.refuse(row)

    def refuse(self, row: int, cause: str = "") -> NoReturn:
        """Raises the error for a damaged row."""
        place = f"{self.document.path}:{self.lines[row]}"
        raise InputError(f"{place}: this is not a valid {self.format} row{cause and ': '}{cause}.")

    def column(self, name: str, field: Field) -> Column:
        """Returns a column, which is parsed once it is used."""
        return Column(
            name,
            lambda: field.decoded(self.numbers(name)),
            partial(_listed, self, name),
            unit=field.unit,
            meaning=field.meaning,
            stamps=None if self.document.reading.stamps else field.stamps,
        )

    def dataset(
        self,
        times: Times,
        fields: Mapping[str, Field],
        zone: tzinfo | None = None,
        stamps: Stamps = "instant",
        site: Site | None = None,
        is_typical_year: bool = False,
    ) -> Dataset:
        """Returns those of `fields` that the file has, at `times` as written in `zone`."""
        reading, reason = self.document.reading, f"the {self.format} format"
        found = {"data_timezone": zone, "stamps": stamps}
        inferences = [
            Inference(key, str(value), reason)
            for key, value in found.items()
            if value and getattr(reading, key) is None
        ]
        zone, stamps = zone_of_key(reading, "data_timezone") or zone, reading.stamps or stamps
        known = {name: fields.get(name) or look_up(name, fields) for name in self.cells}
        return Dataset(
            self.document.path,
            self.format,
            times if zone is None else to_utc(times, zone, stamps == "end"),
            self.lines,
            [self.column(name, field) for name, field in known.items() if field],
            zone,
            None if zone is None else times,
            stamps=stamps,
            site=site,
            is_typical_year=is_typical_year,
            inferences=self.document.content.inferences + inferences,
        )


def to_numbers(texts: "pd.Series[str]") -> Array:
    """Returns NaN for what is no plain number, with a decimal point or comma."""
    pointed = pc.replace_substring(pa.array(texts.array, pa.string()), ",", ".")
    numbers = pc.if_else(pc.match_substring_regex(pointed, f"^{_NUMBER}$"), pointed, "nan")
    return np.asarray(pc.cast(numbers, pa.float64()))


def _listed(rows: Rows, name: str) -> list[str]:
    return rows.texts(name).tolist()


def _among(
    texts: "pd.Series[str]", wanted: str | float | Sequence[str | float]
) -> NDArray[np.bool_]:
    values = [wanted] if isinstance(wanted, str | float | int) else wanted
    numbers = [number for value in values if (number := number_in(str(value))) is not None]
    words = texts.str.lower().isin([str(value).lower() for value in values]).to_numpy()
    return np.asarray(words | np.isin(to_numbers(texts), numbers))
