"""The boundary conditions of a BOPTEST test case: weather, prices, emissions and occupancy."""

import re

import numpy as np

from cosim.inputs.dataset import Dataset, Site
from cosim.inputs.formats.dates import since_new_year
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.headers import header, plain
from cosim.inputs.formats.rows import Rows
from cosim.inputs.tabular.numbers import is_number

SIGNATURE = header(
    "time",
    r"T Dry Bul|\w+_reaWeaTDryBul_y|(Price|Emissions)\w+Power\w*"
    r"|(Occupancy|InternalGains\w+|LowerSetp|UpperSetp)\[\w+\]",
)

_FIELDS = {
    r"(\w+_reaWea)?TDryBul(_y)?": Field("K", "outdoor.T"),
    r"(\w+_reaWea)?relHum(_y)?": Field("1", "outdoor.RH"),
    r"(\w+_reaWea)?HGloHor(_y)?": Field("W/m2", "outdoor.ghi"),
    r"(\w+_reaWea)?HDirNor(_y)?": Field("W/m2", "outdoor.dni"),
    r"(\w+_reaWea)?HDifHor(_y)?": Field("W/m2", "outdoor.dhi"),
    r"(\w+_reaWea)?winSpe(_y)?": Field("m/s", "outdoor.wind"),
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
    time = next(name for name in rows.cells if plain(name) == "time")
    # Dates or Unix times are those of a table that only borrows the names.
    if not is_number(rows.texts(time).iloc[0]) or (seconds := rows.required(time)).min() > 1e8:
        return None
    times, _ = since_new_year(rows, seconds)
    fields = {name: _field(name) for name in rows.cells if name not in (time, "")}
    site = None
    if {"lat", "lon"} <= fields.keys():
        north, east = (float(np.degrees(rows.required(name)[0])) for name in ("lat", "lon"))
        site = Site(north, east)
    return rows.dataset(times, fields, site=site, is_typical_year=True)


def _field(name: str) -> Field:
    return next(
        (
            f
            for form, f in _FIELDS.items()
            if re.fullmatch(form, name.replace(" ", ""), re.IGNORECASE)
        ),
        Field(),
    )
