"""The problem of one plan, and the variants of it that a search solves."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..nlp.derivatives import Derivatives
from ..nlp.ipopt import Options, Solution, solve
from ..nlp.layout import Array, Bounds
from ..nlp.reduced import Point
from .compiled import Compiled
from .settings import Settings
from .situation import Situation

Mask = NDArray[np.bool_]
NEGLIGIBLE = 1e-4  # in kWh, K and m3/s alike


@dataclass(frozen=True)
class Task:
    settings: Settings
    now: Situation
    nlp: Compiled
    derivatives: Derivatives
    parameters: Array
    bounds: Bounds
    iterations: list[int] = field(default_factory=list)
    """Of each solve so far, also of its variants."""

    def solve(self, start: Point, options: Options) -> Solution:
        s = self.settings
        budget = {"max_iter": min(s.max_iterations, int(options.get("max_iter", 10**6)))}
        solution = solve(
            s.solver, self.derivatives, self.parameters, self.bounds, start, {**options, **budget}
        )
        self.iterations.append(solution.iterations)
        return solution

    def point(self, x: Array) -> Point:
        return Point(x, np.zeros_like(x), np.zeros_like(self.bounds.lbg))

    def variables(self, *names: str) -> Mask:
        return self.nlp.variables.pack(dict.fromkeys(names, 1)) > 0

    def fixing(self, variables: Mask, value: float) -> Self:
        low, high = (np.where(variables, value, bound) for bound in self.bounds[:2])
        return replace(self, bounds=self.bounds._replace(lbx=low, ubx=high))

    def only(self, rows: Iterable[str], unknowns: Mask, values: Array) -> Self:
        """These rows as equations for the unknowns, with all else at `values`."""
        kept = self.nlp.constraints.pack(dict.fromkeys(rows, 1)) > 0
        bounds = Bounds(
            np.where(unknowns, -np.inf, values),
            np.where(unknowns, np.inf, values),
            np.where(kept, self.bounds.lbg, -np.inf),
            np.where(kept, self.bounds.ubg, np.inf),
        )
        return replace(self, bounds=bounds)

    def _at(self, x: Array) -> Derivatives:
        self.derivatives.x[:], self.derivatives.p[:] = x, self.parameters
        return self.derivatives

    def prices(self, point: Point) -> Array:
        return self._at(point.x).gradient().copy()

    def rows(self, x: Array) -> Array:
        return self._at(x).constraints().copy()

    def violation(self, x: Array) -> float:
        bounds, rows = self.bounds, self.rows(x)
        excesses = (bounds.lbx - x, x - bounds.ubx, bounds.lbg - rows, rows - bounds.ubg)
        return max(float(excess.max()) for excess in excesses)
