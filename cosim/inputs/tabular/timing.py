"""Reads a table's times: their dates, their ends, and what interval a stamp stands for."""

import re
from dataclasses import dataclass, field, replace
from datetime import tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cosim.inputs.dataset import Inference, Stamps, Times
from cosim.inputs.reading import Reading
from cosim.inputs.series import Array, first_true
from cosim.inputs.tabular import dates, stamps
from cosim.inputs.tabular.grid import Grid
from cosim.inputs.tabular.names import END, START, bare_words
from cosim.inputs.tabular.numbers import Notation
from cosim.inputs.tabular.split_times import days_from, with_hours
from cosim.inputs.tabular.stamps import Written
from cosim.inputs.tabular.texts import BadCell, Texts
from cosim.inputs.tabular.time_columns import TimeColumns

_DAY = np.timedelta64(1, "D")
_OPEN = np.datetime64("NaT", "ms")
_TITLE_STAMPS: dict[Stamps, str] = {
    "end": r"(hour|interval|period)[- ]ending|end of (the |each )?(\w+ )?(hour|interval|period)",
    "start": r"(hour|interval|period)[- ](beginning|starting)"
    r"|(start|beginning) of (the |each )?(\w+ )?(hour|interval|period)",
}


@dataclass
class Timing:
    """The times of a table's rows, as written."""

    start: Written
    end: Written | None = None
    stamps: Stamps | None = None
    is_typical_year: bool = False
    inferences: list[Inference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class TimeReader:
    """Parses the time columns of a table. `zone` is their clock, as far as it is known."""

    def __init__(
        self, grid: Grid, titles: list[str], reading: Reading, zone: tzinfo | None
    ) -> None:
        self._grid, self._titles, self._reading, self._zone = grid, titles, reading, zone
        self._order = reading.date_order
        self._inferences: list[Inference] = []
        self._stamps: tuple[Stamps, str] | None = None
        self._last_days = False
        self._interval_end: Texts | None = None

    def read(self, start: TimeColumns, end: TimeColumns | None) -> Timing:
        """Returns the rows' times and ends.

        Raises:
            InputError: One cannot be read, or they can be read in two ways.
        """
        grid, reading = self._grid, self._reading
        self._stamps = None if end else self._stated_stamps(start)
        if self._order is None:
            self._order = self._stated_order(start)
        with grid.reporting():
            timing = Timing(self._written(start), inferences=self._inferences)
        if timing.start.order:
            self._order, reason, is_sure = timing.start.order
            timing.inferences.append(Inference("date_order", self._order, reason))
            if not is_sure:
                timing.notes.append(
                    f"{grid.path.name}: dates like {grid.column(start.main)[0]} are read "
                    f"{self._order}, though they could be year-first; "
                    f"{reading.key('date_order')} changes that"
                )
        with grid.reporting("end_column"):
            if end:
                self._read_end_column(timing, start, end)
            elif self._interval_end and reading.end_column != "":
                ends = self._interval_end
                form = "clock" if stamps.is_clock(ends[0]) else start.form
                timing.end = self._ends(TimeColumns(form, start.main), ends, timing.start)
        if timing.end:
            reason = "a last day" if self._last_days else "an end"
            self._stamps = "start", f"each row has {reason} too"
        if self._stamps and not reading.stamps:
            timing.inferences.append(Inference("stamps", *self._stamps))
        timing.stamps = reading.stamps or (self._stamps[0] if self._stamps else None)
        if _lacks_year(start):
            timing.is_typical_year, timing.start.times = True, _typical(timing.start.times)
        return timing

    def _read_end_column(self, timing: Timing, start: TimeColumns, end: TimeColumns) -> None:
        """Beside a time that is not named as a start, an "end" may be that of something else."""
        grid, texts = self._grid, self._grid.column(end.main)
        is_sure = self._reading.end_column or any(
            START.search(bare_words(grid.header[place])) for place in start.positions
        )
        try:
            ends = self._ends(end, texts, timing.start)
            if not is_sure and len(texts) > 2 and (ends.times == ends.times[0]).all():
                raise BadCell(None, "it is the same in every row")
            timing.end = ends
        except BadCell as bad:
            if is_sure:
                raise
            line = "" if bad.row is None else f" (line {grid.lines[bad.row]})"
            timing.notes.append(
                f"{grid.path.name}: {grid.header[end.main]} is not taken for each row's end, since "
                f"{bad}{line}; {self._reading.key('end_column')} changes that"
            )

    def _written(self, columns: TimeColumns) -> Written:
        grid = self._grid
        if "%" in columns.form:
            return stamps.read_formatted(map(grid.column, columns.positions), columns.form)
        parts = {name: self._numbers(p) for name, p in columns.parts.items() if name != "clock"}
        if columns.form == "parts":
            written = Written(days_from(parts))
        elif columns.form.startswith(("unix", "serial")):
            written = stamps.read_counted(self._numbers(columns.main), columns.form)
        else:
            texts = self._starts(grid.column(columns.main))
            written = stamps.read_dated(texts, self._order, columns.form == "yearless")
        if "clock" in columns.parts:
            clocks = self._starts(grid.column(columns.parts["clock"]))
            return replace(stamps.read_clocks(clocks, written.times), order=written.order)
        stated = self._reading.stamps or (self._stamps[0] if self._stamps else None)
        timed = with_hours(written.times, parts, stated, self._zone)
        if timed.stamps and stated != "start" and not self._stamps:
            self._stamps = timed.stamps, timed.reason
        if timed.stamps == "start" and stated == "end" and not self._reading.stamps:
            self._stamps = timed.stamps, timed.reason
        return replace(written, times=timed.times)

    def _starts(self, texts: Texts) -> Texts:
        starts, ends = stamps.split_interval(texts)
        self._interval_end = self._interval_end or ends
        return starts

    def _numbers(self, place: int) -> Array:
        texts, name = self._grid.column(place), self._grid.header[place]
        if re.fullmatch(r"\d\d? ?- ?\d\d?", texts[0]):  # the hour from 0 to 1
            texts = Texts(pc.replace_substring_regex(texts.entries, "-.*", ""), texts.codes)
            self._stamps = "start", f"{name} holds intervals"
        values = Notation().parse(texts, name)
        if (row := first_true(np.isnan(values))) is not None:
            raise BadCell(row, f"this row has no {name}")
        return values

    def _ends(self, columns: TimeColumns, texts: Texts, start: Written) -> Written:
        """Reads the rows' ends. An empty one is NaT."""
        is_open = texts.matching(r"^(|null|none|nat|n/?a|-)$")
        if is_open.all():
            return replace(start, times=np.full_like(start.times, _OPEN))
        if is_open.any():
            filler = texts[int(np.argmin(is_open))]
            texts = Texts(pa.chunked_array([np.where(is_open, filler, texts.strings())]))
        if columns.form == "clock":
            end = stamps.read_clocks(texts, start.times)
            end.times = np.where(end.times < start.times, end.times + _DAY, end.times)
        elif "%" in columns.form:
            end = stamps.read_formatted([texts], columns.form)
        elif columns.form.startswith(("unix", "serial")):
            end = stamps.read_counted(Notation().parse(texts, "the end"), columns.form)
        else:
            end = stamps.read_dated(texts, self._order, columns.form == "yearless")
        if "clock" in columns.parts:
            end = stamps.read_clocks(self._grid.column(columns.parts["clock"]), end.times)
        elif ":" not in texts[0] and _are_last_days(start.times[~is_open], end.times[~is_open]):
            end.times = end.times + _DAY
            self._last_days = True
        end.times = np.where(is_open, _OPEN, end.times)
        # When clocks go back, an end may be written up to an hour before its start.
        if (row := first_true(end.times < start.times - np.timedelta64(1, "h"))) is not None:
            raise BadCell(row, "this row ends before it starts")
        return end

    def _stated_order(self, start: TimeColumns) -> str | None:
        titles = [line for line in self._titles if re.search("(?i)format", line)]
        for text in (self._grid.header[start.main], *titles):
            if order := dates.stated_order(text):
                is_needed = not re.match(r"\d{4}", self._grid.column(start.main)[0])
                self._inferences += [Inference("date_order", order, "the file says so")] * is_needed
                return order if is_needed else None
        return None

    def _stated_stamps(self, start: TimeColumns) -> tuple[Stamps, str] | None:
        for name in (self._grid.header[place] for place in start.positions):
            if END.search(bare_words(name)) and not START.search(bare_words(name)):
                return "end", f"the column is named {name}"
            if START.search(bare_words(name)):
                return "start", f"the column is named {name}"
        # The end of a period that is followed by its date is that of the whole file.
        text = "\n".join(
            line for line in self._titles if not re.search(r"\d{4}|\d[/.]\d+[/.]", line)
        )
        stated = [kind for kind, form in _TITLE_STAMPS.items() if re.search(form, text, re.I)]
        return (stated[0], "a title says so") if len(stated) == 1 else None


def _lacks_year(columns: TimeColumns) -> bool:
    if "%" in columns.form:
        return not re.search("%[YyGcx]", columns.form)
    return columns.form == "yearless" or (columns.form == "parts" and "year" not in columns.parts)


def _typical(times: Times) -> Times:
    """Moves the times of the leap year 2000 to 2001, unless they use its 29 February."""
    leap_day = np.datetime64("2000-02-29")
    if np.any((times > leap_day) & (times < leap_day + _DAY)):
        return times
    return np.asarray(times + np.where(times <= leap_day, 366, 365) * _DAY)


def _are_last_days(starts: Times, ends: Times) -> bool:
    """Tells whether ends name the last day of a period, and not the first day after it."""
    are_dates = np.array_equal(ends, ends.astype("datetime64[D]"))
    return bool(are_dates and (np.any(ends <= starts) or not np.isin(ends, starts).any()))
