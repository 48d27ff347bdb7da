"""What the parts of the supervisor's Pyomo model share."""

from collections.abc import Callable
from typing import Any

import pyomo.core as pyo

from cosim import thermal

from .settings import Settings

Model = Any
Expression = Any


def param(*sets: Any) -> Any:
    """Returns a Param that gets its values when a plan is made."""
    return pyo.Param(*sets, mutable=True, initialize=0.0, within=pyo.Any)


def slot_of(m: Model, s: Settings, k: int) -> thermal.Slot:
    """Returns the discretisation of slot k."""
    return thermal.Slot(m.seconds[k], s.structure.discretization, pyo.exp)


def integral(m: Model, rate: Callable[[int], Expression]) -> Expression:
    """Returns the integral over the horizon of a rate per hour, given for each slot."""
    return sum(rate(k) * m.seconds[k] / 3600 for k in m.slots)
