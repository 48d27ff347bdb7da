"""How long commands take before they get to work, against the released version."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from benchmarks.figure import Figure
from benchmarks.released import COMMIT, PRESENT, Version, released

ROUNDS = 9


def _processor_seconds(version: Version, arguments: list[str]) -> float:
    process = subprocess.Popen(
        [*version.cosim, *arguments], cwd=version.root, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert not status
    return usage.ru_utime + usage.ru_stime


def measure(folder: Path) -> Iterator[Figure]:
    versions = PRESENT, released(folder)
    run = ["run", "experiments/s3.toml", f"--out={folder / 'out'}", "--overwrite"]
    for what, arguments in (
        ("cosim --help", ["--help"]),
        ("the default run, cut to one step", [*run, "--set=run.duration=30s"]),
    ):
        rounds = [[_processor_seconds(v, arguments) for v in versions] for _ in range(ROUNDS)]
        ours, theirs = map(mean, zip(*rounds[1:], strict=True))  # the first builds the FMUs
        detail = f"{ours:.2f} s against {theirs:.2f} s"
        yield Figure(f"{what} / {COMMIT}", ours / theirs, detail, at_most=1.05)
