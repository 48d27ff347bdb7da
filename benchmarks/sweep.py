"""One study on a Dask cluster of one worker, and of two."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from distributed import LocalCluster

from benchmarks.days import ROOT
from benchmarks.figure import Figure

RUNS = 24


def measure(folder: Path) -> Iterator[Figure]:
    def seconds(address: str, runs: int) -> float:
        study, out = folder / "study.toml", folder / f"out{len(list(folder.iterdir()))}"
        study.write_text(
            f"base = '{ROOT / 'experiments/s1.toml'}'\n"
            f'set.control.baseline = "none"\nvary.run.seed = {list(range(runs))}\n'
        )
        command = [
            sys.executable,
            "-m",
            "cosim",
            "sweep",
            study,
            "--out",
            out,
            "--scheduler",
            address,
        ]
        began = perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return perf_counter() - began

    times = []
    for workers in (1, 2):
        with LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            seconds(cluster.scheduler_address, workers)  # which builds the FMUs, and starts up
            times.append(seconds(cluster.scheduler_address, RUNS))
    detail = f"{RUNS} days in {times[1]:.0f} s against {times[0]:.0f} s"
    yield Figure("throughput, two workers / one", times[0] / times[1], detail, at_least=1.7)
