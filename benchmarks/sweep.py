"""One study on a Dask cluster of one worker, and of two. Only the runs are timed."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from distributed import LocalCluster

from benchmarks.days import ROOT
from benchmarks.figure import Figure
from cosim.study.sweep import sweep

RUNS = 14


def measure(folder: Path) -> Iterator[Figure]:
    def seconds(cluster: LocalCluster, runs: int) -> float:
        study, times = folder / "study.toml", []
        study.write_text(
            f"base = '{ROOT / 'experiments/s1.toml'}'\n"
            f'set.control.baseline = "none"\nvary.run.seed = {list(range(runs))}\n'
        )
        out, address = Path(tempfile.mkdtemp(dir=folder)), cluster.scheduler_address
        tally = sweep(study, out, {}, None, None, address, lambda *_: times.append(perf_counter()))
        if tally.failures:
            raise RuntimeError(tally.failures[0])
        return times[-1] - times[0]

    local = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, **local) as one, LocalCluster(n_workers=2, **local) as two:
        for cluster in (one, two):
            seconds(cluster, 2)  # which builds the FMUs, and starts the processes
        # In this order, a drift in the machine's speed falls on both alike.
        first, second, third, last = (seconds(cluster, RUNS) for cluster in (one, two, two, one))
    alone, together = first + last, second + third
    detail = f"{2 * RUNS} days in {together:.0f} s against {alone:.0f} s"
    yield Figure("throughput, two workers / one", alone / together, detail, at_least=1.7)
