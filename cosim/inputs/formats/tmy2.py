"""NREL's typical meteorological years, version 2 (TMY2)."""

import re

from cosim.inputs.dataset import Dataset, Site
from cosim.inputs.formats.dates import undated
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.fields import Field, zone_from
from cosim.inputs.formats.rows import Rows

SIGNATURE = (
    r"\A\s*\d{5} (?P<name>.{1,30}?) +(?P<zone>[-+]?\d+) +"
    r"(?P<north>[NS] *\d+ +\d+) +(?P<east>[EW] *\d+ +\d+) +(?P<elevation>-?\d+) *$"
)

_TIME = {"month": (4, 5), "day": (6, 7), "hour": (8, 9)}
_FIELDS = {
    "extraterrestrial horizontal radiation": ((10, 13), Field("W/m2", None, (9999,), stamps="end")),
    "global horizontal radiation": ((18, 21), Field("W/m2", "outdoor.ghi", (9999,), stamps="end")),
    "direct normal radiation": ((24, 27), Field("W/m2", "outdoor.dni", (9999,), stamps="end")),
    "diffuse horizontal radiation": ((30, 33), Field("W/m2", "outdoor.dhi", (9999,), stamps="end")),
    "total sky cover": ((60, 61), Field("1", None, (99,), per_unit=10)),
    "opaque sky cover": ((64, 65), Field("1", None, (99,), per_unit=10)),
    "dry bulb temperature": ((68, 71), Field("degC", "outdoor.T", (9999,), per_unit=10)),
    "dew point temperature": ((74, 77), Field("degC", None, (9999,), per_unit=10)),
    "relative humidity": ((80, 82), Field("%", "outdoor.RH", (999,))),
    "station pressure": ((85, 88), Field("mbar", None, (9999,))),
    "wind direction": ((91, 93), Field("deg", None, (999,))),
    "wind speed": ((96, 98), Field("m/s", "outdoor.wind", (999,), per_unit=10)),
    "visibility": ((101, 104), Field("km", None, (9999,), per_unit=10)),
    "ceiling height": ((107, 111), Field("m", None, (99999,))),
    "precipitable water": ((124, 126), Field("mm", None, (999,))),
    "aerosol optical depth": ((129, 131), Field("1", None, (999,), per_unit=1000)),
    "snow depth": ((134, 136), Field("cm", None, (999,))),
}


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads a file whose hour 1 ends at 01:00, in local standard time."""
    spans = _TIME | {name: span for name, (span, _) in _FIELDS.items()}
    rows = Rows.sliced(document, "TMY2", spans, document.line_at(signature.end()) + 1)
    times = undated(
        rows, rows.required("month"), rows.required("day"), rows.required("hour") * 3600
    )
    site = Site(
        _degrees(signature["north"]),
        _degrees(signature["east"]),
        float(signature["elevation"]),
        " ".join(signature["name"].split()),
    )
    fields = {name: field for name, (_, field) in _FIELDS.items()}
    return rows.dataset(
        times, fields, zone_from(signature["zone"]), site=site, is_typical_year=True
    )


def _degrees(angle: str) -> float:
    degrees, minutes = map(int, angle[1:].split())
    return (degrees + minutes / 60) * (-1 if angle[0] in "SWsw" else 1)
