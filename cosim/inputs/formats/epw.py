"""EnergyPlus weather (EPW) files."""

import re
from dataclasses import replace
from datetime import timedelta, timezone

import numpy as np

from cosim.inputs.dataset import Dataset, Site
from cosim.inputs.formats import pvgis
from cosim.inputs.formats.dates import typical_or_dated
from cosim.inputs.formats.document import Document, cells_of
from cosim.inputs.formats.fields import Field, site_from, zone_from
from cosim.inputs.formats.rows import Rows, to_numbers

SIGNATURE = r'\A\s*"?location"?\s*[,;\t|](?s:.*?)^"?data periods'

# Radiation is the energy of the hour before the stamp in Wh/m², which is its mean in W/m².
FIELDS = {
    "dry bulb temperature": Field("degC", "outdoor.T", (99.9,)),
    "dew point temperature": Field("degC", None, (99.9,)),
    "relative humidity": Field("%", "outdoor.RH", (999,)),
    "station pressure": Field("Pa", None, (999999,)),
    "extraterrestrial horizontal radiation": Field("W/m2", None, (9999,), stamps="end"),
    "extraterrestrial direct normal radiation": Field("W/m2", None, (9999,), stamps="end"),
    "horizontal infrared radiation": Field("W/m2", None, (9999,), stamps="end"),
    "global horizontal radiation": Field("W/m2", "outdoor.ghi", (9999,), stamps="end"),
    "direct normal radiation": Field("W/m2", "outdoor.dni", (9999,), stamps="end"),
    "diffuse horizontal radiation": Field("W/m2", "outdoor.dhi", (9999,), stamps="end"),
    "global horizontal illuminance": Field("lx", None, (999900, 999999), stamps="end"),
    "direct normal illuminance": Field("lx", None, (999900, 999999), stamps="end"),
    "diffuse horizontal illuminance": Field("lx", None, (999900, 999999), stamps="end"),
    "zenith luminance": Field("cd/m2", None, (9999, 99990, 99999), stamps="end"),
    "wind direction": Field("deg", None, (999,)),
    "wind speed": Field("m/s", "outdoor.wind", (999,)),
    "total sky cover": Field("1", None, (99,), per_unit=10),
    "opaque sky cover": Field("1", None, (99,), per_unit=10),
    "visibility": Field("km", None, (9999,)),
    "ceiling height": Field("m", None, (99999,)),
    "present weather observation": Field(),
    "present weather codes": Field(),
    "precipitable water": Field("mm", None, (999,)),
    "aerosol optical depth": Field("1", None, (0.999,)),
    "snow depth": Field("cm", None, (999,)),
    "days since last snowfall": Field("d", None, (99,)),
    "albedo": Field("1", None, (999,)),
    "liquid precipitation depth": Field("mm", None, (999,), stamps="end"),
    "liquid precipitation quantity": Field("h", None, (99,)),
}


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads a file whose hour 1 ends at 01:00, in local standard time."""
    last_header = document.line_at(signature.end())
    names = ["year", "month", "day", "hour", "minute", "flags", *FIELDS]
    rows = Rows.split(document, "EPW", names, range(last_header + 1, len(document.lines)))
    rows.texts("dry bulb temperature")  # refuses rows that end before it
    minutes = np.full(len(rows.lines), 60.0)
    # An hourly file writes 0 or 60 for the minute, and some write 30.
    if cells_of(document.lines[last_header])[2:3] not in ([], [""], ["1"]):
        minutes = np.where(rows.required("minute") == 0, 60, rows.required("minute"))
    seconds = (rows.required("hour") - 1) * 3600 + minutes * 60
    year = to_numbers(rows.texts("year"))
    times, is_typical = typical_or_dated(
        rows, year, rows.required("month"), rows.required("day"), seconds
    )
    site, zone = location(signature[0].lstrip().partition("\n")[0])
    fields = FIELDS
    # PVGIS states when it sampled the sun, in hours from the stamp read as UTC.
    if offset := re.search(r"Irradiance Time Offset \(h\):\s*(-?\d+\.?\d*)", signature[0]):
        stamps = pvgis.sun_stamps(float(offset[1]) + 1)
        fields = {n: replace(f, stamps=stamps) if f.stamps else f for n, f in FIELDS.items()}
    dataset = rows.dataset(times, fields, zone, site=site, is_typical_year=is_typical)
    if offset and dataset.zone != timezone(timedelta(hours=1)):
        dataset.notes.append(
            f"{document.path.name} is from PVGIS, whose hour 1 may be 00:00 UTC at any site; if "
            f'so, set {document.reading.key("data_timezone")} = "UTC+1", or use its CSV'
        )
    return dataset


def location(line: str) -> tuple[Site | None, timezone | None]:
    """Reads a LOCATION line. It is read from its end, since some names hold a comma."""
    cells = cells_of(line.rstrip(" \t,;|"))
    if len(cells) < 10:
        return None, None
    latitude, longitude, hours, elevation = cells[-4:]
    return site_from(latitude, longitude, elevation, cells[1]), zone_from(hours)
