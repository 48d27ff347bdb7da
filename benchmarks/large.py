"""A large building's first run, and a large zone. Times are the processor's."""

import os
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from itertools import count, pairwise
from pathlib import Path
from typing import Any

import tomli_w

from benchmarks.figure import Figure
from benchmarks.released import COMMIT, PRESENT, Version, released

Experiment = dict[str, Any]


def building(
    zone_sizes: Iterable[int], strategy: str, equipment: str = "air", walls: bool = False
) -> Experiment:
    """Returns an hour of rooms that all differ in size. Walls join each zone's rooms in a row."""
    numbers, zones = count(), []
    for z, size in enumerate(zone_sizes):
        rooms = [next(numbers) for _ in range(size)]
        zone: dict[str, Any] = {"name": f"z{z}"}
        zone["rooms"] = [{"name": f"r{j}", "size": 1 + j / 1000} for j in rooms]
        if equipment != "air":
            zone["equipment"] = equipment
        if walls:
            pairs = pairwise(f"r{j}" for j in rooms)
            zone["walls"] = [{"between": pair, "conductance": 0.05} for pair in pairs]
        zones.append(zone)
    return {"run": {"duration": "1h"}, "control": {"strategy": strategy}, "zones": zones}


def first_run(folder: Path, experiment: Experiment, version: Version = PRESENT) -> float:
    """Returns the processor seconds of `cosim run` from an empty cache, with the C compiler's."""
    own = Path(tempfile.mkdtemp(dir=folder))
    (own / "building.toml").write_text(tomli_w.dumps(experiment))
    process = subprocess.Popen(
        [*version.cosim, "run", own / "building.toml", "--out", own / "result"],
        stdout=subprocess.DEVNULL,
        env=os.environ | {"COSIM_CACHE": str(own / "cache")},
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"cosim run ended with status {os.waitstatus_to_exitcode(status)}")
    return usage.ru_utime + usage.ru_stime


def measure(folder: Path) -> Iterator[Figure]:
    for equipment in ("air", "thermostats"):
        for walls in (False, True):
            one, many = (
                first_run(folder, building(sizes, "schedule", equipment, walls))
                for sizes in ([2000], [10] * 200)
            )
            what = f"2,000 rooms, {equipment}, {'walls' if walls else 'no walls'}: one zone / 200"
            yield Figure(what, one / many, f"{one:.1f} s against {many:.1f} s", at_most=3)

    old = released(folder)
    for zones, sizes, strategy in (
        ("60 zones of 5", [5] * 60, "schedule"),
        ("zones of 1 to 24", range(1, 25), "schedule"),
        ("60 zones of 5", [5] * 60, "SA"),
    ):
        before, now = (first_run(folder, building(sizes, strategy), v) for v in (old, PRESENT))
        what = f"300 rooms in {zones}, {strategy}: {COMMIT} / present"
        yield Figure(what, before / now, f"{before:.0f} s against {now:.1f} s", at_least=4)
