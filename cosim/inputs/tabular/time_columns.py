"""Finds the columns that hold a table's time, and the form that it has."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from cosim.errors import InputError
from cosim.inputs.columns import without_note
from cosim.inputs.reading import Reading
from cosim.inputs.tabular import dates
from cosim.inputs.tabular.grid import Grid
from cosim.inputs.tabular.names import END, NAMES_TIME, START, bare_words
from cosim.inputs.tabular.numbers import Notation, is_number
from cosim.inputs.tabular.stamps import is_clock, is_yearless
from cosim.inputs.tabular.zones import zone_in

_PARTS = {
    "year": "year|yr|yyyy|yy|jahr|année|annee|año",
    "month": "month|mon?|mm|monat|mois|mes",
    "day": "day|dy|dd|day of month|tag|jour|día|dia",
    "day of year": "doy|day of year|julian day|jday",
    "hour": "(delivery |opr )?(hour|hr|hh|stunde|heure|hora)( (end|start|begin)\\w*| of day)?"
    "|he|hb|time|hhmm|uhrzeit|zeit",
    "period": "(settlement |trading )?(period|interval)|quarter hour",
    "minute": "minute|min|mi|mn",
    "second": "second|sec|ss",
}
_UNIX = {"unix": 1.0, "unix-ms": 1e3, "unix-us": 1e6, "unix-ns": 1e9}
_COMPACT = re.compile(rf"{dates.COMPACT}(([01]\d|2[0-4])([0-5]\d){{0,2}})?")
_MIDNIGHT = r"([T ]00?:00(:00)?|\s12:00(:00)? AM)?"
_COUNTED = re.compile(r"time([\W_]+(ms|s|h|d|(milli)?sec\w*|min\w*|hours?|hrs?|days?)\W*)?")
_SERIAL_DAYS = (20_000, 80_000)  # 1954 to 2119


@dataclass
class TimeColumns:
    """The columns that together hold one time."""

    form: str
    """Either "date", "yearless", "parts", "clock" for a time of day, or a `time_format`."""
    main: int
    parts: dict[str, int] = field(default_factory=dict)
    """Further columns, by what they hold: "clock", or a part such as "year" or "hour"."""
    others: Sequence[int] = ()
    """The further columns of a format with codes."""

    @property
    def positions(self) -> list[int]:
        """All of the columns."""
        return list(dict.fromkeys([self.main, *self.parts.values(), *self.others]))


class TimeFinder:
    """Looks for times in the first rows of a table."""

    def __init__(self, grid: Grid, rows: list[list[str]], reading: Reading, counted: bool) -> None:
        self._grid, self._reading, self._counted = grid, reading, counted
        self._words = [bare_words(name) for name in grid.header]
        self._cells = [
            [row[place] for row in rows if place < len(row) and row[place]]
            for place in range(len(grid.header))
        ]

    def start(self) -> TimeColumns:
        """Returns the columns of each row's time.

        Raises:
            InputError: There are none.
        """
        reading = self._reading
        named = [self._grid.find(name, "time_columns") for name in reading.time_columns or ()]
        among = named or list(range(len(self._words)))
        if form := reading.time_format:
            return self._formatted(form, named)
        if self._counted and not named and self._counts_first():
            among = [0]
        found = self._dated(among, bool(named)) or self._split(among) or self._numeric(among)
        if found is None and self._counted:
            return self._formatted("elapsed", named)
        if found is None or set(named) - set(found.positions):
            keys = reading.key("time_format") if named else f"{reading.key('time_columns')} and "
            raise InputError(
                f"{self._grid.path}: no date was found under "
                f"{', '.join(filter(None, (self._grid.header[place] for place in among[:12])))}. "
                f"Set {keys}{'' if named else reading.key('time_format')}."
            )
        return found

    def end(self, start: TimeColumns) -> TimeColumns | None:
        """Returns the columns of each row's end, if the table has them."""
        free = [place for place in range(len(self._words)) if place not in start.positions]
        if (name := self._reading.end_column) is not None:
            ends = [self._grid.find(name, "end_column")] if name else []
        elif start.form == "elapsed" or END.search(self._words[start.main]):
            ends = []
        else:
            ends = [place for place in free if END.search(self._words[place])]
        clocks = [place for place in ends if self._mostly(place, is_clock)]
        for place in ends:
            if start.form not in ("date", "parts", *_UNIX, "serial") and place not in clocks:
                return TimeColumns(start.form, place)
            if self._is_dated(place) or self._mostly(place, _is_compact):
                is_split = clocks and self._has_no_time(place)
                return TimeColumns("date", place, {"clock": clocks[0]} if is_split else {})
            if (form := self._count_form(place)) == start.form:
                return TimeColumns(form, place, {"clock": clocks[0]} if clocks else {})
        if name and not clocks:
            return TimeColumns("date", ends[0])
        return TimeColumns("clock", clocks[0]) if clocks else None

    def _counts_first(self) -> bool:
        """Tells whether the first column is the time, and any year or month beside it a signal."""
        is_named = _COUNTED.fullmatch(self._grid.header[0].lower()) and self._mostly(0, is_number)
        return bool(is_named) and not any(map(self._is_dated, range(len(self._words))))

    def _formatted(self, form: str, named: list[int]) -> TimeColumns:
        if form not in (*_UNIX, "serial", "elapsed") and "%" not in form:
            raise InputError(
                f"{self._reading.key('time_format')} should be unix, unix-ms, serial, elapsed, or "
                "codes such as %d.%m.%Y %H:%M."
            )
        if form == "elapsed" and not self._counted:
            raise InputError(
                f"{self._grid.path}: only a component's table may count its time. "
                f"Change {self._reading.key('time_format')}."
            )
        if not named:
            header = self._grid.header
            test = _COUNTED.fullmatch if form == "elapsed" else NAMES_TIME.search
            named = [place for place, name in enumerate(header) if test(name.lower())] or [0]
            is_whole = len(" ".join(self._cells[named[0]][:1]).split()) >= len(form.split())
            named = named[:1] if is_whole else named
        if form == "serial":
            among = named if self._reading.time_columns else list(range(len(self._words)))
            return self._counting(form, named[0], among)
        return TimeColumns(form, named[0], others=named[1:])

    def _dated(self, among: list[int], is_named: bool) -> TimeColumns | None:
        dated = [place for place in among if self._is_dated(place)]
        if yearless := [place for place in among if self._mostly(place, is_yearless)] * (not dated):
            return TimeColumns("yearless", yearless[0])
        dated = dated or [place for place in among if self._is_compact(place, is_named)]
        if not dated:
            return None
        main = dated[0] if is_named else self._preferred(dated)
        if not self._has_no_time(main):
            return TimeColumns("date", main)
        return TimeColumns("date", main, self._time_of_day(main, among, is_named))

    def _time_of_day(self, main: int, among: list[int], is_named: bool) -> dict[str, int]:
        """Returns the columns that give a time of day to the dates in `main`."""
        among = [place for place in among if place != main]
        # Clock times that lie before the date belong to it only if none follows.
        clocks = [place for place in among if self._mostly(place, _starts_with_clock)]
        clocks.sort(key=lambda p: (bool(END.search(self._words[p])), p < main))
        if clocks:
            return {"clock": clocks[0]}
        repeats = max(Counter(self._cells[main]).values()) > 1
        parts = self._parts(among, ("hour", "period", "minute", "second"))
        is_timed = (repeats or is_named) and ("hour" in parts or "period" in parts)
        if is_timed:
            parts.pop("period" if "hour" in parts else "hour", None)
        return parts if is_timed else {}

    def _preferred(self, dated: list[int]) -> int:
        """Of several columns of dates, a start; then the one that needs the least guessing."""
        has_end = any(END.search(self._words[place]) for place in dated)
        wants_zone = self._reading.timezone is not None and not self._reading.data_timezone
        has_clock = any(self._mostly(p, _starts_with_clock) for p in range(len(self._words)))

        def rank(place: int) -> tuple[bool, ...]:
            words = self._words[place]
            is_utc = bool(re.search(r"\b(utc|gmt)\b", words))
            return (
                bool(END.search(words)),
                has_end and not START.search(words),
                self._has_no_time(place) and not has_clock,
                is_utc != wants_zone,
            )

        return min(dated, key=rank)

    def _split(self, among: list[int]) -> TimeColumns | None:
        parts = self._parts(among, tuple(_PARTS))
        if "day of year" in parts and "year" in parts and "month" not in parts:
            parts.pop("day", None)
        elif "month" in parts and "day" in parts and ("year" in parts or not self._counted):
            parts.pop("day of year", None)
        else:
            return None
        if "hour" in parts:
            parts.pop("period", None)
        elif clocks := [place for place in among if self._mostly(place, _starts_with_clock)]:
            parts = {part: parts[part] for part in list(_PARTS)[:4] if part in parts}
            parts["clock"] = clocks[0]
        return TimeColumns("parts", next(iter(parts.values())), parts)

    def _parts(self, among: list[int], wanted: Sequence[str]) -> dict[str, int]:
        parts: dict[str, int] = {}
        for part in wanted:
            for place in among:
                name = without_note(self._grid.header[place])
                words = bare_words(name.replace(zone_in(name) or "\n", ""))
                is_minute = part == "minute" and words == "mm" and "hour" in parts
                is_named = re.fullmatch(_PARTS[part], words) or is_minute
                is_free = place not in parts.values() and self._mostly(place, _is_part)
                # Without an hour, "min" is a minimum.
                if is_named and is_free and (part not in ("minute", "second") or "hour" in parts):
                    parts.setdefault(part, place)
        return parts

    def _numeric(self, among: list[int]) -> TimeColumns | None:
        named = [place for place in among if NAMES_TIME.search(self._grid.header[place])]
        named += [place for place in among if START.search(self._words[place])]
        for place in named or among[:1]:
            if form := self._count_form(place):
                return self._counting(form, place, among)
        return None

    def _counting(self, form: str, main: int, among: list[int]) -> TimeColumns:
        """A spreadsheet's whole days may have their time of day in another column."""
        numbers = (Notation().number(cell) or 0 for cell in self._cells[main])
        are_days = form == "serial" and not any(number % 1 > 0 for number in numbers)
        is_named = bool(self._reading.time_columns)
        return TimeColumns(form, main, self._time_of_day(main, among, is_named) if are_days else {})

    def _count_form(self, place: int) -> str | None:
        """Returns the `time_format` of a column that counts seconds or days from a fixed date."""
        numbers = [Notation().number(cell) for cell in self._cells[place]]
        known = [number for number in numbers if number is not None and not np.isnan(number)]
        if not known:
            return None
        lowest, words = min(known), self._words[place]
        is_free = not self._counted or re.search(r"date|datum|serial|excel|unix|epoch", words)
        # A component's table may well count from a late start, but hardly from thirty years on.
        is_plain = is_free or words in ("time", "zeit", "ts", "timestamp", "time stamp")
        for form, scale in _UNIX.items():
            if (1e8 if is_free else 1e9) < lowest / scale < 4.2e9:
                return form if is_plain else None
        is_daily = len(known) < 2 or np.median(np.abs(np.diff(known))) <= 31
        if _SERIAL_DAYS[0] < lowest < _SERIAL_DAYS[1] and is_daily:
            return "serial" if is_free or (is_plain and np.any(np.mod(known, 1))) else None
        return None

    def _is_dated(self, place: int) -> bool:
        return self._mostly(place, dates.is_date)

    def _is_compact(self, place: int, is_named: bool) -> bool:
        name, cells = self._grid.header[place], self._cells[place]
        # A Unix time of the 2030s may look like a date, but not in nearly every row.
        is_compact = sum(map(_is_compact, cells)) > 0.9 * len(cells)
        if not is_compact or re.search("(?i)unix|epoch", name):
            return False
        could_count = self._counted and len(cells[0]) == 8 and not re.search("(?i)dat|yy", name)
        return not could_count and (is_named or place == 0 or bool(NAMES_TIME.search(name)))

    def _has_no_time(self, place: int) -> bool:
        """Tells whether a column has dates alone. A spreadsheet may give them all a midnight."""
        form = rf"(?i){dates.WEEKDAY}({dates.DATE}|{dates.COMPACT}){_MIDNIGHT}"
        cells = (cell for cell in self._cells[place] if re.search(r"\d", cell))
        return all(re.fullmatch(form, cell) for cell in cells)

    def _mostly(self, place: int, test: Callable[[str], object]) -> bool:
        """Tells whether most cells pass, so that a damaged one is later named by its line."""
        cells = self._cells[place][:48]
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _is_compact(cell: str) -> bool:
    return _COMPACT.fullmatch(cell) is not None


def _is_part(cell: str) -> bool:
    return re.fullmatch(r"\d{1,4}([.,]\d+)?|\d\d? ?- ?\d\d?", cell) is not None


def _starts_with_clock(cell: str) -> bool:
    return is_clock(re.split(r"\s*(?:[-–—]|to\b|bis\b)", cell)[0])
