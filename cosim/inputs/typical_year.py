"""Weather files that hold a typical year, and how such a year is laid onto the calendar."""

import calendar
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.inputs.series import DAY, Window
from cosim.inputs.tabular.coverage import Samples

Record = tuple[int, int, float, float]
"""Month, day, seconds into that day, and °C or NaN."""
Rows = Iterator[tuple[int, Callable[[], Record]]]


@dataclass(frozen=True)
class TypicalYear:
    """The temperatures of a weather file that belong to no particular year."""

    path: Path
    kind: str
    records: list[Record]
    lines: list[int]

    def onto(self, window: Window) -> tuple[Samples, list[str]]:
        """Repeats the year over the window, with notes. A missing 29 February repeats the 28th."""
        last = window.start + timedelta(seconds=window.duration + window.lookahead)
        month, day, seconds, values = np.array(self.records).T
        has_leap_day = ((month == 2) & (day == 29)).any()
        times, rows, notes = [], [], []
        for year in range(window.start.year - 1, last.year + 2):
            leap = calendar.isleap(year)
            chosen = np.flatnonzero(leap | (month != 2) | (day != 29))
            days = day[chosen]
            if leap and not has_leap_day:
                again = np.flatnonzero((month == 2) & (day == 28))
                chosen, days = np.append(chosen, again), np.append(days, day[again] + 1)
                if window.start.date() <= date(year, 2, 29) <= last.date():
                    notes.append(f"{self.path.name} has no 29 February, so the 28th stands in")
            months = np.datetime64(f"{year}-01") + (month[chosen] - 1).astype("timedelta64[M]")
            times.append(
                window.seconds(months.astype("datetime64[s]")) + (days - 1) * DAY + seconds[chosen]
            )
            rows.append(chosen)
        order = np.argsort(np.concatenate(times), kind="stable")
        taken = np.concatenate(rows)[order]
        lines = np.array(self.lines)[taken]
        return Samples(
            self.path, "the temperature", np.concatenate(times)[order], values[taken], lines
        ), notes


def read_typical_year(path: Path, text: str) -> TypicalYear | None:
    """Reads an EPW, TMY3 or Modelica weather file. Returns None for any other format."""
    head = text.lstrip()[:2000].lower()
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(" ,;\t")]
    if re.match(r'"?location"?\s*[,;\t]', head) and "data periods" in text[:20000].lower():
        kind, rows = "EPW", _epw(lines)
    elif head.startswith("#1"):
        kind, rows = "Modelica weather table", _mos(lines)
    elif "date (mm/dd/yyyy)" in head and "dry-bulb (c)" in head:
        kind, rows = "TMY3", _tmy3(lines)
    else:
        return None
    year = TypicalYear(path, kind, [], [])
    for number, parse in rows:
        try:
            record = parse()
            date(2000, *record[:2])  # raises unless a leap year has this month and day
        except (ValueError, IndexError, OverflowError):
            raise InputError(f"{path}:{number}: this is not a valid {kind} row.") from None
        year.records.append(record)
        year.lines.append(number)
    if not year.records:
        raise InputError(f"{path}: this {kind} file has no rows of data.")
    return year


def _cells(line: str, count: int = 1000) -> list[str]:
    delimiter = next((mark for mark in ";\t" if mark in line), ",")
    line = line if delimiter == "," else line.replace(",", ".")
    return [cell.strip(' "') for cell in line.split(delimiter, count)[:count]]


def _epw(lines: list[tuple[int, str]]) -> Rows:
    last_header = next(i for i, (_, line) in enumerate(lines) if "data periods" in line.lower())
    stated = _cells(lines[last_header][1])[2:3]
    hourly = stated in ([], ["1"])

    def record(line: str) -> Record:
        cells = _cells(line, 7)
        # Hour 1 is the one that ends at 01:00, and the temperature is read at its end.
        minutes = 60 if hourly else int(cells[4]) or 60
        value = float(cells[6] or "nan")
        seconds = (int(cells[3]) - 1) * 3600 + minutes * 60
        return int(cells[1]), int(cells[2]), seconds, np.nan if value == 99.9 else value

    return _rows(lines[last_header + 1 :], record)


def _tmy3(lines: list[tuple[int, str]]) -> Rows:
    header = next(i for i, (_, line) in enumerate(lines) if "dry-bulb (c)" in line.lower())
    column = _cells(lines[header][1].lower()).index("dry-bulb (c)")

    def record(line: str) -> Record:
        cells = _cells(line)
        (month, day, _), (hour, minute, *_) = cells[0].split("/"), cells[1].split(":")
        value = float(cells[column] or "nan")
        return (
            int(month),
            int(day),
            int(hour) * 3600 + int(minute) * 60,
            np.nan if value == -9900 else value,
        )

    return _rows(lines[header + 1 :], record)


def _mos(lines: list[tuple[int, str]]) -> Rows:
    def record(line: str) -> Record:
        seconds, value = map(float, re.split(r"[\s,;]+", line.strip())[:2])
        day = date(2001, 1, 1) + timedelta(days=seconds // DAY)
        return day.month, day.day, seconds % DAY, np.nan if value == 99.9 else value

    data = [row for row in lines if not re.match(r"\s*(#|double|float)", row[1], re.IGNORECASE)]
    return _rows(data, record)


def _rows(lines: list[tuple[int, str]], record: Callable[[str], Record]) -> Rows:
    return ((number, partial(record, line)) for number, line in lines)
