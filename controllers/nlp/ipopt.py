"""One solve with IPOPT, from CasADi's wheel or through cyipopt."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from importlib import import_module

from . import bundled_ipopt
from .derivatives import Derivatives
from .layout import Array, Bounds
from .lock import LIBRARY_LOCK
from .reduced import Point, Reduced

Options = Mapping[str, float | int | str]
# Without an empty file name, an ipopt.opt in the working directory would change the results.
_COMMON_OPTIONS: Options = {"print_level": 0, "sb": "yes", "option_file_name": ""}


@dataclass(frozen=True)
class Solution:
    """Where a solve ended, and how."""

    point: Point
    cost: float
    status: int
    """IPOPT's return code."""
    iterations: int

    @property
    def succeeded(self) -> bool:
        """Whether IPOPT reached its tolerance, or its acceptable tolerance."""
        return self.status in (0, 1)


def solve(
    binding: str,
    derivatives: Derivatives,
    parameters: Array,
    bounds: Bounds,
    start: Point,
    options: Options,
) -> Solution:
    """Solves a problem once. Solves in different threads take turns.

    Args:
        binding: "ipopt" for the library in CasADi's wheel, or "cyipopt".
        derivatives: The problem's evaluators, whose arguments this overwrites.
        parameters: The values of its parameters.
        bounds: Its bounds. Fixed variables and unbounded rows never reach IPOPT.
        start: The initial guess.
        options: IPOPT's options.
    """
    reduced = Reduced(derivatives, parameters, bounds)
    x, bound_multipliers, row_multipliers = reduced.reduce(start)
    ipopt = import_module("cyipopt") if binding == "cyipopt" else bundled_ipopt
    with (
        LIBRARY_LOCK,
        closing(ipopt.Problem(len(x), len(row_multipliers), reduced, *reduced.bounds)) as problem,
    ):
        for name, value in {**_COMMON_OPTIONS, **options}.items():
            problem.add_option(name, value)
        lower, upper = (-bound_multipliers).clip(0), bound_multipliers.clip(0)
        x, info = problem.solve(x, row_multipliers, lower, upper)
    point = reduced.expand(Point(x, info["mult_x_U"] - info["mult_x_L"], info["mult_g"]))
    return Solution(point, float(info["obj_val"]), int(info["status"]), reduced.iterations)
