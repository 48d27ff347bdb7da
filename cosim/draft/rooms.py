"""A room for each controlled zone: who is in it when, and what counts as comfortable there."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cosim.draft.thermostats import Thermostat
from cosim.energyplus.occupancy import WHOLE_BUILDING, presence
from cosim.energyplus.survey import Survey, Zone
from cosim.experiment.schema import RESERVED
from cosim.fmi.model import Array

Band = tuple[float, float]

THRESHOLD = 0.2
"""The share of a zone's people from which it counts as occupied."""
OPEN_BAND = (5.0, 40.0)
"""The edges of a band on a side without a set point, in °C."""
DRIFT = 3.0
"""How far a room with desks may leave a set point that the file never sets back, in K."""
_NARROWEST = 0.5  # K


@dataclass(frozen=True)
class Room:
    """A controlled zone, with all its copies."""

    name: str
    zone: Zone
    desks: int
    """Zero if it takes the occupancy of the whole building."""
    bands: tuple[Band, Band]
    """Its commonest occupied set points in winter and in summer."""
    band: Band
    """Those of the whole year."""
    setback: Band
    """Its widest set points."""
    heats: bool
    cools: bool
    remarks: Sequence[str]


def rooms_of(
    found: Survey,
    thermostats: Sequence[Thermostat],
    schedules: Mapping[str, Array],
    in_summer: NDArray[np.bool_],
    taken: Collection[str],
) -> list[Room]:
    """Returns the rooms, from a year of the schedules. None gets one of the names `taken`."""
    rooms: list[Room] = []
    for thermostat in thermostats:
        zone = found.zones[thermostat.zone]
        name = _free_name(zone.name, {*RESERVED, *taken, *(room.name for room in rooms)})
        own, of_all = (presence(found, schedules, [zone.name, WHOLE_BUILDING]) >= THRESHOLD).T
        people = sum(each.number for each in found.people if each.zone == thermostat.zone)
        desks = max(round(people * zone.multiplier), 1) if own.any() else 0
        set_points = thermostat.set_points(schedules)
        rooms.append(_room(name, zone, desks, set_points, own if desks else of_all, in_summer))
    return rooms


def _room(
    name: str,
    zone: Zone,
    desks: int,
    set_points: tuple[Array, Array],
    occupied: NDArray[np.bool_],
    in_summer: NDArray[np.bool_],
) -> Room:
    heating, cooling = (values.clip(*OPEN_BAND).round(2) for values in set_points)
    heats, cools = (bool(np.isfinite(values).any()) for values in set_points)

    def band_during(hours: NDArray[np.bool_]) -> Band:
        """A side without a set point in these hours takes that of all occupied ones."""
        low, high = (
            _commonest(values[hours & occupied], values[occupied], values, np.array([edge]))
            for values, edge in zip((heating, cooling), OPEN_BAND, strict=True)
        )
        widening = max(_NARROWEST - (high - low), 0) / 2
        return round(low - widening, 2), round(high + widening, 2)

    band, bands = band_during(occupied), (band_during(~in_summer), band_during(in_summer))
    lowest, highest = min(b[0] for b in (band, *bands)), max(b[1] for b in (band, *bands))
    low, high = np.nanmin([*heating, lowest]), np.nanmax([*cooling, highest])
    remarks = []
    if desks and ((heats and low == lowest) or (cools and high == highest)):
        remarks.append(f"Where the file has no setback, it may drift {DRIFT:g} K past its band.")
        low -= DRIFT * (heats and low == lowest)
        high += DRIFT * (cools and high == highest)
    for has, use, edge in zip((heats, cools), ("heating", "cooling"), OPEN_BAND, strict=True):
        if not has:
            remarks.append(f"It has no set point for {use}, so its band is open to {edge:g} °C.")
    if not desks:
        remarks.append("It has hardly any people, so its band holds while the building is in use.")
    setback = round(float(low), 2), round(float(high), 2)
    return Room(name, zone, desks, bands, band, setback, heats, cools, remarks)


def _commonest(*choices: Array) -> float:
    """Returns the commonest number of the first series that has any."""
    known = next(series[np.isfinite(series)] for series in choices if np.isfinite(series).any())
    values, counts = np.unique(known, return_counts=True)
    return float(values[counts.argmax()])


def _free_name(zone: str, taken: Collection[str]) -> str:
    """Returns a name that can stand in arithmetic of signals."""
    name = re.sub(r"\W+", "_", zone.lower()).strip("_")[:70]
    name = name if name[:1].isalpha() else f"zone_{name}"
    numbered = (f"{name}_{number}" for number in range(2, len(taken) + 3))
    return next(each for each in (name, *numbered) if each not in taken)
