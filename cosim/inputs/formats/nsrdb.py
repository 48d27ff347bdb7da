"""CSV files of NREL's National Solar Radiation Database (NSRDB)."""

import re

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.dates import dated_unless_spliced
from cosim.inputs.formats.document import Document, cells_of
from cosim.inputs.formats.fields import Field, site_from, zone_from
from cosim.inputs.formats.rows import Rows

SIGNATURE = (
    r'\A\s*(?P<keys>"?source\W+location id.*)\n+(?P<values>.*)\n+'
    r'"?year\W+month\W+day\W+hour\W+minute\b'
)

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
    heading = dict(zip(cells_of(signature["keys"]), cells_of(signature["values"]), strict=False))
    rows = Rows.below(document, "NSRDB", document.line_at(signature.end()))
    year, month, day, hour, minute = map(rows.required, list(rows.cells)[:5])
    times, is_typical = dated_unless_spliced(rows, year, month, day, hour * 3600 + minute * 60)
    return rows.dataset(
        times,
        {name: _FIELDS.get(name, Field(missing=_MISSING)) for name in list(rows.cells)[5:]},
        zone_from(heading.get("Time Zone")),
        site=site_from(heading.get("Latitude"), heading.get("Longitude"), heading.get("Elevation")),
        is_typical_year=is_typical,
    )
