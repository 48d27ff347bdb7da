"""The variables that EnergyPlus reports, as in `eplusout.csv`."""

import re
import unicodedata

import numpy as np

from cosim.errors import InputError
from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.dates import undated
from cosim.inputs.formats.document import Document
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.headers import header, plain
from cosim.inputs.formats.rows import Rows
from cosim.inputs.series import DAY

SIGNATURE = header("Date/Time", r"[^,;]*\] \(.*") + r"(?:.*\n){1,3}?.*(?<![\d/])\d\d?/\d\d? +\d\d?:"

_NAME = re.compile(r"(?:.*:)?(?P<variable>.*?)\s*\[(?P<unit>.*)\]\s*\((?P<frequency>[\w ]+)\).*")
_UNITS = {"C": "degC", "F": "degF", "deltaC": "K", "": None}
_MEANINGS = {
    "site outdoor air drybulb temperature": "outdoor.T",
    "site outdoor air relative humidity": "outdoor.RH",
    "site wind speed": "outdoor.wind",
    "site direct solar radiation rate per area": "outdoor.dni",
    "site diffuse solar radiation rate per area": "outdoor.dhi",
}


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads the run period. Each value is for the interval that ends at its stamp."""
    rows = Rows.below(document, "EnergyPlus output", document.line_at(signature.start()))
    time, names = "Date/Time", [name for name in rows.cells if plain(name) != "date/time"]
    month, day, hour, minute, second = rows.parts(time, r"(\d+)/(\d+) +(\d+):(\d+)(?::(\d+))?")
    times = undated(rows, month, day, hour * 3600 + minute * 60 + second)
    first = _after_design_days(times.astype(int))
    rows, times = rows.where(np.arange(len(times)) >= first), times[first:]
    if (wraps := np.flatnonzero(np.diff(times).astype(int) < 0)).size and (
        times[wraps[0] + 1 :].max() >= times[0]
    ):
        raise InputError(
            f"{document.path}:{rows.lines[wraps[0] + 1]}: the dates start again here, and name no "
            "year. Keep one run period of at most a year."
        )
    fields = {name: _field(name) for name in names}
    dataset = rows.dataset(times, fields, stamps="end", is_typical_year=True)
    dataset.notes.append(f"{document.path.name} names no year, so it is laid onto any year")
    if first:
        dataset.notes.append(
            f"{document.path.name}: the design days before line {rows.lines[0]} are left out"
        )
    return dataset


def _after_design_days(seconds: np.ndarray) -> int:
    """Returns the first row after the single days that stand apart at the start."""
    steps = np.diff(seconds)
    apart = (steps < 0) | (steps > DAY)
    apart &= ~np.isin(-(steps // DAY), (365, 366))  # a run may cross the new year
    first = 0
    for last in np.flatnonzero(apart):
        if abs(seconds[last] - seconds[first]) >= DAY:
            break
        first = int(last) + 1
    return first


def _field(name: str) -> Field:
    if not (parts := _NAME.fullmatch(unicodedata.normalize("NFKC", name))):
        return Field()
    meaning = _MEANINGS.get(parts["variable"].lower())
    # The weather of a time step is that at its end. Longer intervals hold means.
    is_instant = meaning and parts["frequency"].lower() in ("timestep", "each call")
    unit = _UNITS.get(parts["unit"], parts["unit"])
    return Field(unit, meaning, stamps="instant" if is_instant else None)
