"""What must hold in any run, and what an experiment expects of its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from cosim.errors import suggest
from cosim.experiment.schema import Experiment
from cosim.results.folder import Result, single_values

_ROUNDING = 1e-6
Range = tuple[str, float, float]


@dataclass(frozen=True)
class Verdict:
    """The outcome of one check. `failure` says what is wrong, and is None if the check holds."""

    name: str
    failure: str | None = None


def moment(result: Result, row: int) -> str:
    """Formats the time of a row in seconds, and for a building by the clock too."""
    seconds = float(result.timeseries["time"][row])
    clock = datetime.fromisoformat(result.summary["start"]) + timedelta(seconds=seconds)
    if "rooms" not in result.summary:
        return f"{seconds:.10g} s"
    return f"{seconds:.10g} s ({clock:%Y-%m-%d %H:%M:%S})"


def invariants(experiment: Experiment, result: Result) -> Iterator[Verdict]:
    """Checks what must hold in any run: finite values, limits, the supply's hold and the plans."""
    infinite = np.argwhere(~np.isfinite(result.timeseries.to_numpy()))
    failures = (
        f"{result.timeseries.columns[j]} is not finite at {moment(result, i)}" for i, j in infinite
    )
    yield Verdict("finite values", next(failures, None))
    if not experiment.zones:
        return
    yield Verdict("limits", _first_outside(result, list(_limits(experiment))))
    if "ahu.T_supply" in result.units:
        yield Verdict("supply temperature held", _moved_supply(experiment, result))
    mpc = result.summary["mpc"]
    yield Verdict(
        "plans", f"{mpc['failures']} of {mpc['plans']} failed" if mpc["failures"] else None
    )


def _limits(experiment: Experiment) -> Iterator[Range]:
    ahu, margin = experiment.ahu, experiment.check.margin
    if on_air := [zone.name for zone in experiment.zones if zone.equipment == "air"]:
        yield "ahu.T_supply", ahu.supply_min, ahu.supply_max
        yield "ahu.reuse", 0, ahu.reuse_max
        for name in ("ahu", *on_air):
            yield f"{name}.flow", 0, ahu.flow_max
    # A room that starts outside the limits needs time to get in.
    for room in experiment.rooms:
        allowed = (*(room.limits or experiment.comfort.limits), experiment.run.initial_temperature)
        yield f"{room.name}.T", min(allowed) - margin, max(allowed) + margin
        yield f"{room.name}.heater", 0, 1
        yield f"{room.name}.fan", 0, experiment.spot.fan_max


def _first_outside(result: Result, ranges: list[Range]) -> str | None:
    found = []
    for signal, low, high in ranges:
        values = result.timeseries[signal].to_numpy()
        outside = (values < low - _ROUNDING) | (values > high + _ROUNDING)
        if outside.any():
            row = int(outside.argmax())
            text = f"{signal} is {values[row]:.6g} at {moment(result, row)}"
            found.append((row, f"{text}, {_beyond(values[row], low, high)}"))
    return min(found, key=lambda item: item[0])[1] if found else None


def _beyond(value: float, low: float, high: float) -> str:
    return f"below {low:g}" if value < low else f"above {high:g}"


def _moved_supply(experiment: Experiment, result: Result) -> str | None:
    table = result.timeseries
    hold = (experiment.start_clock + table["time"] + _ROUNDING) // experiment.ahu.supply_hold
    moved = (table["ahu.T_supply"].diff().abs() > _ROUNDING) & (hold.diff() == 0)
    return f"ahu.T_supply moves at {moment(result, int(moved.argmax()))}" if moved.any() else None


def expectations(experiment: Experiment, result: Result) -> Iterator[Verdict]:
    """Checks each entry of `[expect]` against a summary figure, or every sample of a signal."""
    figures = single_values(result.summary)
    for name, expected in experiment.expect.items():
        low = -np.inf if expected.min is None else expected.min
        high = np.inf if expected.max is None else expected.max
        value = figures.get(name)
        if name in result.units:
            failure = _first_outside(result, [(name, low, high)])
        elif isinstance(value, int | float):
            failure = (
                None if low <= value <= high else f"it is {value:.6g}, {_beyond(value, low, high)}"
            )
        else:
            known = [
                *(key for key, v in figures.items() if isinstance(v, int | float)),
                *result.units,
            ]
            failure = f"the run has no such figure or signal. {suggest(name, known)}"
        yield Verdict(f"expect {name}", failure)
