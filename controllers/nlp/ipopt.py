"""One solve with IPOPT, from CasADi's wheel or through cyipopt."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from importlib import import_module

from . import bundled_ipopt
from .derivatives import Derivatives
from .layout import Array, Bounds
from .reduced import Point, Reduced

Options = Mapping[str, float | int | str]
# Without the last, an ipopt.opt in the working directory would change the results.
_ALWAYS: Options = {"print_level": 0, "sb": "yes", "option_file_name": ""}


@dataclass(frozen=True)
class Solution:
    point: Point
    cost: float
    status: int
    """IPOPT's return code."""
    iterations: int

    @property
    def succeeded(self) -> bool:
        return self.status in (0, 1)


def solve(
    binding: str,
    derivatives: Derivatives,
    parameters: Array,
    bounds: Bounds,
    start: Point,
    options: Options,
) -> Solution:
    reduced = Reduced(derivatives, parameters, bounds)
    x, on_bounds, on_rows = reduced.reduce(start)
    ipopt = import_module("cyipopt") if binding == "cyipopt" else bundled_ipopt
    with closing(ipopt.Problem(len(x), len(on_rows), reduced, *reduced.bounds)) as problem:
        for name, value in {**_ALWAYS, **options}.items():
            problem.add_option(name, value)
        x, info = problem.solve(x, on_rows, (-on_bounds).clip(0), on_bounds.clip(0))
    point = reduced.expand(Point(x, info["mult_x_U"] - info["mult_x_L"], info["mult_g"]))
    return Solution(point, float(info["obj_val"]), int(info["status"]), reduced.iterations)
