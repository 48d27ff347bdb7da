"""A drafted office under `native`, against plain EnergyPlus on the file that the run prepared."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from benchmarks.figure import Figure
from benchmarks.offices import DATA, OFFICES, WEATHER, command
from cosim.energyplus.engine import find_engine

_PLAIN = """
import sys
from pyenergyplus.api import EnergyPlusAPI
api = EnergyPlusAPI()
sys.exit(api.runtime.run_energyplus(api.state_manager.new_state(), sys.argv[1:]))
"""
# The duration, `run.step` and the rounds. A draft steps by the minute, and its engine by ten.
_CASES = (("5d", "1min", 3), ("90d", "1min", 1), ("90d", "10min", 2))


def _under_native(folder: Path, duration: str, step: str) -> float:
    keys = {"control.strategy": "native", "control.baseline": "none"}
    keys |= {"run.duration": duration, "run.step": step}
    options = [f"--set={key}={value}" for key, value in keys.items()]
    began = perf_counter()
    command("run", folder / "building.toml", "--out", folder / "result", "--overwrite", *options)
    return perf_counter() - began


def _plain(folder: Path) -> float:
    prepared = folder / "result/components/energyplus/in.idf"
    began = perf_counter()
    subprocess.run(
        [sys.executable, "-c", _PLAIN, "-w", WEATHER["Chicago"], "-d", folder / "plain", prepared],
        env=os.environ | {"PYTHONPATH": str(find_engine().folder)},
        check=True,
        capture_output=True,
    )
    return perf_counter() - began


def measure(folder: Path) -> Iterator[Figure]:
    for size, name in OFFICES.items():
        own = folder / size
        command("init", own, "--from", DATA / "model" / name, "--weather", WEATHER["Chicago"])
        for duration, step, count in _CASES:
            rounds = [(_under_native(own, duration, step), _plain(own)) for _ in range(count)]
            ours, plain = map(min, zip(*rounds, strict=True))
            detail = f"{ours:.1f} s against {plain:.1f} s"
            what = f"{size} office, {duration} by {step} / plain"
            yield Figure(what, ours / plain, detail, at_most=1.5)
