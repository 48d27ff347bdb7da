"""The tables that name data files: `[weather]` and `[occupancy]`."""

from typing import Annotated, Literal

from pydantic import Field

from cosim.experiment.values import Duration, File, Positive, Table

DateOrder = Literal["day-first", "month-first", "year-first"]


class ReadingKeys(Table):
    """The keys that say how to read any data file."""

    date_order: DateOrder | None = None
    """How to read a date like 01/02/2013, where a data file leaves doubt."""
    timezone: str | None = None
    """The building's zone, such as `Europe/Vienna`, into which data of another zone is turned."""
    sheet: str | None = None
    """Of a workbook, where several hold data."""
    max_gap: Duration = 3 * 3600.0
    """The longest stretch of missing data that is bridged."""
    time_columns: list[str] | None = None
    """The columns that together hold the time, such as `["Date", "Hour"]`."""
    time_format: str | None = None
    """Of those columns, joined by spaces: codes such as `%d.%m.%Y %H`, or `unix`, `unix-ms`,
    `serial` for a spreadsheet's days, or `elapsed` for a time that counts from the start."""
    end_column: str | None = None
    """The column that holds each row's end, as in a list of bookings. `""` for none."""
    data_timezone: str | None = None
    """The zone that the file's times are written in, such as `UTC`, `UTC-5` or `Europe/Vienna`."""
    stamps: Literal["instant", "start", "end"] | None = None
    """Whether a value is for its time, or for the interval that starts or ends there."""
    encoding: str | None = None
    """Of a text file, such as `cp1250` or `shift_jis`."""
    delimiter: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    """The character between cells. A space stands for any run of blanks."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. The other one then separates thousands."""
    header_line: Annotated[int, Field(ge=1)] | None = None
    """The line that names the columns."""
    missing: list[float | str] | None = None
    """Further numbers and words that stand for a missing value, such as `[-99, "err"]`."""
    rows: dict[str, str | float | list[str | float]] | None = None
    """Keeps only the rows with these values in these columns: `{ sensor = "roof" }`."""


class DataFile(ReadingKeys):
    """A table that may name a data file."""

    file: File | None = None
    """The data file. Without one, the data is generated."""


class Weather(DataFile):
    """Where the weather comes from."""

    column: str | None = None
    """The temperature column, where the file leaves doubt."""
    unit: Literal["degC", "degF", "K"] | None = None
    """Of the temperatures. By default the one in the header, or else °C."""


class Occupancy(DataFile):
    """Where the rooms' occupancy comes from."""

    columns: list[str] | None = None
    """A column for each room, in the rooms' order. A room's own `occupancy` comes first."""
    threshold: Positive = 0.5
    """A room is occupied while its value is at least this."""
    log: bool | None = None
    """Whether the file has rows only for changes. By default, if its rows are uneven."""
    value_column: str | None = None
    """The occupancy column of a long table, where the file leaves doubt."""
