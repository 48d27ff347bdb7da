"""Hourly and daily station data of the Royal Netherlands Meteorological Institute (KNMI)."""

import re
from datetime import UTC

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.dates import dated
from cosim.inputs.formats.document import Document, require_one
from cosim.inputs.formats.fields import Field, site_from
from cosim.inputs.formats.headers import header, spelled
from cosim.inputs.formats.rows import Rows

SIGNATURE = header("STN", "YYYYMMDD") + r"(?!.*\n.*\d{4}-\d\d-)"

_HOURLY = {
    "T": Field("degC", "outdoor.T", per_unit=10),
    "TD": Field("degC", per_unit=10),
    "U": Field("%", "outdoor.RH"),
    "Q": Field("W/m2", "outdoor.ghi", per_unit=0.36, stamps="end"),  # J/cm² in an hour
    "FF": Field("m/s", "outdoor.wind", per_unit=10),
    "FH": Field("m/s", per_unit=10, stamps="end"),
    "FX": Field("m/s", per_unit=10, stamps="end"),
    "DD": Field("deg", missing=(990,)),
    "P": Field("hPa", per_unit=10),
    "N": Field("1", missing=(9,), per_unit=8),
}
_DAILY = {
    "TG": Field("degC", "outdoor.T", per_unit=10),
    "TN": Field("degC", per_unit=10),
    "TX": Field("degC", per_unit=10),
    "UG": Field("%", "outdoor.RH"),
    "Q": Field("W/m2", "outdoor.ghi", per_unit=8.64),  # J/cm² in a day
    "FG": Field("m/s", "outdoor.wind", per_unit=10),
    "PG": Field("hPa", per_unit=10),
}


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads one station's values, in UTC. Hour 1 ends at 01:00."""
    rows = Rows.below(document, "KNMI", document.line_at(signature.start()))
    station, date = "STN", "YYYYMMDD"
    year, month, day = rows.parts(date, r"(\d{4})(\d\d)(\d\d)")
    number = require_one(document, station, rows.texts(station))
    listed = re.search(
        rf"(?m)^#\s*{re.escape(number)}:?\s+([-\d.]+)\s+([-\d.]+)\s+([-\d.]+)\s+(.*\S)",
        document.head,
    )
    site = site_from(listed[2], listed[1], listed[3], listed[4]) if listed else None
    if hour := spelled("HH", rows.cells) or spelled("H", rows.cells):
        times = dated(rows, year, month, day, rows.required(hour) * 3600)
        return rows.dataset(times, _HOURLY, UTC, site=site)
    return rows.dataset(dated(rows, year, month, day, 0 * day), _DAILY, UTC, "start", site)
