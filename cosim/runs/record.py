"""What a run leaves behind: its time series, its plans and the sums for its summary."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from cosim import files
from cosim.building.limits import LimitWatch
from cosim.building.metrics import Metrics
from cosim.building.plans import PlanLog
from cosim.fmi.model import Array
from cosim.master.recorder import unit_name
from cosim.results import folder as layout
from cosim.results.timeseries import csv_text, stored_blocks, timeseries_writer
from cosim.runs.assembly import Assembly

_ROW_GROUP_BYTES = 6_000_000
"""Parquet's writer and reader hold an index of all row groups, so those should be few."""


class Record(ExitStack):
    """Takes the master's rows as they come, so that a run's length costs no memory."""

    def __init__(self, assembly: Assembly) -> None:
        super().__init__()
        columns, building, slots = (
            assembly.system.columns,
            assembly.building,
            assembly.forecasts.slots,
        )
        self._width = len(columns) - assembly.plan_columns
        self._units = {c.name: unit_name(c, assembly.wiring) for c in columns[: self._width]}
        self.metrics = Metrics(building, slots.clock, list(self._units)) if building else None
        self.limits = LimitWatch(building, slots, list(self._units)) if building else None
        self.plans = PlanLog([room.name for room in building.rooms] if building else [], slots)
        self._plans_csv = [csv_text([self.plans.headings])] if assembly.plan_columns else []
        """In parts, as text, which takes far less memory than rows of numbers."""
        self.folder: Path | None = None
        """Where the time series goes while the run lasts. By default a temporary folder."""
        self._pending: list[tuple[Array, Array]] = []
        self._pending_bytes = 0
        self._open_file = ExitStack()
        self._write: Any = None

    def add(self, times: Array, rows: Array) -> None:
        """Takes rows of the system's columns."""
        if self.metrics:
            self.metrics.add(rows)
        if self.limits:
            self.limits.add(times, rows)
        if self._plans_csv and (text := csv_text(self.plans.add(times, rows[:, self._width :]))):
            self._plans_csv.append(text)
        self._pending.append((times, rows[:, : self._width]))
        self._pending_bytes += times.nbytes + rows.nbytes
        if self._pending_bytes >= _ROW_GROUP_BYTES:
            self._write_pending()

    def save(self, folder: Path) -> None:
        """Writes the time series and the plans so far into a result folder."""
        series = self._write_pending()
        self._open_file.close()
        self._write = None
        if folder != self.folder:
            with files.writing(folder / layout.TIMESERIES) as partial:
                shutil.copyfile(series, partial)
        if self._plans_csv:
            with files.writing(folder / layout.PLANS) as partial, partial.open("wb") as file:
                file.writelines(part.encode() for part in self._plans_csv)

    def _write_pending(self) -> Path:
        if self.folder is None:
            self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="cosim-")))
        series = self.folder / layout.TIMESERIES
        if self._write is None:
            self.push(self._open_file)
            self._write = self._open_file.enter_context(timeseries_writer(series, self._units))
            # A Parquet file cannot be appended to, so what was saved before is written again.
            for times, rows in stored_blocks(series) if series.exists() else ():
                self._write(times, rows)
        if self._pending:
            self._write(*map(np.concatenate, zip(*self._pending, strict=True)))
            self._pending, self._pending_bytes = [], 0
        return series
