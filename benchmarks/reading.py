"""A year of occupancy at 30 s for 60 rooms, against pandas reading the same file."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

from benchmarks.figure import Figure
from cosim.inputs.occupancy import OccupancyReading, read_occupancy
from cosim.inputs.series import DAY, Window


def measure(folder: Path) -> Iterator[Figure]:
    start, path, rooms = datetime(2013, 1, 1), folder / "year.csv", [f"room{n}" for n in range(60)]
    quarters = np.random.default_rng(0).integers(0, 2, (365 * 96, len(rooms)), dtype=np.int8)
    times = pd.date_range(start, periods=365 * 2880, freq="30s", name="time")
    pd.DataFrame(quarters.repeat(30, axis=0), times, rooms).to_csv(path)
    began = perf_counter()
    read_occupancy(path, Window(start, 365 * DAY, 0), OccupancyReading("occupancy"), rooms)
    ours, began = perf_counter() - began, perf_counter()
    pd.read_csv(path, parse_dates=["time"])
    plain = perf_counter() - began
    yield Figure(
        "time to load, against pandas.read_csv", ours / plain, f"{ours:.1f} s against {plain:.1f} s"
    )
