"""The random air, set points and occupancy that excite a plant."""

from collections.abc import Sequence

import numpy as np

from cosim.building.description import Building
from cosim.building.signals import set_points
from cosim.fmi.model import Array

_BEYOND_THE_BAND = 2.0  # K
_DEAD_BAND = 1.0  # K
_WIDEST_BAND = 4.0  # K, of a room that only heats or only cools, whose band may be open
_FLOATING_SHARE = 0.25
_SHORTEST_HOLD, _LONGEST_HOLD = 0.5, 6.0  # h


class RandomCommands:
    """Commands for `count` slots of `seconds`. They keep the rooms where the supervisor works."""

    def __init__(self, building: Building, count: int, seconds: float, seed: int) -> None:
        self._building, self._count = building, count + 1
        self._random = random = np.random.default_rng(seed)
        zones = building.air_zones
        sizes = np.array([sum(room.size for room in zone.rooms) for zone in zones])
        flows = self._held(random.random((self._count, len(zones))) ** 3, 3)
        flows = flows * building.ahu.flow_max * sizes / sizes.sum() / 2
        self._prefers_heat = self._held(random.random((self._count, 1)), 12)[:, 0] < 0.65
        occupied = self._held(random.random((self._count, len(building.rooms))), 9) < 0.5
        self._by_signal = {f"{zone.name}.flow": flows[:, z] for z, zone in enumerate(zones)}
        for j, room in enumerate(building.rooms):
            self._by_signal[f"{room.name}.occupancy"] = occupied[:, j].astype(float)
        self._by_signal |= self._set_points(seconds)
        self._zone_of = [z for z, zone in enumerate(zones) for _ in zone.rooms]

    def at(self, slot: int, T: Sequence[float]) -> dict[str, float]:
        """Returns a slot's values by signal, given the temperatures of the rooms on air."""
        values = {signal: float(by_slot[slot]) for signal, by_slot in self._by_signal.items()}
        if not self._zone_of:
            return values
        ahu, (low, high) = self._building.ahu, self._building.comfort.limits
        by_zone = np.bincount(self._zone_of, T) / np.bincount(self._zone_of)
        heat = by_zone.min() < low or (by_zone.max() < high - 2 and self._prefers_heat[slot])
        return values | {"ahu.T_supply": ahu.supply_max if heat else ahu.supply_min, "ahu.reuse": 0}

    def _held(self, draws: Array, mean_slots: float) -> Array:
        """Lets each column keep a draw for a random time."""
        changes = self._random.random(draws.shape) < 1 / mean_slots
        last_change = np.maximum.accumulate(changes * np.arange(self._count)[:, None])
        return np.take_along_axis(draws, last_change, 0)

    def _set_points(self, seconds: float) -> dict[str, Array]:
        """All rooms move together, as under a plan. Else heat to a neighbour would look lost."""
        random, count, comfort = self._random, self._count, self._building.comfort
        hours = _SHORTEST_HOLD * (_LONGEST_HOLD / _SHORTEST_HOLD) ** random.random(count)
        spell = np.cumsum(np.ceil(hours * 3600 / seconds)).searchsorted(np.arange(count), "right")
        level, floats = random.random(count)[spell], random.random(count)[spell] < _FLOATING_SHARE
        pmv_at_zero = comfort.pmv_model.pmv(0.0)
        pmv_per_kelvin = comfort.pmv_model.pmv(1.0) - pmv_at_zero
        values = {}
        for room in self._building.thermostat_rooms:
            lowest, highest = room.control_limits
            low, high = (np.array(room.band) - pmv_at_zero) / pmv_per_kelvin
            if not room.cooling.capacity:
                high = min(high, low + _WIDEST_BAND)
            elif not room.heating.capacity:
                low = max(low, high - _WIDEST_BAND)
            low, high = np.clip([low - _BEYOND_THE_BAND, high + _BEYOND_THE_BAND], lowest, highest)
            T_heat = low + level * max(high - low - _DEAD_BAND, 0)
            for_heating, for_cooling = set_points(room)
            values[for_heating] = np.where(floats, lowest, T_heat)
            values[for_cooling] = np.where(floats, highest, T_heat + _DEAD_BAND)
        return values
