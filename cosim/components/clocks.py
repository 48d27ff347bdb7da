"""A component's own clock, and the steps that an FMU can take."""

from datetime import datetime
from typing import Any

from cosim.errors import InputError
from cosim.experiment.components import ComponentTable
from cosim.experiment.values import format_duration, whole_multiple
from cosim.fmi.package import Package
from cosim.master.clock import Clock


def start_time(table: ComponentTable, clock: Clock) -> float:
    """Returns what the component's clock shows at the run's start, in s."""
    if table.start_time == "year":
        return _seconds_into_year(clock)
    return table.start_time or 0.0


def clock_notes(table: ComponentTable, clock: Clock) -> list[str]:
    """Returns notes on where the clock of an FMU, which may have a calendar of its own, starts."""
    notes = []
    if table.start_time is None and clock.start_is_given and _seconds_into_year(clock):
        notes.append(
            f"its clock starts at 0, and the run on {clock.start:%d %B at %H:%M}. If it has "
            'weather or schedules of its own, set start_time = "year"; if not, start_time = 0 ends '
            "this note"
        )
    if (first := start_time(table, clock) - clock.warm_up) < 0 and clock.warm_up:
        notes.append(f"run.warm_up starts its clock at {first:.10g} s; start_time moves that")
    return notes


def step_notes(package: Package, capabilities: Any, period: float, clock: Clock) -> list[str]:
    """Returns a note if a Co-Simulation FMU with a constant step would prefer another.

    Raises:
        InputError: The FMU cannot take the steps that the run needs.
    """
    internal = float(getattr(capabilities, "fixedInternalStepSize", None) or 0)
    constant = not capabilities.canHandleVariableCommunicationStepSize
    if internal > 0 and not _fits(period, internal):
        raise InputError(
            f"{package.path} steps in multiples of {format_duration(internal)}, and cannot take a "
            f"step of {format_duration(period)}. Change its period, or run.step."
        )
    if (constant or internal > 0) and not whole_multiple(clock.warm_up, internal or period):
        raise InputError(
            f"{package.path} cannot shorten a step, so run.warm_up should be a whole multiple of "
            f"its period, which is {format_duration(period)}."
        )
    preferred = float(getattr(package.description.defaultExperiment, "stepSize", None) or 0)
    if constant and preferred > 0 and not _fits(period, preferred):
        return [
            f"it prefers steps of {format_duration(preferred)}, and gets {format_duration(period)}"
        ]
    return []


def _fits(period: float, step: float) -> bool:
    return period > step / 2 and whole_multiple(period, step)


def _seconds_into_year(clock: Clock) -> float:
    return (clock.start - datetime(clock.start.year, 1, 1)).total_seconds()
