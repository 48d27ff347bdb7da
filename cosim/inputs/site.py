"""Works out a run's location from its weather file and from keys."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from cosim.inputs.clock import RowTimes
from cosim.inputs.dataset import Site
from cosim.inputs.location import Location
from cosim.inputs.series import DAY, HOUR, Array, Window
from cosim.inputs.tabular.zones import on_clock


@dataclass(frozen=True)
class ClockOffsets:
    """How far the run's clock is ahead of UTC, at some of its times in order. All is in s."""

    times: Array
    ahead: Array


def offsets_of_zone(zone: tzinfo, window: Window) -> ClockOffsets:
    """Returns a zone's offsets around the window, by the hour."""
    utc = np.arange(window.midnight() - 2 * DAY, window.duration + window.lookahead + DAY, HOUR)
    times = window.seconds(on_clock(window.moments(utc), zone))
    return ClockOffsets(times, times - utc)


def offsets_of_rows(when: RowTimes, window: Window) -> ClockOffsets | None:
    """Returns the offsets of the building's zone, or else those that a file's rows state."""
    if when.zone is not None:
        return offsets_of_zone(when.zone, window)
    if when.utc is None:
        return None
    order = np.argsort(when.utc, kind="stable")
    return ClockOffsets(when.times[order], (when.times - when.utc)[order])


def location_of(site: Site, offsets: ClockOffsets, window: Window) -> Location:
    """Returns a site with the offsets of the run. A repeated hour counts as its first pass."""
    times, hours = offsets.times, np.round(offsets.ahead) / HOUR
    rows = np.flatnonzero(np.diff(hours)) + 1
    since = times[rows] + np.maximum(hours[rows - 1] - hours[rows], 0) * HOUR
    during = (since > 0) & (since <= window.duration + window.lookahead)
    at_start = hours[rows[since <= 0].max(initial=0)]
    changes = zip(window.moments(since[during]).tolist(), hours[rows[during]].tolist(), strict=True)
    return Location(site.latitude, site.longitude, float(at_start), tuple(changes), site.elevation)
