"""Seeded days that try to make a plan fail."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import cosim
from benchmarks.days import ROOT, SUMMER, WINTER, Keys, mixed_bands
from benchmarks.figure import Figure

DAYS = 100
EQUIPPED_DAYS = range(1, DAYS, 7)
"""These run again: with thermostats, with a plant's limits, or with both."""
_HEAT_PUMP = {"efficiency": [[-15, 1.5], [7, 3.8]], "carrier": "electricity"}


def own_equipment(random: np.random.Generator) -> Keys:
    """Returns keys that give one zone or both thermostats, with light and wrong models."""
    keys: Keys = {"zones.0.equipment": "thermostats"}
    if random.random() < 0.5:
        keys["zones.1.equipment"] = "thermostats"
    light = {"capacity": 150, "envelope": 0.03, "load": 0.5, "daily_gains": [0.3, -0.2] * 12}
    light |= {"mass_capacity": 20_000, "mass_conductance": 1.0}
    for j in range(5):
        room, capacities = f"zones.0.rooms.{j}", random.choice([0, 0.5, 4, 50], 2).tolist()
        keys[f"{room}.heating"] = {"capacity": capacities[0]} | (_HEAT_PUMP if j % 2 else {})
        keys[f"{room}.cooling"] = {"capacity": capacities[1], "efficiency": 3}
        keys[f"{room}.desks"] = int(random.choice([1, 1, 4, 40]))
        if random.random() < 0.4:
            keys[f"{room}.model"] = light
    return keys


def plant_limits(random: np.random.Generator) -> Keys:
    """Returns keys for limits from loose to impossible, and for prices of moves and peaks."""
    return {
        "ahu.heating_max": float(random.choice([0, 3, 15, 100])),
        "ahu.cooling_max": float(random.choice([0, 3, 15])),
        "ahu.flow_ramp": float(random.choice([0.02, 0.3, 2])),
        "control.move_weight": float(random.choice([0, 0.02, 1])),
        "control.objective": "cost",
        "prices": {"heat": 0.08, "electricity": 0.2, "demand": float(random.choice([0, 0.5, 15]))},
    }


def varied_day(number: int, folder: Path, equipped: bool = False) -> dict[str, float]:
    random = np.random.default_rng(number)
    mean = -25 + 60 * number / (DAYS - 1)
    start = WINTER if mean + random.normal(0, 5) < 15 else SUMMER
    hours, data = np.arange(30), folder / f"day{number}.csv"
    table = {"T": mean - 5 * np.cos((hours - 3) * np.pi / 12), "empty": 0, "full": 1}
    pd.DataFrame(table, pd.date_range(start, periods=len(hours), freq="h", name="time")).to_csv(
        data
    )
    occupancy = [
        {},
        {},
        *({"occupancy.file": data, "occupancy.columns": [c] * 6} for c in ("empty", "full")),
    ]
    out_of_reach = {"zones.0.rooms.0.pmv": [-2.5, -2.4], "zones.0.rooms.1.pmv": [2.0, 2.1]}
    keys = {
        "run.start": start,
        "run.seed": number,
        "run.initial_temperature": float(random.choice([10, 21, 21, 24, 24, 33])),
        "weather.file": data,
        "weather.column": "T",
        **occupancy[number % 4],
        **[{}, mixed_bands(start), out_of_reach][number % 3],
        "ahu.flow_max": [4.5, 4.5, 4.5, 0.8, 0.3][number % 5],
        "control.strategy": str(random.choice(["SA", "SA", "NS", "SU"])),
        "control.penalty": str(random.choice(["linear", "product"])),
        "control.baseline": "none",
        **(own_equipment(random) if equipped and number // 7 % 4 != 1 else {}),
        **(plant_limits(random) if equipped and number // 7 % 4 != 0 else {}),
    }
    out = folder / f"{number}-{equipped}"
    return dict(cosim.run(ROOT / "experiments/s3.toml", out, keys).summary["mpc"])


def failed_plans(numbers: Sequence[int], kind: str, folder: Path, equipped: bool) -> Figure:
    with ProcessPoolExecutor() as pool:
        totals = pool.map(partial(varied_day, folder=folder, equipped=equipped), numbers)
        days = pd.DataFrame(totals, numbers)
    detail = f"of {days['plans'].sum()}; {days['unmet'].sum()} could not keep a band"
    if failed := days.index[days["failures"] > 0].tolist():
        detail += f"; days {failed}"
    return Figure(f"failed plans in {len(days)} {kind}", days["failures"].sum(), detail, at_most=0)


def measure(folder: Path) -> Iterator[Figure]:
    yield failed_plans(range(DAYS), "varied days", folder, equipped=False)
    yield failed_plans(EQUIPPED_DAYS, "days with thermostats or limits", folder, equipped=True)
