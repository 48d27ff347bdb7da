"""The sun on walls and roofs. The geometry is pvlib's."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cosim import units
from cosim.components.source import Source
from cosim.fmi.model import Array
from cosim.inputs.location import Location
from cosim.inputs.sun import SUN

_SPACING = 300.0  # s between the times at which it is worked out
_ALBEDO = 0.2


class Plane(NamedTuple):
    """A surface's azimuth from north and its tilt from the horizontal, in degrees."""

    azimuth: float
    tilt: float


FACADES = {
    "north": Plane(0, 90),
    "east": Plane(90, 90),
    "south": Plane(180, 90),
    "west": Plane(270, 90),
    "roof": Plane(0, 0),
}
Apertures = Mapping[Plane, float]
"""For each plane, the area that would let in as much sun if it let all of it through, in m²."""


class Sun:
    """The irradiance of any plane, under an isotropic sky and with nothing that casts a shadow.

    Args:
        sources: They give the signals of `SUN`. A later one wins.
        location: The site.
        start: The clock time from which seconds count.
        span: The first and the last second that are needed.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        location: Location,
        start: datetime,
        span: tuple[float, float],
    ) -> None:
        self._times = np.arange(span[0], span[1] + 2 * _SPACING, _SPACING)
        dark = Source(
            "sun",
            dict.fromkeys(SUN, units.parse("W/m2")),
            lambda times: np.zeros((*np.shape(times), len(SUN))),
            {},
        )
        self._ghi, self._dni, self._dhi = dark.overlaid(sources).at(self._times).T
        self._location, self._start = location, start

    @cached_property
    def _position(self) -> tuple[Array, Array]:
        # pvlib takes a second to import, and most runs need no geometry.
        import pandas as pd
        from pvlib.solarposition import get_solarposition

        site = self._location
        clock = np.datetime64(self._start, "s") + self._times.astype("timedelta64[s]")
        utc = pd.DatetimeIndex(site.utc(clock), tz="UTC")
        position = get_solarposition(utc, site.latitude, site.longitude)
        return position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy()

    def _irradiance(self, plane: Plane) -> Array:
        from pvlib.irradiance import get_total_irradiance

        zenith, azimuth = self._position
        # Hourly data reaches past sunset, when no direct sun can fall on anything.
        dni = np.where(zenith < 90, self._dni, 0)
        parts = get_total_irradiance(
            plane.tilt, plane.azimuth, zenith, azimuth, dni, self._ghi, self._dhi, albedo=_ALBEDO
        )
        return np.asarray(parts["poa_global"])

    def through(self, name: str, signals: Mapping[str, Apertures]) -> Source:
        """Returns a source of the sun through each signal's apertures, in kW."""
        planes = list(dict.fromkeys(plane for each in signals.values() for plane in each))
        areas = np.array([[each.get(plane, 0) for each in signals.values()] for plane in planes])
        irradiances = [self._irradiance(plane) / 1000 for plane in planes]

        def at(times: Array | float) -> Array:
            by_plane = [np.interp(times, self._times, values) for values in irradiances]
            return np.asarray(np.stack(by_plane, axis=-1) @ areas)

        return Source(name, dict.fromkeys(signals, units.parse("kW")), at, {})
