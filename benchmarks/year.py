"""A year of scenario 3 under SA, with comfort by the calendar and with its report."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.days import Measured, command, day
from benchmarks.figure import Figure

DAYS, FEW_DAYS = 365, 30


def _besides_planning(run: Measured) -> float:
    """Returns the processor time that was not spent on plans, whose effort follows the season."""
    return run.processor_seconds * (1 - run.planning / run.seconds)


def measure(folder: Path) -> Iterator[Figure]:
    keys = day("2013-01-01") | {"comfort.season": "calendar"}
    _, month, year = (
        command(folder, keys | {"run.duration": duration})
        for duration in ("30s", f"{FEW_DAYS}d", f"{DAYS}d")  # the first builds the FMUs
    )
    plans = year.result.summary["mpc"]
    yield Figure("failed plans", plans["failures"], f"of {plans['plans']}", at_most=0)
    for what, long, short in (
        ("processor time a day", year.processor_seconds, month.processor_seconds),
        ("the same, besides planning", _besides_planning(year), _besides_planning(month)),
    ):
        ratio, detail = (long / DAYS) / (short / FEW_DAYS), f"{long:.0f} s against {short:.0f} s"
        target = {"at_most": 1.2} if "besides" in what else {}
        yield Figure(f"{what}, a year / {FEW_DAYS} days", ratio, detail, **target)
    long, short = year.peak_gigabytes, month.peak_gigabytes
    detail = f"{long:.2f} GB against {short:.2f} GB"
    yield Figure(f"peak memory, a year / {FEW_DAYS} days", long / short, detail, at_most=1.2)
    yield Figure("report in MB", (year.result.folder / "report.html").stat().st_size / 1e6)
