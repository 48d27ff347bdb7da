"""The EPW file as the engine gets it, and its clock beside the run's."""

import calendar
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from cosim import files
from cosim.errors import InputError
from cosim.inputs.series import HOUR, Window
from cosim.inputs.site import offsets_of_zone
from cosim.inputs.tabular.zones import zone_named

_HEADER_LINES = 8
_HOLIDAYS, _DATA_PERIODS = 4, 7
_MILD_NIGHT = "0,?,10,5,70,101325,0,0,300,0,0,0,0,0,0,0,0,1,0,0,20,77777,9,999999999,0,0,0,88,0,0,0"


@dataclass(frozen=True)
class Span:
    """The days that the engine simulates, both ends included."""

    first: date
    last: date

    @property
    def days(self) -> list[date]:
        """Each of them."""
        return [self.first + timedelta(n) for n in range((self.last - self.first).days + 1)]

    @property
    def has_leap_day(self) -> bool:
        """Whether one of them is 29 February."""
        return any((day.month, day.day) == (2, 29) for day in self.days)

    @classmethod
    def around(cls, start: datetime, seconds: float) -> "Span":
        """Returns the days that a stretch of time touches."""
        return cls(start.date(), (start + timedelta(seconds=seconds, microseconds=-1)).date())


@dataclass(frozen=True)
class WeatherFile:
    """An EPW file."""

    path: Path
    header: list[str]
    rows: list[str]

    @property
    def latitude(self) -> float:
        """Of its site, in degrees north."""
        return self._of_location(-4)

    @property
    def has_several_years(self) -> bool:
        """Whether a date occurs twice in it, so that its years count."""
        days = self._days()
        return len({day[1:] for day in days}) < len(days)

    def dates(self, year: int) -> list[date]:
        """Returns its days. Unless it has several years, they are laid onto this one."""
        if self.has_several_years:
            return [date(*day) for day in self._days()]
        return sorted(
            date(year, month, day)
            for _, month, day in self._days()
            if (month, day) != (2, 29) or calendar.isleap(year)
        )

    def standard_time(self, window: Window) -> datetime:
        """Returns the file's time, which is the engine's, at the start of a window.

        Raises:
            InputError: The run's clock is changed within the window.
        """
        if window.timezone is None:
            return window.start
        offsets = offsets_of_zone(zone_named(window.timezone, "weather.timezone"), window)
        ahead = np.unique(
            offsets.ahead[(offsets.times > -HOUR) & (offsets.times < window.duration)]
        )
        if len(ahead) > 1:
            raise InputError(
                f"the clock of {window.timezone} is changed during the run, and that of EnergyPlus "
                "cannot be. Remove `timezone`, so that the run is in standard time."
            )
        return window.start - timedelta(seconds=ahead[0] - self._of_location(-2) * HOUR)

    def text_for(self, span: Span) -> str | None:
        """Returns the text of a copy with 29 February, if the span needs one.

        Raises:
            InputError: The file lacks other days of the span.
        """
        known = {d for year in range(span.first.year, span.last.year + 1) for d in self.dates(year)}
        stand_ins = (d - timedelta((d.month, d.day) == (2, 29)) for d in span.days)
        if missing := [day for day in stand_ins if day not in known]:
            raise InputError(f"{self.path} has no weather for {missing[0]}. Choose other dates.")
        if not span.has_leap_day:
            return None
        rows = self.rows
        if not any(day[1:] == (2, 29) for day in self._days()):
            last = [n for n, row in enumerate(rows) if _date_of(row)[1:] == (2, 28)]
            cells = [rows[n].split(",") for n in last]
            again = [",".join([*row[:2], "29", *row[3:]]) for row in cells]
            rows = [*rows[: last[-1] + 1], *again, *rows[last[-1] + 1 :]]
        return "\n".join([*self._header(leap=True), *rows, ""])

    def calendar_only(self, span: Span) -> str:
        """Returns the text of a file with this one's holidays, and the same weather all year."""
        header = self._header(span.has_leap_day)
        header[_DATA_PERIODS] = "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"
        return "\n".join([*header, *mild_rows(span.has_leap_day), ""])

    def _header(self, leap: bool) -> list[str]:
        name, _, *rest = self.header[_HOLIDAYS].split(",")
        holidays = ",".join([name, "Yes" if leap else "No", *rest])
        return [*self.header[:_HOLIDAYS], holidays, *self.header[_HOLIDAYS + 1 :]]

    def _days(self) -> list[tuple[int, ...]]:
        try:
            per_day = 24 * int(self.header[_DATA_PERIODS].split(",")[2])
            return [_date_of(row) for row in self.rows[::per_day]]
        except (ValueError, IndexError):
            raise _no_epw(self.path) from None

    def _of_location(self, position: int) -> float:
        try:
            return float(self.header[0].rstrip(" ,").split(",")[position])
        except (ValueError, IndexError):
            raise _no_epw(self.path) from None


def read_epw(path: Path | None) -> WeatherFile:
    """Reads the run's weather file.

    Raises:
        InputError: There is none, or it is no EPW file.
    """
    if path is None:
        raise InputError("EnergyPlus runs on the experiment's weather. Set weather.file to an EPW.")
    lines = [line for line in files.read_text(path, 2**28).split("\n") if line.strip()]
    if len(lines) <= _HEADER_LINES or not lines[_DATA_PERIODS].upper().startswith("DATA PERIODS"):
        raise _no_epw(path)
    return WeatherFile(path.resolve(), lines[:_HEADER_LINES], lines[_HEADER_LINES:])


def mild_rows(leap: bool) -> list[str]:
    """Returns the rows of a year of 10 °C without sun."""
    first = date(2000 if leap else 2001, 1, 1)
    days = Span(first, first.replace(month=12, day=31)).days
    return [
        f"{d.year},{d.month},{d.day},{hour},{_MILD_NIGHT}" for d in days for hour in range(1, 25)
    ]


def _date_of(row: str) -> tuple[int, ...]:
    return tuple(map(int, row.split(",", 3)[:3]))


def _no_epw(path: Path) -> InputError:
    return InputError(f"{path} is not an EPW file that EnergyPlus can read. Give it one.")
