"""The problem of one plan, and the variants of it that a search solves."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..nlp.derivatives import Derivatives
from ..nlp.ipopt import Options, Solution, solve
from ..nlp.layout import Array, Bounds, CompiledNlp
from ..nlp.reduced import Point
from .options import WARM_START
from .settings import Settings
from .situation import Situation

Mask = NDArray[np.bool_]
NEGLIGIBLE = 1e-4  # in kWh, K and m3/s alike
_STATES = ("T_within_limits", "excess", "T_mass", "T_return")
_BALANCES = ("room_balance", "desk_balance", "mass_balance", "return_balance")


@dataclass(frozen=True)
class Task:
    """The problem with the parameters and bounds of one plan."""

    settings: Settings
    now: Situation
    nlp: CompiledNlp
    derivatives: Derivatives
    parameters: Array
    bounds: Bounds
    iterations: list[int] = field(default_factory=list)
    """The iterations of each solve so far. The task's variants share this list."""

    def solve(self, start: Point, options: Options) -> Solution:
        """Solves it once, within the iteration budget."""
        budget = self.settings.control.max_iterations
        options = {**options, "max_iter": int(min(budget, options.get("max_iter", budget)))}
        solver = self.settings.structure.solver
        solution = solve(solver, self.derivatives, self.parameters, self.bounds, start, options)
        self.iterations.append(solution.iterations)
        return solution

    def point(self, x: Array) -> Point:
        """Returns the point with these variables and no multipliers."""
        return Point(x, np.zeros_like(x), np.zeros_like(self.bounds.lbg))

    def mask(self, *names: str) -> Mask:
        """Returns which entries of x belong to the named variables."""
        return self.nlp.variables.pack(dict.fromkeys(names, 1)) > 0

    def with_fixed(self, variables: Mask, value: Array | float) -> Self:
        """Returns the same task with these variables fixed at a value, or at their part of x."""
        low, high = (np.where(variables, value, bound) for bound in self.bounds[:2])
        return replace(self, bounds=self.bounds._replace(lbx=low, ubx=high))

    def simulate(self, x: Array) -> Solution:
        """Solves the heat balances for the temperatures, with all else as it is in `x`."""
        unknowns = self.mask(*_STATES)
        kept = self.nlp.constraints.pack(dict.fromkeys(_BALANCES, 1)) > 0
        bounds = Bounds(
            np.where(unknowns, -np.inf, x),
            np.where(unknowns, np.inf, x),
            np.where(kept, self.bounds.lbg, -np.inf),
            np.where(kept, self.bounds.ubg, np.inf),
        )
        return replace(self, bounds=bounds).solve(self.point(x), WARM_START)

    def _at(self, x: Array) -> Derivatives:
        self.derivatives.x[:], self.derivatives.p[:] = x, self.parameters
        return self.derivatives

    def cost_gradient(self, point: Point) -> Array:
        """Returns what a unit more of each variable would cost."""
        return self._at(point.x).gradient().copy()

    def rows(self, x: Array) -> Array:
        """Returns the values of the constraint rows."""
        return self._at(x).constraints().copy()

    def violation(self, x: Array) -> float:
        """Returns the largest distance by which x, or a row at x, passes its bounds."""
        bounds, rows = self.bounds, self.rows(x)
        excesses = (bounds.lbx - x, x - bounds.ubx, bounds.lbg - rows, rows - bounds.ubg)
        return max(float(excess.max()) for excess in excesses)
