"""A winter day of scenario 3, by default and from the paper's 15 random starts."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from benchmarks.days import WINTER, command, day
from benchmarks.figure import Figure


def measure(folder: Path) -> Iterator[Figure]:
    default, random = day(WINTER), day(WINTER) | {"control.starts": "random"}
    for keys in (default, random):
        command(folder, keys | {"run.duration": "10min"})  # which builds the FMUs
    # The short runs go on beside the long one, since the machine's speed drifts by the minute.
    with ThreadPoolExecutor(1) as beside:
        pending, quick = beside.submit(command, folder, random), []
        while not pending.done():
            quick.append(command(folder, default))
    slow = pending.result()
    for what, theirs, ours, target in (
        ("planning time", slow.planning, mean(run.planning for run in quick), 60),
        ("whole command", slow.seconds, mean(run.seconds for run in quick), 35),
    ):
        detail = f"{theirs:.0f} s against {ours:.2f} s"
        yield Figure(f"{what}, random starts / default", theirs / ours, detail, at_least=target)
    theirs, ours = (run.result.summary["mpc"]["iterations"] for run in (slow, quick[0]))
    yield Figure("iterations, random starts / default", theirs / ours, f"{theirs} against {ours}")
