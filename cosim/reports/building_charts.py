"""The charts of a building's run, each beside its baseline."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from cosim.building.seasons import IS_SUMMER
from cosim.reports.charts import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALETTE,
    PURPLE,
    RED,
    Chart,
    Recording,
    Trace,
)
from cosim.reports.overview import USES, Summary

MAX_ROOMS = 12
_MAX_ZONES = 3  # beyond that, only the total flow is drawn
_USE_COLOURS = dict(zip(USES, (RED, BLUE, GREEN, ORANGE, PURPLE), strict=True))
_DOTTED = {"dash": "dot"}
_SET_POINTS = (("T_heat", "Heating set point", RED), ("T_cool", "Cooling set point", PURPLE))


@dataclass(frozen=True)
class BuildingCharts:
    """Draws a building's recorded signals, with the baseline's as dotted lines."""

    summary: Summary
    run: Recording
    baseline: Recording | None
    baseline_name: str

    def shown_rooms(self) -> list[str]:
        """Returns the rooms to draw: all, or the least comfortable of a large building."""
        rooms = self.summary["rooms"]
        worst = sorted(rooms, key=lambda name: -rooms[name]["pmv_hours"])[:MAX_ROOMS]
        return [name for name in rooms if name in worst]

    def _baseline_lines(
        self, label: str, *columns: str, held: bool = False, colour: str = GREY
    ) -> list[Trace]:
        """Returns the baseline's line for the sum of these columns, or none without a baseline."""
        if self.baseline is None or not set(columns) <= set(self.baseline.columns):
            return []
        values, name = self.baseline.values(*columns), f"{label}, {self.baseline_name}"
        return [self.baseline.line(values, name, colour, held=held, line=_DOTTED)]

    def _line(self, column: str, label: str, colour: str, held: bool = False) -> Trace:
        return self.run.line(self.run.values(column), label, colour, held=held)

    def room(self, name: str) -> Chart:
        """Draws a room's temperatures, over its comfort band and its occupancy."""
        run = self.run
        shade = {"fill": "tozeroy", "fillcolor": "rgba(120,130,145,0.16)", "line": {"width": 0}}
        traces = [
            run.line(
                run.values(f"{name}.occupancy"), "Occupied", GREY, held=True, yaxis="y2", **shade
            ),
            *self._baseline_lines("Room", f"{name}.T"),
            self._line(f"{name}.T", "Room", BLUE),
        ]
        for signal, label, colour in _SET_POINTS:
            if f"{name}.{signal}" in run.columns:
                values, thin = run.values(f"{name}.{signal}"), {"width": 1, "dash": "dash"}
                traces.insert(-1, run.line(values, label, colour, held=True, line=thin))
        if f"{name}.T_desk" in run.columns:
            traces.insert(-1, self._line(f"{name}.T_desk", "Desk", ORANGE))
        hidden_axis = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
        return Chart(name, "degC", traces, {"shapes": self._bands(name), "yaxis2": hidden_axis})

    def _bands(self, name: str) -> list[dict[str, Any]]:
        """Returns a rectangle for each stretch of time in which a room keeps one band."""
        room, run = self.summary["rooms"][name], self.run
        is_summer = np.zeros(run.points, bool)
        if "summer_temperature_band" in room:
            is_summer = run.values(IS_SUMMER) >= 0.5
        edges = [0, *(np.flatnonzero(np.diff(is_summer)) + 1).tolist(), run.points - 1]
        style = {"fillcolor": "rgba(46,158,107,0.14)", "line": {"width": 0}, "layer": "below"}
        style |= {"type": "rect", "name": "Band", "legendgroup": "band"}
        shapes = []
        for first, last in pairwise(edges):
            low, high = room["summer_temperature_band" if is_summer[first] else "temperature_band"]
            corners = {"x0": run.position(first), "x1": run.position(last), "y0": low, "y1": high}
            shapes.append({**corners, **style, "showlegend": first == 0})
        return shapes

    def central(self, zones: list[str]) -> list[Chart]:
        """Draws the power, the weather, the supply air, and what the SPOTs do."""
        outdoor = self._line("outdoor.T", "Outdoor" + self._generated_mark("weather"), BLUE)
        if on_air := [zone for zone in zones if f"{zone}.flow" in self.run.columns]:
            air = self._supply_air(on_air, outdoor)
        else:
            air = [Chart("Outdoor temperature", "degC", [outdoor])]
        return [self._power(), *air, *self._sun(), self._spots()]

    def _sun(self) -> list[Chart]:
        """Draws the sun, where it can have an effect: through windows, or in a component."""
        rooms = [f"{name}.sun" for name in self.summary["rooms"]]
        recorded = set(self.run.columns)
        through_windows = [signal for signal in rooms if signal in recorded]
        charts = []
        if "outdoor.ghi" in self.run.columns and (through_windows or self.summary["components"]):
            label = "Global horizontal" + self._generated_mark("weather")
            charts.append(Chart("Sun", "W/m2", [self._line("outdoor.ghi", label, ORANGE)]))
        if through_windows:
            line = self.run.line(self.run.values(*through_windows), "All rooms", ORANGE)
            charts.append(Chart("Sun through the windows", "kW", [line]))
        return charts

    def _supply_air(self, zones: list[str], outdoor: Trace) -> list[Chart]:
        supply = [
            *self._baseline_lines("Supply", "ahu.T_supply", held=True),
            self._line("ahu.T_supply", "Supply", RED, held=True),
            outdoor,
        ]
        flows = []
        shown_zones = zones if len(zones) <= _MAX_ZONES else ["ahu"]
        for zone, colour in zip(shown_zones, PALETTE, strict=False):
            label = "All zones" if zone == "ahu" else zone
            flows += self._baseline_lines(label, f"{zone}.flow", held=True, colour=colour)
            flows.append(self._line(f"{zone}.flow", label, colour, held=True))
        return [
            Chart("Supply temperature", "degC", supply),
            Chart("Supply air flow", "m3/s", flows),
        ]

    def _generated_mark(self, kind: str) -> str:
        return " (generated)" if self.summary["inputs"][kind]["generated"] else ""

    def _power(self) -> Chart:
        stacked = {"stackgroup": "uses", "line": {"width": 0}}
        traces = [
            self.run.line(values, USES[use], colour, held=True, **stacked)
            for use, colour in _USE_COLOURS.items()
            if (values := self.run.values(f"power.{use}")).max() > 1e-3
        ]
        total = self._baseline_lines(
            "Total", *(f"power.{use}" for use in USES), held=True, colour="#333"
        )
        return Chart("Power", "kW", traces + total)

    def _spots(self) -> Chart:
        rooms = self.summary["rooms"]
        heaters, fans = ([f"{name}.{part}" for name in rooms] for part in ("heater", "fan"))
        traces = [
            self.run.line(
                self.run.values(*heaters), "Heaters on", ORANGE, held=True, line={"width": 1}
            ),
            self.run.line(self.run.values(*fans), "Sum of fan speeds, m/s", PURPLE, held=True),
        ]
        if self.baseline and self.baseline.values(*heaters, *fans).any():
            traces += self._baseline_lines("Heaters on", *heaters, held=True)
            traces += self._baseline_lines("Fan speeds", *fans, held=True, colour=PURPLE)
        return Chart("SPOT activity", "", traces)
