"""CSV files of NREL's National Solar Radiation Database (NSRDB)."""

import re

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.dates import dated_unless_spliced
from cosim.inputs.formats.document import Document, cells_of
from cosim.inputs.formats.fields import Field, site_from, zone_from
from cosim.inputs.formats.headers import header, look_up, spelled
from cosim.inputs.formats.rows import Rows

_TIME = ("Year", "Month", "Day", "Hour", "Minute")
SIGNATURE = header("Location ID", "Time Zone") + r"(?s:.*?)" + header(*_TIME)

_MISSING = (-9999,)
_FIELDS = {
    "Temperature": Field("degC", "outdoor.T", _MISSING),
    "Dew Point": Field("degC", None, _MISSING),
    "Relative Humidity": Field("%", "outdoor.RH", _MISSING),
    "GHI": Field("W/m2", "outdoor.ghi", _MISSING),
    "DNI": Field("W/m2", "outdoor.dni", _MISSING),
    "DHI": Field("W/m2", "outdoor.dhi", _MISSING),
    "Clearsky GHI": Field("W/m2", None, _MISSING),
    "Clearsky DNI": Field("W/m2", None, _MISSING),
    "Clearsky DHI": Field("W/m2", None, _MISSING),
    "Wind Speed": Field("m/s", "outdoor.wind", _MISSING),
    "Wind Direction": Field("deg", None, _MISSING),
    "Pressure": Field("mbar", None, _MISSING),
    "Precipitable Water": Field("cm", None, _MISSING),
    "Solar Zenith Angle": Field("deg", None, _MISSING),
    "Surface Albedo": Field("1", None, _MISSING),
}


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads a file of instantaneous values, in the `Time Zone` that its heading states."""
    keys, values, *_ = [*filter(str.strip, signature[0].split("\n")), ""]
    heading = dict(zip(cells_of(keys), cells_of(values), strict=False))
    rows = Rows.below(document, "NSRDB", document.line_at(signature.end()))
    year, month, day, hour, minute = map(rows.required, _TIME)
    times, is_typical = dated_unless_spliced(rows, year, month, day, hour * 3600 + minute * 60)
    names = (name for name in rows.cells if name and not spelled(name, _TIME))
    fields = {name: look_up(name, _FIELDS) or Field(missing=_MISSING) for name in names}
    site = site_from(*(look_up(key, heading) for key in ("Latitude", "Longitude", "Elevation")))
    zone = zone_from(look_up("Time Zone", heading))
    return rows.dataset(times, fields, zone, site=site, is_typical_year=is_typical)
