"""The whole of `cosim run` for six C FMUs over 30 days: isolated, against in process."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from benchmarks.figure import Figure
from benchmarks.released import PRESENT
from cosim.export.modelica.frontend import ModelSource, spot_package
from cosim.export.modelica_fmu import export_modelica

THERMOSTAT = """
import cosim

class Thermostat(cosim.Controller):
    T, heater = cosim.Input(), cosim.Output()

    def step(self, time, length):
        self.heater = float(self.T < 290)
"""


def _experiment(folder: Path, isolate: bool, controller_period: str | None) -> Path:
    desk, room = (
        str(export_modelica(ModelSource(f"Spot.{name}", (spot_package(),)), name))
        for name in ("SpotRegion", "Room")
    )
    tables: dict[str, Any] = {}
    for j in range(3):
        heater = "thermostat.heater" if controller_period else 1.0
        inputs = {"T_outdoor": 263.15, "Q_flow_spot": f"desk{j}.Q_flow_room"}
        tables[f"desk{j}"] = {"fmu": desk, "isolate": isolate, "inputs": {"heater": heater}}
        tables[f"room{j}"] = {"fmu": room, "isolate": isolate, "inputs": inputs}
    if controller_period:
        (folder / "thermostat.py").write_text(THERMOSTAT)
        keys = {"inputs": {"T": "room0.T"}, "period": controller_period}
        tables["thermostat"] = {"controller": "thermostat.py", **keys}
    run = {"duration": "30d", "step": "30s"}
    (folder / "six.toml").write_text(tomli_w.dumps({"run": run, "components": tables}))
    return folder / "six.toml"


def _run(file: Path, out: Path, *flags: str) -> tuple[float, float]:
    """Returns the seconds by the wall clock, and those of the processor in all processes."""
    began, arguments = perf_counter(), ["run", file, "--out", out, "--overwrite", *flags]
    process = subprocess.Popen([*PRESENT.cosim, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert not status
    return perf_counter() - began, usage.ru_utime + usage.ru_stime


def measure(folder: Path) -> Iterator[Figure]:
    _run(_experiment(folder, False, "30s"), folder / "first", "--set=run.duration=30s")
    for what, period, target in (
        ("alone", None, {"at_most": 2}),
        ("with a Python controller every 10 min", "10min", {"at_most": 2}),
        ("with a Python controller in every step", "30s", {}),
    ):
        outs = [folder / "isolated", folder / "in process"]
        # In this order, a drift of the machine's speed falls on both alike.
        runs = [_run(_experiment(folder, not side, period), outs[side]) for side in (0, 1, 1, 0)]
        isolated, here = np.mean(runs[::3], axis=0), np.mean(runs[1:3], axis=0)
        assert pd.DataFrame.equals(*(pd.read_parquet(out / "timeseries.parquet") for out in outs))
        for clock, slow, fast in zip(("wall clock", "processor"), isolated, here, strict=True):
            detail = f"{slow:.1f} s against {fast:.1f} s"
            yield Figure(f"six FMUs {what}, {clock}", slow / fast, detail, **target)
