"""The tables and the plot of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cosim.experiment.values import format_duration
from cosim.experiment.zones import RoomModel
from cosim.identify.data import RoomData
from cosim.identify.fit import heat_loss
from cosim.identify.prediction import errors, held_back_errors
from cosim.reports.charts import BLUE, GREY, ORANGE, Axis, Chart
from cosim.reports.overview import Section
from cosim.reports.page import write_page

_MAX_CHARTS = 12
_MAX_POINTS = 10_000


@dataclass(frozen=True)
class RoomFit:
    """One room's data, and its model before and after the fit."""

    data: RoomData
    before: RoomModel
    fitted: RoomModel


def error_table(fits: Mapping[str, RoomFit]) -> Section:
    """Returns each room's held-back errors: fitted, unfitted, and of persistence."""
    data = next(iter(fits.values())).data
    soon, later = (format_duration(data.slot.seconds * count) for count in (1, data.horizon))
    kinds = ("", " unfitted", " persistence")
    return Section(
        "RMS errors in K on the last third of the data, which the fit did not see. Persistence "
        "predicts that the temperature stays as it is.",
        ["room", *(lead + kind for kind in kinds for lead in (soon, later))],
        [
            [name]
            + [f"{e:.3f}" for m in (f.fitted, f.before, None) for e in held_back_errors(m, f.data)]
            for name, f in fits.items()
        ],
    )


def model_table(fits: Mapping[str, RoomFit]) -> Section:
    """Returns what each room's model holds."""

    def row(model: RoomModel) -> list[str]:
        areas = dict(model.sun or {})
        side = max(areas, key=areas.__getitem__, default="")
        return [
            f"{model.capacity:.0f}",
            f"{model.mass_capacity:.0f}" if model.mass_capacity else "none",
            f"{heat_loss(model):.3g}",
            f"{sum(areas.values()):.1f} {side}" if any(areas.values()) else "none",
            "weekly" if model.weekend_gains else "daily" if model.daily_gains else "none",
        ]

    return Section(
        "The fitted models. The sun is the sum over all sides, and the largest is named.",
        ["room", "air, kJ/K", "hidden mass, kJ/K", "heat loss, kW/K", "sun, m²", "gains"],
        [[name, *row(found.fitted)] for name, found in fits.items()],
    )


def write_plot(fits: Mapping[str, RoomFit], notes: Sequence[str], experiment: Path) -> None:
    """Writes the tables and the held-back predictions beside the fitted experiment."""
    charts = [_chart(name, found) for name, found in list(fits.items())[:_MAX_CHARTS]]
    write_page(
        experiment.with_suffix(".html"),
        "figures.html",
        title=f"Room models of {experiment.name}",
        notes=notes,
        blocks=[("Models", model_table(fits), []), ("Held-back data", error_table(fits), charts)],
    )


def _chart(name: str, found: RoomFit) -> Chart:
    data, starts = found.data, found.data.held_back
    ends, seconds = starts + data.horizon, data.slot.seconds
    # Repeats of one run are drawn one after the other.
    steps = np.maximum(np.diff(data.times[ends]) / np.timedelta64(1, "s") / seconds, np.diff(ends))
    points = np.append(0, np.cumsum(np.round(steps))).astype(int)
    shown = points < _MAX_POINTS
    axis = Axis(data.times[ends[0]].astype("datetime64[s]").item(), seconds)

    def line(model: RoomModel | None) -> np.ndarray:
        values = np.full(points[shown][-1] + 1, np.nan)
        T = data.T[ends] + (errors(model, data, starts)[-1] if model else 0)
        values[points[shown]] = T[shown]
        return values

    ahead = f"{format_duration(seconds * data.horizon)} ahead"
    traces = [
        axis.line(line(found.before), f"Unfitted, {ahead}", GREY, line={"dash": "dot"}),
        axis.line(line(None), "Measured" if data.is_measured else "Plant", BLUE),
        axis.line(line(found.fitted), f"Fitted, {ahead}", ORANGE),
    ]
    return Chart(name, "degC", traces)
