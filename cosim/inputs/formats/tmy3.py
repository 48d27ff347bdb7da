"""NREL's typical meteorological years, version 3 (TMY3)."""

import re

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.dates import typical_or_dated
from cosim.inputs.formats.document import Document, cells_of
from cosim.inputs.formats.fields import Field, site_from, zone_from
from cosim.inputs.formats.headers import header
from cosim.inputs.formats.rows import Rows

SIGNATURE = header(r"Date \(MM/DD/YYYY\)", r"Dry\W?bulb \(C\)")

_MISSING = (-9900,)
_FIELDS = {
    "etr (w/m^2)": Field("W/m2", None, _MISSING, stamps="end"),
    "etrn (w/m^2)": Field("W/m2", None, _MISSING, stamps="end"),
    "ghi (w/m^2)": Field("W/m2", "outdoor.ghi", _MISSING, stamps="end"),
    "dni (w/m^2)": Field("W/m2", "outdoor.dni", _MISSING, stamps="end"),
    "dhi (w/m^2)": Field("W/m2", "outdoor.dhi", _MISSING, stamps="end"),
    "totcld (tenths)": Field("1", None, _MISSING, per_unit=10),
    "opqcld (tenths)": Field("1", None, _MISSING, per_unit=10),
    "dry-bulb (c)": Field("degC", "outdoor.T", _MISSING),
    "dew-point (c)": Field("degC", None, _MISSING),
    "rhum (%)": Field("%", "outdoor.RH", _MISSING),
    "pressure (mbar)": Field("mbar", None, _MISSING),
    "wdir (degrees)": Field("deg", None, _MISSING),
    "wspd (m/s)": Field("m/s", "outdoor.wind", _MISSING),
    "hvis (m)": Field("m", None, _MISSING),
    "ceilhgt (m)": Field("m", None, _MISSING),
    "pwat (cm)": Field("cm", None, _MISSING),
    "aod (unitless)": Field("1", None, _MISSING),
    "alb (unitless)": Field("1", None, _MISSING),
    "lprecip depth (mm)": Field("mm", None, _MISSING, stamps="end"),
}


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads a file whose hours run from 01:00 to 24:00, in local standard time."""
    rows = Rows.below(document, "TMY3", document.line_at(signature.start()))
    date, time = "Date (MM/DD/YYYY)", "Time (HH:MM)"
    month, day, year = rows.parts(date, r"(\d+)/(\d+)/(\d+)")
    hour, minute = rows.parts(time, r"(\d+):(\d+)(?::\d+)?")
    times, is_typical = typical_or_dated(rows, year, month, day, hour * 3600 + minute * 60)
    above = map(cells_of, document.head[: signature.start()].split("\n"))
    station = next((row for row in above if len(row) > 6 and site_from(*row[4:7])), [""] * 7)
    _, name, _, hours, latitude, longitude, elevation = station[:7]
    return rows.dataset(
        times,
        _FIELDS,
        zone_from(hours),
        site=site_from(latitude, longitude, elevation, name),
        is_typical_year=is_typical,
    )
