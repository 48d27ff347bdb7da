"""Hourly series and typical years from the European Commission's PVGIS, as CSV or JSON."""

import io
import re
from dataclasses import replace
from datetime import UTC

import numpy as np

from cosim.errors import InputError
from cosim.inputs.dataset import Dataset, Stamps
from cosim.inputs.formats.dates import dated, undated
from cosim.inputs.formats.document import Document, number_in
from cosim.inputs.formats.fields import Field, site_from
from cosim.inputs.formats.headers import header, spelled
from cosim.inputs.formats.rows import Rows

SIGNATURE = (
    header(r"time(?: \(UTC\))?") + r"(?P<table>(?:.*\n){1,3}?.*\b\d{8}:\d{4}\b)"
    r'|\A\s*\{\s*"inputs":\s*\{\s*"location"'
)

_FIELDS = {
    "T2m": Field("degC", "outdoor.T"),
    "RH": Field("%", "outdoor.RH"),
    "G(h)": Field("W/m2", "outdoor.ghi"),
    "Gb(n)": Field("W/m2", "outdoor.dni"),
    "Gd(h)": Field("W/m2", "outdoor.dhi"),
    "IR(h)": Field("W/m2"),
    "G(i)": Field("W/m2"),
    "Gb(i)": Field("W/m2"),
    "Gd(i)": Field("W/m2"),
    "Gr(i)": Field("W/m2"),
    "H_sun": Field("deg"),
    "WS10m": Field("m/s", "outdoor.wind"),
    "WD10m": Field("deg"),
    "SP": Field("Pa"),
    "P": Field("W"),
}
_ON_A_LEVEL_PLANE = {"G(i)": _FIELDS["G(h)"], "Gd(i)": _FIELDS["Gd(h)"]}


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads a file in UTC. The sun on a sloping plane has no meaning here."""

    def stated(name: str) -> str | None:
        found = re.search(
            rf"(?i)\b{name}[^:\n]*:[\s\",;]*(?:{{\s*\"value\":\s*)?(-?\d+[.,]?\d*)", head
        )
        return found[1] if found else None

    head = document.head
    if signature["table"]:
        lines = document.lines
        last = max(i for i, line in enumerate(lines) if re.search(r"\d{8}", line))
        rows = Rows.below(document, "PVGIS", document.line_at(signature.start()), last + 1)
    else:
        rows = _from_json(document)
    time = spelled("time(UTC)", rows.cells) or "time"
    year, month, day, hour, minute = rows.parts(time, r"(\d{4})(\d\d)(\d\d):(\d\d)(\d\d)")
    seconds = hour * 3600 + minute * 60
    is_typical = time != "time"
    times = (
        undated(rows, month, day, seconds) if is_typical else dated(rows, year, month, day, seconds)
    )
    fields = _FIELDS | (_ON_A_LEVEL_PLANE if number_in(stated("slope")) == 0 else {})
    stamps = sun_stamps(number_in(stated("irradiance.time.offset")) or 0)
    fields |= {n: replace(f, stamps=stamps) for n, f in fields.items() if n.startswith("G")}
    site = site_from(stated("latitude"), stated("longitude"), stated("elevation"))
    return rows.dataset(times, fields, UTC, site=site, is_typical_year=is_typical)


def sun_stamps(offset: float) -> Stamps | None:
    """Returns the nearer convention for sun sampled `offset` hours after its stamp."""
    return "start" if offset > 0.25 else None


def _from_json(document: Document) -> Rows:
    from pvlib import iotools

    is_typical = '"months_selected"' in document.head
    parse = iotools.read_pvgis_tmy if is_typical else iotools.read_pvgis_hourly
    try:
        table, _ = parse(io.StringIO("\n".join(document.lines)), "json", map_variables=False)
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{document.path}: this is neither a PVGIS series nor a typical year ({error})."
        ) from None
    cells = {"time(UTC)" if is_typical else "time": table.index.strftime("%Y%m%d:%H%M").to_series()}
    cells |= {name: column.map(str) for name, column in table.items()}
    return Rows(document, "PVGIS", cells, np.ones(len(table), np.int64))
