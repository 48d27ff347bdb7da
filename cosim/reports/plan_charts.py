"""The charts and the table of a run's plans."""

import math
from collections.abc import Hashable, Mapping
from datetime import datetime, timedelta
from typing import Any

import pandas as pd

from cosim.reports.charts import BLUE, GREEN, MAX_POINTS, ORANGE, RED, Axis, Chart
from cosim.reports.overview import Section

_MAX_ROWS = 50


def plan_axis(plans: pd.DataFrame, start: datetime) -> tuple[Axis, int]:
    """Returns the axis of two or more plans, and how many of them make one of its points."""
    # The first plan can be off the clock's slots, so they are counted back from the second.
    period = float(plans["time"].diff().iloc[-1])
    stride = math.ceil(len(plans) / MAX_POINTS)
    return Axis(start + timedelta(seconds=plans["time"][1] - period), period * stride), stride


def plan_charts(plans: pd.DataFrame, start: datetime) -> list[Chart]:
    """Draws each plan's cost, largest expected discomfort, iterations and time."""
    if len(plans) < 2:
        return []
    axis, stride = plan_axis(plans, start)
    figures = plans[["cost", "iterations", "seconds", "unmet_pmv"]].fillna({"unmet_pmv": 0})
    largest = figures.groupby(plans.index // stride).max()
    statuses = ", ".join(f"{n} {status}" for status, n in plans["status"].value_counts().items())
    return [
        Chart(title, unit, [axis.line(largest[column].to_numpy(), label, colour, held=True)])
        for title, unit, column, label, colour in (
            ("Cost of each plan", "", "cost", "Objective over the horizon, with penalty", BLUE),
            ("Largest distance outside a band", "PMV", "unmet_pmv", "As planned", RED),
            ("Solver iterations", "", "iterations", statuses, GREEN),
            ("Planning time", "s", "seconds", "Wall clock", ORANGE),
        )
    ]


def troubled_plans(plans: pd.DataFrame, start: datetime) -> Section:
    """Lists the plans that failed or expected to miss a band, with one row for each trouble."""

    def clock(time: float) -> str:
        return f"{start + timedelta(seconds=time):%Y-%m-%d %H:%M}"

    def cells(plan: Mapping[Hashable, Any]) -> list[str]:
        miss = ["–", "–", "–"]
        if plan["unmet_rooms"]:
            miss = [plan["unmet_room"], clock(plan["unmet_time"]), f"{plan['unmet_pmv']:.2f}"]
        return [clock(plan["time"]), plan["status"], *miss]

    troubled = plans[plans["cost"].isna() | (plans["unmet_rooms"] > 0)]
    groups = troubled.groupby(["status", "unmet_room", "unmet_time"], sort=False, dropna=False)
    rows = [cells(plan) for plan in groups.head(1).head(_MAX_ROWS).to_dict("records")]
    return Section(
        f"{len(troubled)} plans failed or could not keep a band. plans.csv has them all.",
        ["First planned at", "Status", "Room furthest outside", "At", "By, PMV"],
        rows,
    )
