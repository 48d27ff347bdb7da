"""NOAA's Local Climatological Data (LCD), versions 1 and 2."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta, timezone
from functools import partial

import numpy as np

from cosim.inputs.dataset import Column, Dataset, Inference, Times
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.headers import header, plain, spelled
from cosim.inputs.formats.reports import observations, station_in
from cosim.inputs.formats.rows import to_numbers
from cosim.inputs.formats.tables import described, read_table, texts_of
from cosim.inputs.series import Array
from cosim.inputs.tabular.zones import to_utc

SIGNATURE = header("DATE", "Hourly Dry Bulb Temperature")

_FIELDS = {  # the metric unit, the US one and the meaning
    "HourlyDryBulbTemperature": ("degC", "degF", "outdoor.T"),
    "HourlyDewPointTemperature": ("degC", "degF", None),
    "HourlyWetBulbTemperature": ("degC", "degF", None),
    "HourlyRelativeHumidity": ("%", "%", "outdoor.RH"),
    "HourlyWindSpeed": ("m/s", "mph", "outdoor.wind"),
    "HourlyWindGustSpeed": ("m/s", "mph", None),
    "HourlyWindDirection": ("deg", "deg", None),
    "HourlyStationPressure": ("hPa", "inHg", None),
    "HourlySeaLevelPressure": ("hPa", "inHg", None),
    "HourlyAltimeterSetting": ("hPa", "inHg", None),
    "HourlyPrecipitation": ("mm", "in", None),
    "HourlyVisibility": ("km", "mi", None),
}


def read(document: Document, signature: re.Match[str]) -> Dataset | None:
    """Reads one station's reports, in local standard time. A suspect value counts as missing."""
    dataset = read_table(document, "NOAA LCD", time_columns=["DATE"], stamps="instant")
    columns = {column.name: column for column in dataset.columns}
    site = station_in(document, columns)
    if (is_metric := _is_metric(columns)) is None:
        return None
    for known, (metric, customary, meaning) in _FIELDS.items():
        if name := spelled(known, columns):
            field = Field(metric if is_metric else customary, meaning)
            written = partial(_values, dict(columns), name)
            columns[name] = described(document, columns[name], field, written)
    hourly = [c for name, c in columns.items() if not plain(name).startswith(("daily", "monthly"))]
    dataset = replace(dataset, columns=hourly, site=site)
    if dataset.zone is None and (zone := _zone(columns, dataset.times)):
        stated = Inference("data_timezone", str(zone), "the reports under REM give their UTC")
        others = [one for one in dataset.inferences if one.key != stated.key]
        utc = to_utc(dataset.times, zone)
        dataset = replace(
            dataset, times=utc, written=dataset.times, zone=zone, inferences=[stated, *others]
        )
    return observations(dataset)


def _values(columns: Mapping[str, Column], name: str) -> Array:
    # T is a trace of rain. 41s is suspect, * missing and VRB variable.
    return to_numbers(texts_of(columns, name).replace("T", "0"))


def _is_metric(columns: Mapping[str, Column]) -> bool | None:
    """Tells the unnamed units by the pressure, or else by the station: version 2 has letters."""
    for name in (name for name, (unit, *_) in _FIELDS.items() if unit == "hPa"):
        if np.isfinite(pressures := _values(columns, name)).any():
            return bool(np.nanmedian(pressures) > 100)
    station = next(iter(texts_of(columns, "STATION")), "")
    if re.fullmatch(r"[A-Z]{2}\w{9}", station):
        return True
    return False if re.fullmatch(r"\d[\d.,E+]{4,}|A\d{10}", station) else None


def _zone(columns: Mapping[str, Column], written: Times) -> timezone | None:
    """Returns the offset from UTC by the METAR reports, whose times are like 010552Z."""
    stated = texts_of(columns, "REM").str.extract(r"(?:METAR|SPECI) \w{4} (\d{6})Z", expand=False)
    if not (rows := np.flatnonzero(stated.notna())).size:
        return None
    clock = stated.iloc[rows].astype(int).to_numpy() % 10000
    local = written[rows].astype("datetime64[m]").astype(int)
    minutes = (local - clock // 100 * 60 - clock % 100 + 690) % 1440 - 690
    return timezone(timedelta(minutes=15 * round(float(np.median(minutes)) / 15)))
