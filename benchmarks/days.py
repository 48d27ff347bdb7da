"""The days and buildings that the benchmarks share, and two ways to run them."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

import cosim
from benchmarks.released import PRESENT, ROOT, Version
from cosim.controllers.mpc.planner import Attempt, Planner
from cosim.controllers.mpc.settings import Settings
from cosim.controllers.mpc.situation import Situation

_DATA = Path(os.environ.get("COSIM_DATA", ROOT.parent / "shared" / "data"))
MEASURED = _DATA.is_dir()
_DESKS = ["o1_1", "o1_2", "o1_3", "o3", "o4", "o1_4", "o1_5"]
WINTER, SUMMER = "2013-01-15", "2013-08-19"
_BANDS = {
    WINTER: [[-0.4, -0.16], [-0.29, -0.04], [-0.16, 0.08], [-0.04, 0.21], [0.08, 0.33]],
    SUMMER: [[-0.92, -0.56], [-0.74, -0.37], [-0.56, -0.19], [-0.37, 0], [-0.19, 0.18]],
}
Keys = dict[str, Any]


def day(start: str, columns: list[str] | None = None) -> Keys:
    """Returns the keys of scenario 3 under SA, on measured data where that is present."""
    keys: Keys = {"run.start": start, "control.baseline": "none"}
    if MEASURED:
        keys["weather.file"] = str(_DATA / "weather/london_ontario.epw")
        keys["occupancy.file"] = str(_DATA / "occupancy/vienna_2013.csv")
        keys["occupancy.columns"] = columns or [*_DESKS[:5], "ki"]
    return keys


def mixed_bands(season: str) -> Keys:
    """Returns the keys that give the five offices the paper's different bands."""
    return {f"zones.0.rooms.{j}.pmv": band for j, band in enumerate(_BANDS[season])}


def offices(zones: int, start: str, size: int = 5) -> Keys:
    """Returns the keys of zones of `size` offices, and an air handler that grows with them."""
    return day(start, [_DESKS[room % len(_DESKS)] for room in range(size * zones)]) | {
        "zones": [
            {
                "name": f"zone{z}",
                "rooms": [{"name": f"room{z}_{j}", "spot": True} for j in range(size)],
            }
            for z in range(zones)
        ],
        "ahu.flow_max": 0.9 * size * zones,
        "ahu.fan_coefficient": 0.094 * 5 / (size * zones),
    }


@dataclass(frozen=True)
class Measured:
    """A run's result, wall-clock time, peak memory and processor time."""

    result: cosim.Result
    seconds: float
    peak_gigabytes: float
    processor_seconds: float

    @property
    def planning(self) -> float:
        """The seconds that the supervisor spent on its plans."""
        return float(self.result.summary["mpc"]["seconds"])


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)


def command(
    folder: Path, keys: Keys, version: Version = PRESENT, file: Path | None = None
) -> Measured:
    """Measures the whole of `cosim run`, in a process of its own. The file is S3 unless given."""
    out = Path(tempfile.mkdtemp(dir=folder))
    arguments = [*version.cosim, "run", file or version.root / "experiments/s3.toml", "--out", out]
    arguments += [f"--set={key}={_toml(value)}" for key, value in keys.items()]
    began = perf_counter()
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"cosim run ended with status {os.waitstatus_to_exitcode(status)}")
    seconds, gigabytes = perf_counter() - began, usage.ru_maxrss * 1024 / 1e9
    return Measured(cosim.Result(out), seconds, gigabytes, usage.ru_utime + usage.ru_stime)


def problems_of(out: Path, keys: Keys) -> tuple[Settings, list[Situation], list[Attempt]]:
    """Returns the supervisor's settings, and the situation and outcome of each plan of a run."""
    met, plan = [], Planner.plan

    def recording(planner: Planner, now: Situation) -> Attempt:
        met.append((planner.settings, now, plan(planner, now)))
        return met[-1][2]

    with patch.object(Planner, "plan", recording):
        cosim.run(ROOT / "experiments/s3.toml", out, keys | {"control.interface": "direct"})
    settings, situations, attempts = zip(*met, strict=True)
    return settings[0], list(situations), list(attempts)
