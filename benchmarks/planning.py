"""The planning time of a day of scenario 3, against the released version."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.days import SUMMER, WINTER, command, day
from benchmarks.figure import Figure
from benchmarks.released import PRESENT, released

_ROUNDS = 3


def measure(folder: Path) -> Iterator[Figure]:
    versions = PRESENT, released(folder)
    for season, start, target in (("winter", WINTER, 0.5), ("summer", SUMMER, 1)):
        run = partial(command, folder, day(start))
        # Both run at once, since the machine's speed drifts by the minute.
        with ThreadPoolExecutor(len(versions)) as pool:
            rounds = [list(pool.map(run, versions)) for _ in range(_ROUNDS)]
        ours, theirs = (min(r.planning for r in runs) for runs in zip(*rounds, strict=True))
        detail = f"{ours:.2f} s against {theirs:.2f} s"
        yield Figure(f"planning a {season} day / released", ours / theirs, detail, at_most=target)
