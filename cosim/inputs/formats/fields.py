"""What a format says of its columns and its site."""

from dataclasses import dataclass
from datetime import timedelta, timezone

import numpy as np

from cosim.inputs.dataset import Site, Stamps
from cosim.inputs.formats.document import number_in
from cosim.inputs.series import Array


@dataclass(frozen=True)
class Field:
    """One column, as its format defines it."""

    unit: str | None = None
    meaning: str | None = None
    missing: tuple[float, ...] = ()
    """The codes for a missing value, as written."""
    per_unit: float = 1
    """What the file writes for one `unit`: 10 for tenths."""
    stamps: Stamps | None = None

    def decoded(self, written: Array) -> Array:
        """Returns the values in `unit`, with NaN where they are missing."""
        return np.where(np.isin(written, self.missing), np.nan, written / self.per_unit)


def site_from(
    latitude: str | None, longitude: str | None, elevation: str | None, name: str | None = None
) -> Site | None:
    """Returns the site that these cells state, if they state a possible one."""
    north, east = number_in(latitude), number_in(longitude)
    if north is None or east is None or not (abs(north) <= 90 and abs(east) <= 180):
        return None
    return Site(north, east, number_in(elevation), name or None)


def zone_from(hours: str | None) -> timezone | None:
    """Returns the zone that a cell states in hours east of Greenwich, if it is a possible one."""
    east = number_in(hours)
    return timezone(timedelta(hours=east)) if east is not None and abs(east) <= 14 else None
