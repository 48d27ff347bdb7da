"""The record of the supervisor's plans, taken from the rows as they come."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cosim.components.horizon import Slots
from cosim.errors import listing
from cosim.fmi.model import Array

_HEADINGS = (
    *("time", "cost", "status", "iterations", "seconds"),
    *("unmet_rooms", "unmet_room", "unmet_time", "unmet_pmv"),
    *("power", "ahead_time"),
)
_FIGURES = ("cost", "status", "iterations", "seconds", "power", "ahead")
_OF_ROOMS = ("outside", "outside_at", "T_ahead")
_UNMET = 0.01  # PMV
_SOLVED = {0: "optimal", 1: "acceptable"}
_FAILED = {
    2: "infeasible",
    3: "step too small",
    4: "diverging",
    -1: "maximum iterations exceeded",
    -2: "restoration failed",
    -3: "no step found",
    -13: "invalid number",
}


def plan_variables(room_count: int) -> list[str]:
    """Returns the supervisor's outputs that describe its last plan."""
    rooms = range(1, room_count + 1)
    return [*_FIGURES, *(f"{name}[{j}]" for name in _OF_ROOMS for j in rooms)]


class PlanLog:
    """Counts the plans, and remembers the first that failed or missed a band."""

    def __init__(self, rooms: Sequence[str], slots: Slots) -> None:
        self._rooms, self._slots = rooms, slots
        self.headings = [*_HEADINGS, *(f"{room}.T_ahead" for room in rooms)]
        self.totals: dict[str, Any] = {
            "plans": 0,
            "failures": 0,
            "iterations": 0,
            "seconds": 0.0,
            "unmet": 0,
        }
        self._first_unmet: dict[str, float] = {}
        self._first_failure: str | None = None

    def add(self, times: Array, rows: Array) -> Iterator[list[Any]]:
        """Takes rows of `plan_variables`, and gives one of `headings` for each new plan."""
        period, phase = self._slots.period, self._slots.phase
        ticks = np.rint(times / self._slots.clock.step)
        due = (ticks + phase) % period == 0
        if not self._slots.clock.warm_up:
            due |= ticks == 0
        for time, row in zip(times[due].tolist(), rows[due], strict=True):
            cost, code, iterations, seconds, power, ahead = row[: len(_FIGURES)].tolist()
            outside, at, T_ahead = np.split(row[len(_FIGURES) :], len(_OF_ROOMS))
            unmet, worst = np.flatnonzero(outside > _UNMET), int(outside.argmax())
            status = (_SOLVED | _FAILED).get(int(code), f"IPOPT error {code:.0f}")
            failed = code not in _SOLVED
            counts = (1, failed, int(iterations), seconds, len(unmet) > 0)
            for key, count in zip(self.totals, counts, strict=True):
                self.totals[key] += count
            for j in unmet.tolist():
                self._first_unmet.setdefault(self._rooms[j], at[j])
            if failed and not self._first_failure:
                self._first_failure = f"{self._clock(time)} ({status})"
            named = [self._rooms[worst], at[worst], outside[worst]] if len(unmet) else [None] * 3
            expected = [power, ahead, *T_ahead.tolist()]
            yield [
                time,
                None if failed else cost,
                status,
                int(iterations),
                seconds,
                len(unmet),
                *named,
                *([None] * len(expected) if failed else expected),
            ]

    def _clock(self, time: float) -> str:
        return f"{self._slots.clock.date_at(time):%Y-%m-%d %H:%M}"

    def notes(self) -> Iterator[str]:
        """Yields a note on failed plans, and one on plans that missed a band."""
        if self._first_failure:
            yield f"the first failed plan was at {self._first_failure}"
        if self._first_unmet:
            rooms = (f"{name} at {self._clock(time)}" for name, time in self._first_unmet.items())
            yield (
                f"{self.totals['unmet']} of {self.totals['plans']} plans expected a room outside "
                f"its band or the limits, first {listing(rooms, limit=6)}"
            )
