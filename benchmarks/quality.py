"""The default's cost on each problem of a day, against the best of 15 random starts."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

from benchmarks.days import SUMMER, WINTER, Keys, day, mixed_bands, problems_of
from benchmarks.figure import Figure
from cosim.controllers.mpc.planner import Planner

_PRODUCT = {"control.penalty": "product"}
CASES = {
    "winter": day(WINTER),
    "summer": day(SUMMER),
    "winter, mixed bands": day(WINTER) | mixed_bands(WINTER) | _PRODUCT,
    "summer, mixed bands": day(SUMMER) | mixed_bands(SUMMER) | _PRODUCT,
}


def _compare(name: str, keys: Keys, out: Path) -> Figure:
    settings, situations, attempts = problems_of(out, keys)
    structure = replace(settings.structure, starts="random")
    theirs = list(map(Planner(replace(settings, structure=structure)).plan, situations))
    if not all(attempt.succeeded for attempt in (*attempts, *theirs)):
        raise RuntimeError(f"a plan failed in {name}, so its cost is not known")
    ours, best = (sum(attempt.cost for attempt in each) for each in (attempts, theirs))
    detail = f"{(ours - best) / len(attempts):+.4f} kWh a plan"
    limit = 1.001 if name == "summer" else max(1.005, 1 + 0.02 * len(attempts) / best)
    return Figure(f"cost / best of 15, {name}", ours / best, detail, at_most=round(limit, 4))


def measure(folder: Path) -> Iterator[Figure]:
    """Yields the ratio of the costs for each case."""
    with ProcessPoolExecutor() as pool:
        yield from pool.map(_compare, CASES, CASES.values(), [folder / name for name in CASES])
