"""Compares a run with a stored one."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cosim.check.rules import Verdict, moment
from cosim.errors import listing
from cosim.experiment.checks import Check
from cosim.reports.comparison import overlay
from cosim.reports.page import Block, write_page
from cosim.results.folder import Result, single_values

# They tell of the machine and of the solver's path, and not of the result.
_NOT_COMPARED = ("mpc.seconds", "mpc.iterations")
_MAX_CHARTS = 12


class _FirstDifference(NamedTuple):
    row: int
    signal: str
    message: str


class Difference:
    """How a run differs from its reference, beyond the tolerances of `[check]`."""

    def __init__(self, result: Result, reference: Result, check: Check) -> None:
        self._result, self._reference, self._check = result, reference, check
        self._mismatch = self._layout_mismatch()
        self._firsts = (
            [] if self._mismatch else sorted(self._first_differences(), key=lambda first: first.row)
        )

    def _tolerance(self, name: str, magnitude: float) -> float:
        for pattern, tolerance in self._check.tolerances.items():
            if name == pattern or fnmatchcase(name, pattern):
                return tolerance
        return self._check.atol + self._check.rtol * magnitude

    def _layout_mismatch(self) -> str | None:
        """Says why the runs cannot be compared, if so. A signal that is new is no mismatch."""
        own, stored = self._result, self._reference
        if lost := [name for name in stored.units if name not in own.units]:
            return f"the run lacks {listing(lost)}"
        for name, unit in stored.units.items():
            if own.units[name] != unit:
                return f"{name} is in {own.units[name] or 'no unit'}, and was in {unit or 'none'}"
        spans = [
            f"{s['steps']} steps of {s['step_seconds']:g} s from {s['start']}"
            for s in (own.summary, stored.summary)
        ]
        return None if spans[0] == spans[1] else f"the run has {spans[0]}, the reference {spans[1]}"

    def _first_differences(self) -> Iterator[_FirstDifference]:
        for name, column in self._reference.timeseries.items():
            own, stored = self._result.timeseries[name].to_numpy(), column.to_numpy()
            allowed = self._tolerance(str(name), np.abs(stored).max(initial=0))
            close = np.abs(own - stored) <= allowed  # false for a NaN too
            if not close.all():
                row = int(close.argmin())
                values = f"{own[row]:.8g} against {stored[row]:.8g} ± {allowed:.2g}"
                yield _FirstDifference(
                    row,
                    str(name),
                    f"{name} differs first, at {moment(self._result, row)}: {values}",
                )

    def verdicts(self) -> Iterator[Verdict]:
        """Yields one verdict on the signals, and one on the summary's figures."""
        failure = self._mismatch
        if self._firsts:
            failure = f"{self._firsts[0].message}; {len(self._firsts)} signals differ in all"
        yield Verdict("signals against the reference", failure)
        figures, differing = single_values(self._result.summary), []
        for name, stored in single_values(self._reference.summary).items():
            own = figures.get(name)
            if isinstance(stored, int | float) and isinstance(own, int | float):
                if name not in _NOT_COMPARED and abs(own - stored) > self._tolerance(
                    name, abs(stored)
                ):
                    differing.append(f"{name} is {own:.8g} against {stored:.8g}")
            elif own != stored:
                differing.append(f"{name} is {own} against {stored}")
        yield Verdict("summary against the reference", listing(differing, limit=3) or None)

    def block(self, heading: str) -> Block:
        """Draws the signals that differ, earliest first, with a mark where each begins to."""
        runs = (self._reference, self._result)
        charts = [
            overlay(name, runs, ("reference", "this run"), name)
            for _, name, _ in self._firsts[:_MAX_CHARTS]
        ]
        for chart, (row, _, _) in zip(charts, self._firsts, strict=False):
            time = float(self._result.timeseries["time"][row])
            mark = {"type": "line", "x0": time, "x1": time, "yref": "paper", "y0": 0, "y1": 1}
            chart.layout["shapes"] = [mark | {"line": {"width": 1, "dash": "dot"}}]
        return heading, None, charts


def write_differences(path: Path, name: str, verdicts: list[Verdict], blocks: list[Block]) -> None:
    """Writes a page with the failures, and the charts of the signals that differ."""
    notes = [f"{verdict.name}: {verdict.failure}" for verdict in verdicts if verdict.failure]
    notes.append("Signals are in the order in which they part. A dotted line marks where.")
    blocks = [(heading, table, charts) for heading, table, charts in blocks if charts]
    write_page(
        path, "figures.html", title=f"{name} against its reference", notes=notes, blocks=blocks
    )
