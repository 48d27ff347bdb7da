"""Completes a file's sun from those of its three parts that it has, and checks it by the clock."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cosim.inputs.location import Location
from cosim.inputs.series import Array, Origin, Window

GHI, DNI, DHI = SUN = ("outdoor.ghi", "outdoor.dni", "outdoor.dhi")
Curve = tuple[Array, Array]
"""Times, and the values at them."""

_LOWEST_SUN = 0.065  # the sine of an elevation, below which direct sun cannot be told apart


def can_complete(known: Mapping[str, Curve]) -> bool:
    """Tells whether parts of the sun are missing that follow from the known ones."""
    parts = known.keys() & SUN
    return len(parts) == 2 or parts == {GHI}


def completed_sun(
    known: Mapping[str, Curve], location: Location, window: Window, origin: Origin
) -> dict[str, Curve]:
    """Returns the missing parts of the sun in W/m², and tells `origin` how they were found."""
    parts = [signal for signal in SUN if signal in known]
    times = known[parts[0]][0]
    sun = {signal: np.interp(times, *known[signal]) for signal in parts}
    height = location.sun_height(window.moments(times))
    if parts == [GHI]:
        from pvlib.irradiance import erbs

        utc = pd.DatetimeIndex(location.utc(window.moments(times)))
        split = erbs(sun[GHI], np.degrees(np.arccos(height)), utc.day_of_year.to_numpy())
        origin.note(
            f"{origin.name} gives only the global sun, so {DNI} and {DHI} are estimated from it "
            "with Erbs's model in pvlib"
        )
        return {DNI: (times, np.asarray(split["dni"])), DHI: (times, np.asarray(split["dhi"]))}
    (missing,) = set(SUN) - set(parts)
    if missing == DNI:
        direct = (sun[GHI] - sun[DHI]) / np.maximum(height, _LOWEST_SUN)
        values = np.where(height > 0, np.minimum(direct, 1400), 0)
    else:
        direct = sun[DNI] * np.maximum(height, 0)
        values = sun[DHI] + direct if missing == GHI else sun[GHI] - direct
    origin.note(f"{origin.name}: {missing} is worked out from {' and '.join(parts)}")
    return {missing: (times, np.maximum(values, 0))}


def note_sun_at_night(ghi: Curve, location: Location, window: Window, origin: Origin) -> None:
    """Notes a sun that shines well after dusk, which shows that the zone or the site is wrong."""
    times, values = ghi
    at_night = values[(location.sun_height(window.moments(times)) < -0.1) & (values > 20)]
    if at_night.sum() > 0.02 * values.sum():
        origin.note(
            f"{origin.name}: the sun shines at night at {location.latitude:g}° north, "
            f"{location.longitude:g}° east and UTC{location.utc_offset:+g}; check "
            "weather.data_timezone, weather.timezone and weather.longitude"
        )
