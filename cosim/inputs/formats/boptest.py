"""The boundary conditions of a BOPTEST test case: weather, prices, emissions and occupancy."""

import re

import numpy as np

from cosim.inputs.dataset import Dataset, Site
from cosim.inputs.formats.dates import since_new_year
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.rows import Rows

SIGNATURE = (
    r'^(?=(.*[,;\t])?"?time"?([,;\t]|$))(?!#).*'
    r"(?-i:TDryBul|Price\w+Power|Emissions\w+Power|Occupancy\[|InternalGains|(Lower|Upper)Setp\[)"
    r'.*\n+[-+\d.e,;\t" ]+$'
)

_FIELDS = {
    r"(\w+_reaWea)?TDryBul(_y)?": Field("K", "outdoor.T"),
    r"(\w+_reaWea)?[rR]elHum(_y)?": Field("1", "outdoor.RH"),
    r"(\w+_reaWea)?HGloHor(_y)?": Field("W/m2", "outdoor.ghi"),
    r"(\w+_reaWea)?HDirNor(_y)?": Field("W/m2", "outdoor.dni"),
    r"(\w+_reaWea)?HDifHor(_y)?": Field("W/m2", "outdoor.dhi"),
    r"(\w+_reaWea)?[wW]inSpe(_y)?": Field("m/s", "outdoor.wind"),
    r"TDewPoi|TWetBul|TBlaSky": Field("K"),
    r"HHorIR": Field("W/m2"),
    r"pAtm": Field("Pa"),
    r"nTot|nOpa": Field("1"),
    r"winDir|sol(Alt|Zen|Dec|HouAng)|lat|lon": Field("rad"),
    r"Price\w+": Field("1/kWh", "price", stamps="start"),
    r"Emissions\w+": Field("kg/kWh", "emissions", stamps="start"),
    r"Occupancy.*": Field(stamps="start"),
    r"InternalGains.*": Field("W", stamps="start"),
    r"(Lower|Upper)Setp.*": Field("K", stamps="start"),
    r"UpperCO2.*": Field("ppm", stamps="start"),
}


def read(document: Document, signature: re.Match[str]) -> Dataset | None:
    """Reads a file whose time counts the seconds since 1 January, unless it is `counted`."""
    if document.counted:
        return None
    rows = Rows.below(document, "BOPTEST", document.line_at(signature.start()))
    time = next(name for name in rows.cells if name.lower() == "time")
    seconds = rows.required(time)
    if seconds.min() > 1e8:  # Unix times, in a table that only borrows the names
        return None
    times, _ = since_new_year(rows, seconds)
    fields = {name: _field(name) for name in rows.cells if name not in (time, "")}
    site = None
    if {"lat", "lon"} <= fields.keys():
        north, east = (float(np.degrees(rows.required(name)[0])) for name in ("lat", "lon"))
        site = Site(north, east)
    return rows.dataset(times, fields, site=site, is_typical_year=True)


def _field(name: str) -> Field:
    return next((f for form, f in _FIELDS.items() if re.fullmatch(form, name)), Field())
