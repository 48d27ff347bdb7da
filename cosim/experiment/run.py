"""The `[run]` table."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from cosim.experiment.values import Celsius, ClockTime, Compiler, Duration, DurationOrZero, Table


class Run(Table):
    """When the run starts, how long it lasts, and how it steps."""

    start: ClockTime = datetime(2013, 1, 15)
    """Local clock time of the first step. In summer the default is 2013-07-16."""
    duration: Duration = 86400.0
    """Length of the run, a whole number of steps."""
    step: Duration = 30.0
    """The master's base step."""
    warm_up: DurationOrZero = 0.0
    """How long is simulated before `start`. It is not recorded, and counts in no figure."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """Seed of the generated weather and occupancy, and of all else that is random."""
    initial_temperature: Celsius = 21.0
    """Of every room when the simulation begins, °C. In summer the default is 24."""
    order: Literal["jacobi", "gauss-seidel"] = "jacobi"
    """Whether your plant FMUs all step on the values of a step's start, or each on the newest."""
    compiler: Compiler = "auto"
    """What builds the plant and your Modelica models. `auto` takes the built-in export where that
    is known to be right, and otherwise OpenModelica."""
