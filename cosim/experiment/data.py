"""The tables that name data files: `[weather]` and `[occupancy]`."""

from typing import Literal

from cosim.experiment.values import Duration, File, Positive, Table

DateOrder = Literal["day-first", "month-first"]


class ReadingKeys(Table):
    """The keys that say how to read any data file."""

    date_order: DateOrder | None = None
    """How to read a date like 01/02/2013, where a data file leaves doubt."""
    timezone: str | None = None
    """The building's zone, such as `Europe/Vienna`, for times that carry an offset from UTC."""
    sheet: str | None = None
    """Of a workbook, where several hold data."""
    max_gap: Duration = 3 * 3600.0
    """The longest stretch of missing data that is bridged."""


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
