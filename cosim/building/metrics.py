"""The summary's figures, summed over the recorded rows as they come."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cosim.building.bill import Bill
from cosim.building.description import Building
from cosim.building.seasons import IS_SUMMER
from cosim.fmi.model import Array
from cosim.master.clock import Clock

_DISCOMFORT = ("share", "share_strict", "pmv_hours")


def _mean(values: Iterable[float]) -> float:
    listed = list(values)
    return sum(listed) / max(len(listed), 1)


class Metrics:
    """Measures a building's energy and comfort from rows with the given `columns`."""

    def __init__(self, building: Building, clock: Clock, columns: Sequence[str]) -> None:
        self._comfort, self._rooms, self._step = building.comfort, building.rooms, clock.step
        self._position = {name: position for position, name in enumerate(columns)}
        self._seasons = building.seasons
        self._bands = np.array([[room.band for room in season.rooms] for season in self._seasons])
        self._pmv_per_kelvin = np.array([s.comfort.pmv_model.temperature for s in self._seasons])
        self._bill = Bill(clock, self._position, building.demand_price)
        self._hours: dict[str, Array] = {}
        self._coldest, self._warmest = np.full((2, len(self._rooms)), np.nan)

    def add(self, rows: Array) -> None:
        """Adds a block of rows."""

        def each_room(quantity: str) -> Array:
            return rows[:, [self._position[f"{room.name}.{quantity}"] for room in self._rooms]]

        hours = self._step / 3600
        self._bill.add(lambda signal: rows[:, self._position[signal]])
        occupied, pmv = each_room("occupancy") >= 0.5, each_room("pmv")
        season = np.zeros(1, int)
        if len(self._seasons) > 1:
            season = (rows[:, self._position[IS_SUMMER]] >= 0.5).astype(int)
        low, high = np.moveaxis(self._bands[season], -1, 0)
        outside = occupied * np.maximum(np.maximum(low - pmv, pmv - high), 0)
        outside_in_kelvin = outside / self._pmv_per_kelvin[season, None]
        T = each_room("T")
        past_limits = np.abs(T - T.clip(*np.transpose([room.limits for room in self._rooms])))
        for name, samples in {
            "occupied": occupied,
            "outside": outside > 0,
            "well_outside": outside > self._comfort.tolerance,
            "pmv": outside,
            "kelvin": np.where(occupied, outside_in_kelvin, past_limits),
            "heater": each_room("heater"),
            "fan": each_room("fan") > 0,
        }.items():
            self._hours[name] = self._hours.get(name, 0.0) + samples.sum(axis=0) * hours
        self._coldest = np.fmin(self._coldest, T.min(axis=0))
        self._warmest = np.fmax(self._warmest, T.max(axis=0))

    def totals(self) -> dict[str, float]:
        """Returns the bill's totals, and the PMV-hours of all rooms together."""
        return self._bill.totals() | {"pmv_hours": float(np.sum(self._hours.get("pmv", 0.0)))}

    def summary(self) -> dict[str, Any]:
        """Returns the summary's figures for the building and for each room."""
        rooms = {room.name: self._room(j) for j, room in enumerate(self._rooms) if self._hours}
        in_use = [figures for figures in rooms.values() if figures["occupied_hours"] > 0]
        return {
            **self._bill.summary(),
            "discomfort": {
                **{key: _mean(figures[key] for figures in in_use) for key in _DISCOMFORT},
                "worst_mean_distance": max((f["mean_distance"] for f in in_use), default=0.0),
                "kelvin_hours": _mean(figures["kelvin_hours"] for figures in rooms.values()),
            },
            "rooms": rooms,
        }

    def _room(self, j: int) -> dict[str, Any]:
        hours = {name: float(values[j]) for name, values in self._hours.items()}
        bands, *in_summer = (_bands(season, j) for season in self._seasons)
        return {
            "share": hours["well_outside"] / (hours["occupied"] or 1),
            "share_strict": hours["outside"] / (hours["occupied"] or 1),
            "pmv_hours": hours["pmv"],
            "mean_distance": hours["pmv"] / (hours["occupied"] or 1),
            "kelvin_hours": hours["kelvin"],
            "occupied_hours": hours["occupied"],
            "heater_hours": hours["heater"],
            "fan_hours": hours["fan"],
            "T_min": float(self._coldest[j]),
            "T_max": float(self._warmest[j]),
            **bands,
            **{f"summer_{name}": band for other in in_summer for name, band in other.items()},
        }


def _bands(building: Building, j: int) -> dict[str, list[float]]:
    band, model = building.rooms[j].band, building.comfort.pmv_model
    return {"pmv_band": list(band), "temperature_band": [*map(model.still_air_temperature, band)]}
