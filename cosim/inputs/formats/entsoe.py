"""Prices and other series from the ENTSO-E Transparency Platform."""

import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.dates import dated
from cosim.inputs.formats.document import Document, require_one
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.headers import header, plain
from cosim.inputs.formats.rows import Rows
from cosim.inputs.tabular.zones import on_clock, to_utc

SIGNATURE = (
    header(r"MTU \((?P<zone>UTC|CET|EET|WET)\b[^,;\t]*?")
    + r"(?:.*\n){1,3}?.*\d\d[./]\d\d[./]\d{4} [\d:]+[ (A-Z)]* [-–] "
)

_ZONES = {"UTC": "UTC", "CET": "Europe/Brussels", "EET": "Europe/Athens", "WET": "Europe/Lisbon"}
_TIME = r"(\d\d)[./](\d\d)[./](\d{4}) (\d\d):(\d\d)(?::00)?(?: \([A-Z]+\))?"


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads a series whose rows each name a market time unit (MTU), as an interval."""
    rows = Rows.below(document, "ENTSO-E", document.line_at(signature.start("zone")))
    interval = next(name for name in rows.cells if plain(name).startswith("mtu("))
    names = [name for name in rows.cells if name != interval]
    for name in {"Area", "Sequence"} & set(names):
        require_one(document, name, rows.texts(name))
    day, month, year, hour, minute, *_, end_minute = rows.parts(interval, f"{_TIME} [-–] {_TIME}")
    starts = dated(rows, year, month, day, hour * 3600 + minute * 60)
    # By the clock, an interval in which clocks change is an hour too long or too short.
    minutes = (end_minute - minute) % 60
    minutes = np.where(minutes == 0, 60, minutes)
    zone = ZoneInfo(_ZONES[signature["zone"].upper()])
    exists = on_clock(to_utc(starts, zone), zone) == starts  # the hour that clocks skip has a row
    currencies = set(rows.texts("Currency")) - {""} if "Currency" in names else set()
    fields = {n: field for n in names if (field := _field(n, "/".join(sorted(currencies))))}
    dataset = rows.where(exists).dataset(starts[exists], fields, zone, "start")
    return replace(dataset, ends=dataset.times + minutes[exists].astype("timedelta64[m]"))


def _field(name: str, currency: str) -> Field | None:
    if not (unit := re.search(r"[\[(](\w+/MWh|MWh?)[\])]", name, re.IGNORECASE)):
        return None
    is_price = "price" in name.lower() and "intraday" not in name.lower()
    return Field(unit[1].replace("Currency", currency or "1"), "price" if is_price else None)
