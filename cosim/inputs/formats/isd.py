"""NOAA's Integrated Surface Database (ISD): as CSV, with fixed widths, or as ISD-Lite."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC
from functools import partial

import numpy as np
import pandas as pd

from cosim.inputs.dataset import Column, Dataset, Site
from cosim.inputs.formats.dates import dated
from cosim.inputs.formats.document import Document, require_one
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.headers import header
from cosim.inputs.formats.reports import observations, station_in
from cosim.inputs.formats.rows import Rows, to_numbers
from cosim.inputs.formats.tables import read_table, texts_of, with_codes
from cosim.inputs.series import Array

SIGNATURE = (
    header("DATE", "TMP") + r"(?P<table>(?:.*\n){1,3}?.*[-+]\d{4}[,.]\w\b)"
    r"|\A\s*(?P<fixed>\d{4}\w{6}\d{17}\w[-+]\d{5}[-+]\d{6})"
    r"|\A\s*(?:19|20)\d\d \d\d \d\d \d\d(?:(?=[-\d ]{5}\d)[-\d ]{6}){8}$"
)

_FIELDS = {
    "TMP": Field("degC", "outdoor.T", (9999, -9999), per_unit=10),
    "DEW": Field("degC", None, (9999, -9999), per_unit=10),
    "SLP": Field("hPa", None, (99999, -9999), per_unit=10),
    "wind direction": Field("deg", None, (999, -9999)),
    "wind speed": Field("m/s", "outdoor.wind", (9999, -9999), per_unit=10),
}
# Each span ends with the value's quality code.
_SPANS = {
    "station": (5, 15),
    "time": (16, 27),
    "latitude": (29, 34),
    "longitude": (35, 41),
    "elevation": (47, 51),
    "wind direction": (61, 64),
    "wind speed": (66, 70),
    "TMP": (88, 93),
    "DEW": (94, 99),
    "SLP": (100, 105),
}
_SUSPECT_OR_WRONG = list("2367")
Cells = Callable[[], "pd.Series[str]"]


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads one station's reports, in UTC. A suspect value counts as missing."""
    read_layout = _table if signature["table"] else _fixed if signature["fixed"] else _lite
    dataset = read_layout(document)
    columns = {column.name: column for column in dataset.columns}
    if "DEW" in columns:
        humidity = partial(_humidity, columns["TMP"], columns["DEW"])
        dataset.columns.append(
            Column("humidity from DEW", humidity, unit="%", meaning="outdoor.RH")
        )
    return observations(dataset)


def _table(document: Document) -> Dataset:
    dataset = read_table(
        document, "NOAA ISD", time_columns=["DATE"], data_timezone="UTC", stamps="instant"
    )
    found = {column.name.upper(): column for column in dataset.columns}
    columns = [
        _column(document, n, partial(texts_of, found, n))
        for n in ("TMP", "DEW", "SLP")
        if n in found
    ]
    if "WND" in found:  # such as 200,1,N,0030,1
        columns.append(_column(document, "wind direction", lambda: texts_of(found, "WND").str[:5]))
        columns.append(_column(document, "wind speed", lambda: texts_of(found, "WND").str[8:]))
    return replace(dataset, columns=columns, site=station_in(document, found))


def _fixed(document: Document) -> Dataset:
    rows = Rows.sliced(document, "NOAA ISD", _SPANS)
    require_one(document, "station", rows.texts("station"))
    year, month, day, hour, minute = rows.parts("time", r"(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)")
    north, east, height = (float(rows.required(name)[0]) for name in list(_SPANS)[2:5])
    site = Site(north / 1000, east / 1000, None if height == 9999 else height)
    times = dated(rows, year, month, day, hour * 3600 + minute * 60)
    dataset = rows.dataset(times, {}, UTC, site=None if north == 99999 else site)
    return replace(
        dataset, columns=[_column(document, name, partial(rows.texts, name)) for name in _FIELDS]
    )


def _lite(document: Document) -> Dataset:
    time = ["year", "month", "day", "hour"]
    rows = Rows.split(document, "NOAA ISD-Lite", [*time, *_FIELDS], range(len(document.lines)), " ")
    year, month, day, hour = map(rows.required, time)
    return rows.dataset(dated(rows, year, month, day, hour * 3600), _FIELDS, UTC)


def _column(document: Document, name: str, cells: Cells) -> Column:
    """Returns a column whose cells end in a quality code."""

    def numbers() -> Array:
        texts = cells()
        values = field.decoded(to_numbers(texts.str[:-1].str.rstrip(",.")))
        return np.where(texts.str[-1:].isin(_SUSPECT_OR_WRONG), np.nan, values)

    field = with_codes(document, _FIELDS[name])
    return Column(name, numbers, unit=field.unit, meaning=field.meaning)


def _humidity(temperature: Column, dew_point: Column) -> Array:
    """Returns the relative humidity in %, by the Magnus formula over water."""
    air, dew = temperature.numbers(), dew_point.numbers()
    saturation: Array = np.exp(17.62 * (dew / (243.12 + dew) - air / (243.12 + air)))
    return 100 * np.minimum(saturation, 1)
