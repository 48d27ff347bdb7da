"""CSV files from Open-Meteo."""

import re
from dataclasses import replace
from datetime import UTC, timedelta, timezone

import numpy as np

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.dates import dated
from cosim.inputs.formats.document import Document, cells_of, number_in, require_one
from cosim.inputs.formats.fields import Field, site_from
from cosim.inputs.formats.headers import header, look_up, plain
from cosim.inputs.formats.rows import Rows
from cosim.inputs.formats.tables import described, read_table

SIGNATURE = (
    header("latitude", "longitude", "utc offset seconds")
    + "(?P<keys>.*)|"
    + header("time", r"temperature 2m \(.*")
)

_HEADER = re.compile(header("time"), re.IGNORECASE)
_UNITS = {"°C": "degC", "°F": "degF", "W/m²": "W/m2", "mp/h": "mph", "kn": "knot", "°": "deg"}
_MEANINGS = {
    "temperature_2m": "outdoor.T",
    "temperature_2m_mean": "outdoor.T",
    "relative_humidity_2m": "outdoor.RH",
    "wind_speed_10m": "outdoor.wind",
    "shortwave_radiation": "outdoor.ghi",
    "direct_normal_irradiance": "outdoor.dni",
    "diffuse_radiation": "outdoor.dhi",
}
_OVER_THE_LAST_STEP = re.compile(r".*(radiation|irradiance)|precipitation|rain|snowfall")


def read(document: Document, signature: re.Match[str]) -> Dataset | None:
    """Reads the longest table of a file. Its times have one offset, whatever zone it names."""
    headers = [
        i for i, line in enumerate(document.lines) if "time" in line.lower() and _HEADER.match(line)
    ]
    if not headers:
        return None
    place = _place(document, signature, headers[0])
    offset = number_in(place.get("utcoffsetseconds"))
    zone = None if offset is None or abs(offset) > 50400 else timezone(timedelta(seconds=offset))
    site = site_from(place.get("latitude"), place.get("longitude"), place.get("elevation"))
    ends = [*headers[1:], len(document.lines)]
    first, end = max(zip(headers, ends, strict=True), key=lambda span: span[1] - span[0])
    if len(headers) > 1:
        rows = Rows.below(document, "Open-Meteo", first, end)
        fields = {
            name: _field(name) for name in rows.cells if "(" in name and "iso8601" not in name
        }
        if rows.texts("time").iloc[0].isdigit():
            times = rows.required("time").astype(np.int64).astype("datetime64[s]")
            return rows.dataset(times, fields, UTC, site=site)
        year, month, day, hour, minute = rows.parts("time", r"(\d+)-(\d+)-(\d+)(?:T(\d+):(\d+))?")
        times = dated(rows, year, month, day, hour * 3600 + minute * 60)
        return rows.dataset(times, fields, zone, site=site)
    is_unix = re.search(r"(^|[,;\t])\d{9,10}[,;\t]", "".join(document.lines[first + 1 :][:1]))
    dataset = read_table(
        document,
        "Open-Meteo",
        header_line=first + 1,
        time_columns=["time"],
        data_timezone=None if is_unix or zone is None else str(zone),
    )
    columns = [described(document, column, _field(column.name)) for column in dataset.columns]
    return replace(dataset, columns=columns, site=site)


def _place(document: Document, signature: re.Match[str], first_header: int) -> dict[str, str]:
    """Returns what the heading says of the file's one location, or of the one chosen."""
    if not signature["keys"]:
        return {}
    keys = [plain(key) for key in cells_of(signature["keys"])]
    first = document.line_at(signature.end()) + 1
    rows = [
        row for row in map(cells_of, document.lines[first:first_header]) if any(map(number_in, row))
    ]
    places = [dict(zip(keys, row, strict=False)) for row in rows]
    if (wanted := (document.reading.rows or {}).get("location_id")) is not None:
        places = [p for p in places if number_in(p.get("locationid")) == number_in(str(wanted))]
    if len(places) > 1:
        require_one(document, "location_id", (place.get("locationid", "") for place in places))
    return places[0] if places else {}


def _field(name: str) -> Field:
    variable, _, unit = name.removesuffix(")").partition(" (")
    return Field(
        _UNITS.get(unit, unit) or None,
        look_up(variable, _MEANINGS),
        stamps="end" if _OVER_THE_LAST_STEP.fullmatch(variable.lower()) else None,
    )
