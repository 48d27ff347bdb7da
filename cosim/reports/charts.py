"""Plotly figures as plain dictionaries, which are far quicker to make than its objects."""

import html
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
from numpy.typing import NDArray

from cosim.fmi.model import Array

Trace = dict[str, Any]
Rows = NDArray[np.int_]
BLUE, ORANGE, GREY, GREEN, RED, PURPLE = (
    "#1f6fb2",
    "#e07b1a",
    "#8a8f98",
    "#2e9e6b",
    "#c8412f",
    "#8559b5",
)
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, "#17a2b8")
MAX_POINTS = 3000
_SHOWN_UNITS = {"degC": "°C", "m3/s": "m³/s", "W/m2": "W/m²", "1": ""}


@dataclass
class Chart:
    """A titled chart. Entries of `layout` replace those of the standard Plotly layout."""

    title: str
    unit: str
    traces: list[Trace]
    layout: dict[str, Any] = field(default_factory=dict)

    def figure(self) -> dict[str, Any]:
        """Returns the Plotly figure, ready to be written as JSON."""
        axis: dict[str, Any] = {
            "title": {"text": html.escape(_SHOWN_UNITS.get(self.unit, self.unit))},
            "zeroline": False,
        }
        last_values = [t["y"][-1] for t in self.traces if t["y"] and "yaxis" not in t]
        if self.unit == "degC" and last_values:
            # The axis spans at least 1 K, or a steady temperature's last digits would look large.
            middle = last_values[0] or 0
            axis["autorangeoptions"] = {"include": [middle - 0.5, middle + 0.5]}
        in_seconds = bool(self.traces) and self.traces[0].get("x0") == 0
        layout = {
            "height": 250,
            "margin": {"l": 55, "r": 15, "t": 30, "b": 40},
            "font": {"family": "system-ui, sans-serif", "size": 12},
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1,
                "yanchor": "bottom",
                "traceorder": "normal",
            },
            "showlegend": True,
            "hovermode": "x unified",
            "yaxis": axis,
            "xaxis": {"ticksuffix": " s" if in_seconds else ""},
        }
        return {"data": self.traces, "layout": layout | self.layout}


def rounded(values: Iterable[float]) -> list[float | None]:
    """Rounds to six significant digits. A value that is not finite becomes None, for JSON."""
    array = np.fromiter(values, float)
    nonzero = np.isfinite(array) & (np.abs(array) > 1e-15)
    scale = 10 ** (5 - np.floor(np.log10(np.abs(array), where=nonzero, out=np.zeros_like(array))))
    return list(np.where(np.isfinite(array), np.round(array * scale) / scale, np.array(None)))


class Axis:
    """An axis of evenly spaced times: dates from `start`, or seconds if that is None."""

    def __init__(self, start: datetime | None, step: float) -> None:
        self._start, self._step = start, step
        self._spacing = step * (1 if start is None else 1000)  # Plotly counts dates in ms

    def position(self, index: int) -> str | float:
        """Returns the time of a point, as Plotly takes it."""
        seconds = index * self._step
        return (self._start + timedelta(seconds=seconds)).isoformat() if self._start else seconds

    def line(
        self, values: Array, label: str, colour: str, *, held: bool = False, **style: Any
    ) -> Trace:
        """Returns a line through `values`. With `held`, each value holds until the next."""
        shape = {"color": colour, "width": 1.5, "shape": "hv" if held else "linear"}
        return {
            "x0": self.position(0),
            "dx": self._spacing,
            "y": rounded(values),
            "name": html.escape(label),  # Plotly reads some tags
            "mode": "lines",
            **style,
            "line": shape | style.get("line", {}),
        }


class Recording(Axis):
    """A run's columns, averaged down to as many points as a browser draws quickly."""

    def __init__(
        self, path: Path, start: datetime | None, step: float, points: int = MAX_POINTS
    ) -> None:
        self._file = pq.ParquetFile(path)
        self.columns: list[str] = self._file.schema_arrow.names
        self._positions = {name: position for position, name in enumerate(self.columns)}
        self.rows: int = self._file.metadata.num_rows
        self.stride = max(1, math.ceil(self.rows / points))
        self.points = math.ceil(self.rows / self.stride)
        super().__init__(start, step * self.stride)

    def values(self, *names: str) -> Array:
        """Returns the sum of these columns, averaged over each `stride` rows."""
        return self.means(np.arange(0, self.rows, self.stride), *names)

    def means(self, firsts: Rows, *names: str) -> Array:
        """Returns the sum of these columns, averaged from each of `firsts` to the next."""
        totals = np.zeros(len(firsts) + 1)
        for rows, values in self._parts(names):
            totals += np.bincount(firsts.searchsorted(rows, "right"), values, len(totals))
        return np.asarray(totals[1:] / np.diff(firsts, append=self.rows))

    def at(self, rows: Rows, name: str) -> Array:
        """Returns a column's values in these rows."""
        found = np.full(len(rows), np.nan)
        for held, values in self._parts([name]):
            here = (rows >= held[0]) & (rows <= held[-1])
            found[here] = values[rows[here] - held[0]]
        return found

    def _parts(self, names: Sequence[str]) -> Iterator[tuple[Rows, Array]]:
        """Yields row numbers and the sum of these columns, so that length costs no memory."""
        # By position, since Parquet reads a dot in a name as a path.
        positions, first = [self._positions[name] for name in names], 0
        for group in range(self._file.num_row_groups):
            table = self._file.reader.read_row_group(group, positions, use_threads=False)
            total = sum((column.to_numpy() for column in table.columns), np.zeros(len(table)))
            yield first + np.arange(len(table)), total
            first += len(table)
