"""The charts that hold the plans' predictions against what happened."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from cosim.fmi.model import Array
from cosim.reports.charts import BLUE, ORANGE, PALETTE, Chart, Recording, Trace
from cosim.reports.overview import USES
from cosim.reports.plan_charts import plan_axis
from cosim.results.folder import Result

_DOTTED = {"dash": "dot"}


def prediction_charts(result: Result, run: Recording) -> list[Chart]:
    """Draws the planned and the drawn power, and the errors of the predicted temperatures."""
    plans, summary = result.plans, result.summary
    if plans is None or "power" not in plans or plans["power"].count() < 2:
        return []
    step, start = summary["step_seconds"], datetime.fromisoformat(summary["start"])
    axis, stride = plan_axis(plans, start)
    firsts = np.rint(plans["time"].to_numpy() / step).astype(int)
    drawn = run.means(firsts, *(f"power.{use}" for use in USES))
    lines = [
        axis.line(_thinned(drawn, stride), "Drawn", BLUE, held=True),
        axis.line(_thinned(plans["power"], stride), "Planned", ORANGE, held=True, line=_DOTTED),
    ]
    chart = Chart("Power in each plan's first slot", "kW", lines)
    return [chart, *_temperatures(plans, list(summary["rooms"]), run, start, step)]


def _temperatures(
    plans: pd.DataFrame, rooms: list[str], run: Recording, start: datetime, step: float
) -> list[Chart]:
    """Draws the rooms that are predicted worst, at the times that the predictions are for."""
    rows = np.rint(plans["ahead_time"] / step)
    due = (rows < run.rows).to_numpy()
    if not due.any():
        return []
    actual = pd.DataFrame(np.nan, plans.index, rooms)
    for room in rooms:
        actual.loc[due, room] = run.at(np.asarray(rows[due], int), f"{room}.T")
    predicted = plans[[f"{room}.T_ahead" for room in rooms]].set_axis(rooms, axis="columns")
    errors = predicted - actual
    rmse = np.sqrt((errors**2).mean()).sort_values(ascending=False)

    lead = float((plans["ahead_time"] - plans["time"]).max())
    axis, stride = plan_axis(plans, start + timedelta(seconds=lead))
    kept = slice(np.flatnonzero(due)[-1] + 1)

    def line(values: pd.Series, label: str, colour: str, dash: str = "solid") -> Trace:
        return axis.line(_thinned(values[kept], stride), label, colour, line={"dash": dash})

    worst, before = rmse.index[0], f"{lead / 60:.0f} min before"
    return [
        Chart(
            f"{worst}, the room predicted worst" if len(rooms) > 1 else worst,
            "degC",
            [
                line(actual[worst], "Room", BLUE),
                line(predicted[worst], f"Planned {before}", ORANGE, dash="dot"),
            ],
        ),
        Chart(
            f"Temperature planned {before}, less the room's",
            "K",
            [
                line(errors[room], f"{room}, RMSE {rmse[room]:.2f} K", colour)
                for room, colour in zip(rmse.index, PALETTE, strict=False)
            ],
        ),
    ]


def _thinned(values: Array | pd.Series, stride: int) -> Array:
    """Returns the mean of each `stride` values, without those of failed plans."""
    return np.asarray(pd.Series(values).groupby(np.arange(len(values)) // stride).mean())
