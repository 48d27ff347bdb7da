"""One study on one worker and on two, with Dask and without. Only the runs are timed."""

import math
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter

from distributed import LocalCluster

from benchmarks.days import ROOT
from benchmarks.figure import Figure
from cosim.study.sweep import sweep

RUNS = 24


def _seconds(folder: Path, cores: int, address: str | None = None, runs: int = RUNS) -> float:
    study, times = folder / "study.toml", []
    study.write_text(
        f"base = '{ROOT / 'experiments/s1.toml'}'\n"
        f'set.control.baseline = "none"\nvary.run.seed = {list(range(runs))}\n'
    )
    out = Path(tempfile.mkdtemp(dir=folder))
    tally = sweep(study, out, {}, None, cores, address, lambda *_: times.append(perf_counter()))
    if tally.failures:
        raise RuntimeError(tally.failures[0])
    return times[-1] - times[0]


def _with_dask(folder: Path, workers: int) -> float:
    """One cluster at a time, since even an idle one takes a tenth of a core."""
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=workers, threads_per_worker=1, **loopback) as cluster:
        _seconds(folder, workers, cluster.scheduler_address, workers)  # starts the processes
        return _seconds(folder, workers, cluster.scheduler_address)


def _gain(name: str, seconds: Callable[[int], float], at_least: float = -math.inf) -> Figure:
    # In this order, a drift in the machine's speed falls on both alike.
    first, second, third, last = map(seconds, (1, 2, 2, 1))
    alone, together = first + last, second + third
    detail = f"{2 * RUNS} days in {together:.0f} s against {alone:.0f} s"
    return Figure(f"throughput, {name}", alone / together, detail, at_least=at_least)


def measure(folder: Path) -> Iterator[Figure]:
    yield _gain("two Dask workers / one", partial(_with_dask, folder), at_least=1.7)
    yield _gain("two local processes / one", partial(_seconds, folder))
