"""More rooms, and more days."""

from collections.abc import Iterator
from pathlib import Path

import tomli_w

from benchmarks.days import WINTER, Keys, Measured, command, day, offices
from benchmarks.figure import Figure

_SLOT = 600


def _two_thousand_rooms(folder: Path, equipment: str) -> Iterator[Figure]:
    keys = offices(200, f"{WINTER}T08:00", size=10) | {"run.duration": "2h"}
    keys["zones"] = [zone | {"equipment": equipment} for zone in keys["zones"]]
    (file := folder / "rooms.toml").write_text(tomli_w.dumps({"zones": keys.pop("zones")}))
    run, what = command(folder, keys, file=file), f"2,000 rooms, {equipment}"
    assert run.result.plans is not None
    seconds = run.result.plans["seconds"]
    detail = f"{seconds.max():.0f} s, the median {seconds.median():.0f} s"
    detail += f", the whole command {run.seconds:.0f} s"
    yield Figure(f"{what}: slowest plan / slot", seconds.max() / _SLOT, detail, at_most=0.1)
    yield Figure(f"{what}: failed plans", run.result.summary["mpc"]["failures"], at_most=0)
    yield Figure(f"{what}: peak memory in GB", run.peak_gigabytes, at_most=4)


def measure(folder: Path) -> Iterator[Figure]:
    def with_cached_fmus(keys: Keys) -> Measured:
        command(folder, keys | {"run.duration": "30s"})
        return command(folder, keys)

    few, many = (with_cached_fmus(offices(zones, WINTER)) for zones in (1, 10))
    for what, small, large in (
        ("whole command", few.seconds, many.seconds),
        ("planning time", few.planning, many.planning),
    ):
        detail = f"{large:.1f} s against {small:.1f} s"
        yield Figure(f"{what}, 50 rooms / 5", large / small, detail, at_most=20)

    for equipment in ("air", "thermostats"):
        yield from _two_thousand_rooms(folder, equipment)

    short, long = (with_cached_fmus(day(WINTER) | {"run.duration": d}) for d in ("3d", "30d"))
    detail = f"{long.seconds:.0f} s against {short.seconds:.0f} s"
    yield Figure("time, 30 days / 3", long.seconds / short.seconds, detail, at_most=11)
    detail = f"{long.peak_gigabytes:.2f} GB against {short.peak_gigabytes:.2f} GB"
    yield Figure(
        "peak memory, 30 days / 3", long.peak_gigabytes / short.peak_gigabytes, detail, at_most=1.15
    )
