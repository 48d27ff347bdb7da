"""The tables that name data files: `[weather]` and `[occupancy]`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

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
    log: bool | None = None
    """Whether the file has rows only for changes or bookings, and so no gaps. By default, if its
    rows are uneven, unless it is weather."""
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
    """Further numbers and words that stand for a missing value, such as `[-99, "err"]`.
    `[]` keeps numbers such as 9999, which are otherwise missing where they lie far out."""
    rows: dict[str, str | float | list[str | float]] | None = None
    """Keeps only the rows with these values in these columns: `{ sensor = "roof" }`."""


class DataFile(ReadingKeys):
    """A table that may name a data file."""

    file: File | None = None
    """The data file. Without one, the data is generated."""


class OtherWeather(Table):
    """A text for each weather signal beside the temperature."""

    ghi: str | None = None
    """For the global horizontal irradiance."""
    dni: str | None = None
    """For the direct normal irradiance."""
    dhi: str | None = None
    """For the diffuse horizontal irradiance."""
    RH: str | None = None
    """For the relative humidity."""
    wind: str | None = None
    """For the wind speed."""

    def by_signal(self) -> dict[str, str]:
        """Returns the texts that are given."""
        return {f"outdoor.{name}": text for name, text in self if text is not None}


class Weather(DataFile):
    """Where the weather comes from."""

    column: str | None = None
    """The temperature's column or sensor, where the file leaves doubt."""
    unit: Literal["degC", "degF", "K", "0.1 degC", "0.1 degF", "0.1 K"] | None = None
    """Of the temperatures. By default the one that the file states, or else °C."""
    columns: OtherWeather | None = None
    """The columns of the other signals, where the file leaves doubt: `{ ghi = "Pyranometer" }`."""
    units: OtherWeather | None = None
    """Their units, where the file states none: `{ wind = "km/h" }`."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Of the site, in degrees north. By default the file's."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Of the site, in degrees east."""
    utc_offset: Annotated[float, Field(ge=-12, le=14)] | None = None
    """How many hours the building's clock is ahead of UTC all year, in place of `timezone`."""

    @model_validator(mode="after")
    def _has_one_site(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("should have both latitude and longitude, or neither")
        if self.utc_offset is not None and self.timezone is not None:
            raise ValueError("should have only one of timezone and utc_offset")
        return self

    @property
    def building_zone(self) -> str | None:
        """The name of the zone that `timezone` or `utc_offset` gives."""
        if self.utc_offset is None:
            return self.timezone
        hours, minutes = divmod(round(abs(self.utc_offset) * 60), 60)
        return f"UTC{'-' if self.utc_offset < 0 else '+'}{hours:02}:{minutes:02}"


class Occupancy(DataFile):
    """Where the rooms' occupancy comes from."""

    columns: list[str] | None = None
    """A column for each room, in the rooms' order. A room's own `occupancy` comes first."""
    threshold: Positive = 0.5
    """A room is occupied while its value is at least this. If `file` is an EnergyPlus model, that
    value is the share of the zone's people who are in."""
    value_column: str | None = None
    """The occupancy column of a long table, where the file leaves doubt."""
