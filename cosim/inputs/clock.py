"""Turns a file's times into those of the building's clock, which is the run's."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.dataset import Dataset, Times
from cosim.inputs.reading import Reading
from cosim.inputs.series import Array, Origin, Window
from cosim.inputs.tabular.zones import on_clock, zone_named
from cosim.inputs.typical_year import onto_calendar


@dataclass(frozen=True)
class RowTimes:
    """When each row of a file is, in seconds from the run's start."""

    times: Array
    ends: Array | None = None
    """Where the rows state them."""
    utc: Array | None = None
    """What a clock in UTC shows at `times`, if the file states its zone."""
    rows: NDArray[np.intp] | None = None
    """The file's row for each time, where a typical year is repeated."""
    zone: tzinfo | None = None
    """That of the building's clock, if a key names it."""


def row_times(data: Dataset, reading: Reading, window: Window, origin: Origin) -> RowTimes:
    """Places the rows on the run's clock, and tells `origin` what was assumed.

    Times are taken as written, unless both the file's zone and the building's are known.
    """
    if data.elapsed is not None:
        return RowTimes(data.elapsed)
    written = data.times if data.written is None else data.written
    offsets, ends, rows = written - data.times, data.ends, None
    zone = _building_zone(data, reading, window, not offsets.any(), origin)
    if data.is_typical_year:
        rows, placed = onto_calendar(written, window, origin)
        ends = None if ends is None else ends[rows] + (placed - written[rows])
        written, offsets = placed, offsets[rows]
    if data.zone is None:
        return RowTimes(window.seconds(written), _seconds(ends, window), None, rows, zone)
    utc = written - offsets
    if zone is not None:
        # An interval that ends as clocks change ends on the clock that it began with.
        tick = np.timedelta64(int((reading.stamps or data.stamps) == "end"), "s")
        written = on_clock(utc - tick, zone) + tick
        ends = None if ends is None else on_clock(ends, zone)
    elif ends is not None:
        # An end has the offset of the row that starts then, or last before.
        order = np.argsort(utc)
        ends = ends + offsets[order[np.maximum(utc[order].searchsorted(ends, "right") - 1, 0)]]
    return RowTimes(
        window.seconds(written), _seconds(ends, window), window.seconds(utc), rows, zone
    )


def _seconds(times: Times | None, window: Window) -> Array | None:
    return None if times is None else window.seconds(times)


def _building_zone(
    data: Dataset, reading: Reading, window: Window, has_no_offset: bool, origin: Origin
) -> tzinfo | None:
    key, name = reading.key("timezone"), data.path.name
    zone = None if reading.timezone is None else zone_named(reading.timezone, key)
    if data.zone is None:
        origin.infer("data_timezone", "the building's", "assumed, since the file names no zone")
        return zone
    if zone is not None:
        return zone
    # A weather year that states an offset of 0 is in its own standard time, but PVGIS's is in UTC.
    is_local = data.is_typical_year and data.site is not None and data.format != "PVGIS"
    if not has_no_offset or (is_local and window.timezone is None):
        origin.infer("timezone", "the file's", "assumed, so its times count as written")
    elif window.timezone is not None:
        origin.infer("timezone", window.timezone, "another table sets it")
        origin.note(f"{name} is in UTC, and is turned into {window.timezone}; {key} changes that")
        return zone_named(window.timezone, key)
    else:
        origin.infer("timezone", "UTC", "assumed, so its times count as written")
        origin.note(
            f"{name} is in UTC, which is taken for the building's clock; {key} changes that"
        )
    return None
