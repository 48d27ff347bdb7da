"""The terms of a room model in which its predictions are linear: load, sun and daily gains."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import block_diag

from cosim.fmi.model import Array
from cosim.identify.data import RoomData

Part = Literal["mass", "sun", "daily_gains", "weekend_gains"]
"""What a model can have beside capacity, envelope and load."""

_MOST_UNKNOWN_STARTS = 16
_USUAL_SUN = 0.3  # kW/m²


@dataclass(frozen=True)
class _Term:
    """Some coefficients, each of which scales one column of kW by slot."""

    columns: Array
    stiffness: Array
    """Times the coefficients' distance from `usual`, it gives what is of size 1 in a real room."""
    usual: float = 0.0
    is_signed: bool = True


class Terms:
    """The linear terms of a model with these parts, side by side.

    Attributes:
        places: The columns of each term. `start` is for the mass's unknown heat after each gap.
        usual: The coefficients where the data says nothing.
        stiffness: Times their distance from `usual`, it gives what is of size 1 in a real room.
        is_signed: Whether each coefficient can be negative.
    """

    def __init__(self, parts: Collection[Part], data: RoomData, load: float) -> None:
        kilowatts = max(float(np.std(data.supplied[data.known])), load, 0.01)
        # Without a record of people, their heat is left to the daily gains.
        load = load if data.occupancy.any() else 0.0
        terms = {"load": _Term(data.occupancy[:, None], np.eye(1) / kilowatts, load, False)}
        if "sun" in parts:
            columns = np.column_stack(list(data.irradiance.values()))
            stiffness = np.eye(columns.shape[1]) * _USUAL_SUN / kilowatts
            terms["sun"] = _Term(columns, stiffness, is_signed=False)
        hours = np.eye(24)[data.hour_of_week % 24]
        # A steady gain, as in a server room, can be far larger than anything that varies.
        level = max(kilowatts, abs(float(np.mean(data.supplied[data.known]))))
        steps = np.eye(24) - np.roll(np.eye(24), 1, 0)
        smooth = np.vstack([np.eye(24) / (2 * level), 2 * steps / kilowatts])
        if "daily_gains" in parts:
            terms["daily_gains"] = _Term(hours, smooth)
        if "weekend_gains" in parts:  # as their difference from the daily ones
            is_weekend = data.hour_of_week[:, None] >= 5 * 24
            terms["weekend_gains"] = _Term(hours * is_weekend, smooth)
        if "mass" in parts:
            pulses = _pulses(data)
            terms["start"] = _Term(pulses, np.eye(pulses.shape[1]) / kilowatts)

        widths = [term.columns.shape[1] for term in terms.values()]
        ends = np.cumsum(widths)
        self.places = {n: slice(e - w, e) for n, e, w in zip(terms, ends, widths, strict=True)}
        self.usual = np.repeat([term.usual for term in terms.values()], widths)
        self.is_signed = np.repeat([term.is_signed for term in terms.values()], widths)
        self.stiffness: Array = block_diag(*(term.stiffness for term in terms.values()))
        self._columns = np.hstack([term.columns for term in terms.values()])
        self._window_sun = data.window_sun[:, None] * ("sun" not in parts)

    def gains(
        self, mass_sun_share: float, coefficients: Array | None = None
    ) -> tuple[Array, Array]:
        """Returns the kW to the air and to the mass by slot.

        The first column is what the windows let in, and the others are those of the terms. With
        `coefficients`, there is one column for the sum.
        """
        shares = np.zeros(len(self.usual))
        shares[self.places.get("sun", slice(0))] = mass_sun_share
        shares[self.places.get("start", slice(0))] = 1
        if coefficients is None:
            total = np.hstack([self._window_sun, self._columns])
            to_mass = total * np.append(mass_sun_share, shares)
        else:
            total = self._window_sun + self._columns @ coefficients[:, None]
            to_mass = mass_sun_share * self._window_sun
            to_mass = to_mass + self._columns @ (shares * coefficients)[:, None]
        return total - to_mass, to_mass


def _pulses(data: RoomData) -> Array:
    """Returns a day's heat of 1 kW in one slot, at the start and after each of the longest gaps."""
    gaps = np.flatnonzero(~data.known[: data.held_back_from])
    longest = gaps[np.argsort(-np.diff(data.times)[gaps], kind="stable")[:_MOST_UNKNOWN_STARTS]]
    slots = np.arange(len(data.known))[:, None]
    return np.asarray((slots == np.append(0, longest + 1)) * 86400 / data.slot.seconds)
