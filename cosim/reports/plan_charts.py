"""The charts and the table of a run's plans."""

import math
from datetime import datetime, timedelta

import pandas as pd

from cosim.reports.charts import BLUE, GREEN, MAX_POINTS, ORANGE, RED, Axis, Chart
from cosim.reports.overview import Section

_MAX_ROWS = 50


def plan_charts(plans: pd.DataFrame, start: datetime) -> list[Chart]:
    if len(plans) < 2:
        return []
    # The first plan can be off the clock's slots, so they are counted back from the second.
    period = float(plans["time"].diff().iloc[-1])
    stride = math.ceil(len(plans) / MAX_POINTS)
    axis = Axis(start + timedelta(seconds=plans["time"][1] - period), period * stride)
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
    """Successive plans with the same trouble make one row."""

    def clock(time: float) -> str:
        return f"{start + timedelta(seconds=time):%Y-%m-%d %H:%M}"

    troubled = plans[plans["cost"].isna() | (plans["unmet_rooms"] > 0)]
    groups = troubled.groupby(["status", "unmet_room", "unmet_time"], sort=False, dropna=False)
    firsts = groups.head(1).head(_MAX_ROWS).to_dict("records")
    rows = [
        [
            clock(plan["time"]),
            plan["status"],
            *(
                (plan["unmet_room"], clock(plan["unmet_time"]), f"{plan['unmet_pmv']:.2f}")
                if plan["unmet_rooms"]
                else "–––"
            ),
        ]
        for plan in firsts
    ]
    return Section(
        f"{len(troubled)} plans failed or could not keep a band. plans.csv has them all.",
        ["First planned at", "Status", "Room furthest outside", "At", "By, PMV"],
        rows,
    )
