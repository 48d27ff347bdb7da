"""Runs the benchmarks that are named, or all. The status is 1 if a target is missed."""

import os
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

PARTS = (
    "master",
    "speed",
    "planning",
    "quality",
    "dompc",
    "scaling",
    "large",
    "robustness",
    "sweep",
    "reading",
    "year",
    "isolation",
    "stepping",
    "start",
    "native",
)


def main(names: list[str]) -> int:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if unknown := set(names) - set(PARTS):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Known: {', '.join(PARTS)}.")
    if len(names) != 1:
        # A process each, since a child's peak memory starts at its parent's.
        return max(subprocess.call([sys.executable, "-m", "benchmarks", n]) for n in names or PARTS)
    missed = 0
    print(f"\n{names[0]}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for figure in import_module(f"benchmarks.{names[0]}").measure(Path(folder)):
            print(f"  {figure}", flush=True)
            missed += not figure.met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
