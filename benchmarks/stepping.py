"""A day of scenario 3 with the caller in place of the supervisor, against `cosim.run`.

There a table gives the same commands. Times are the processor's, as means over rounds that take
turns.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import mean
from time import process_time
from unittest.mock import patch

import numpy as np

import cosim
from benchmarks.days import WINTER, day
from benchmarks.figure import Figure
from benchmarks.released import ROOT
from cosim.master.loop import Master

FILE, ROUNDS = ROOT / "experiments/s3.toml", 9
COMMANDS = {"offices.flow": 0.4, "meeting.flow": 0.2, "ahu.T_supply": 22.0, "ahu.reuse": 0.5}
LOOPS = {
    "steps of 10 min, each after a read": ("10min", True),
    "steps of 30 s": (None, False),
    "steps of 30 s, each after a read": (None, True),
}


def _timed(action: Callable[..., object], *arguments: object) -> float:
    began = process_time()
    action(*arguments)
    return process_time() - began


def _in_run(folder: Path) -> tuple[float, float]:
    """Returns the seconds that `cosim.run` spends on its steps alone, and the energy."""
    names = {f"c{number}": signal for number, signal in enumerate(COMMANDS)}
    row = ",".join(map(str, COMMANDS.values()))
    (folder / "commands.csv").write_text(f"time,{','.join(names)}\n0,{row}\n86400,{row}\n")
    table = {"table": str(folder / "commands.csv"), "outputs": names, "period": "10min"}
    seconds, advance = [], Master.advance
    with patch.object(Master, "advance", lambda *given: seconds.append(_timed(advance, *given))):
        keys = day(WINTER) | {"components.commands": table}
        result = cosim.run(FILE, folder / "out", keys, overwrite=True)
    return sum(seconds), result.summary["energy_kwh"]["total"]


def _loop(simulation: cosim.Simulation, duration: str | None, reads: bool) -> None:
    while not simulation.done:
        if reads:
            simulation.read("office1.T")
        simulation.step(COMMANDS, duration)


def measure(folder: Path) -> Iterator[Figure]:
    times: dict[str, list[float]] = {what: [] for what in ("run", "reset", *LOOPS)}
    with cosim.Simulation(FILE, list(COMMANDS), day(WINTER)) as simulation:
        for _ in range(ROUNDS):
            seconds, energy = _in_run(folder)
            times["run"].append(seconds)
            for what, loop in LOOPS.items():
                times[what].append(_timed(_loop, simulation, *loop))
                np.testing.assert_allclose(simulation.totals["energy_kwh"], energy, rtol=1e-9)
                times["reset"].append(_timed(simulation.reset))
    run = mean(times["run"])
    for what, target in (dict.fromkeys(LOOPS, 1.5) | {"reset": 0.1}).items():
        own = mean(times[what])
        detail = f"{own * 1e3:.0f} ms against {run * 1e3:.0f} ms"
        yield Figure(f"{what} / a day's steps in cosim.run", own / run, detail, at_most=target)
