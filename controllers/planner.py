"""Finds a good plan for a problem that is not convex."""

from dataclasses import dataclass

import numpy as np

from .ipopt import SOLVERS, Options, Solution
from .nlp import Array, Nlp, Values
from .problem import build_problem
from .settings import Settings
from .situation import Situation, least_flows, parameters

# From a nearby plan, a small barrier keeps IPOPT from first walking away to the interior.
_NEARBY: Options = {"mu_init": 1e-3, "bound_push": 1e-4}
_FROM_AFAR: Options = {"mu_strategy": "adaptive"}


@dataclass(frozen=True)
class Attempt:
    plan: Values | None
    """None if no solve succeeded."""
    cost: float
    status: str
    iterations: int


class Planner:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.nlp = Nlp(build_problem(settings))
        solver, budget = SOLVERS[settings.solver], {"max_iter": settings.max_iterations}
        self._nearby = solver(self.nlp, {**_NEARBY, **budget})
        self._from_afar = solver(self.nlp, {**_FROM_AFAR, **budget})

    def plan(self, now: Situation, previous: Values | None) -> Attempt:
        """`previous` is the last plan, shifted to now."""
        given = parameters(self._settings, now)
        vector = self.nlp.parameters.pack(given)
        guess = previous or self._plain_guess(now)
        candidates = [self._nearby.solve(self.nlp.variables.pack(guess), vector)]
        detours = []
        # An hour without flow has no reason to move a useless supply temperature, and so never
        # gets flow. Pinning the supply at each limit, then freeing it, leads out of that trap.
        if now.supply_in_force is None:
            for limit in (given["supply_low"], given["supply_high"]):
                pinned = self.nlp.parameters.pack(
                    given | {"supply_low": limit, "supply_high": limit}
                )
                start = self.nlp.variables.pack(guess | {"held_supply": limit})
                detours.append(self._nearby.solve(start, pinned))
                candidates.append(self._nearby.solve(detours[-1].x, vector))
        if not any(map(_usable, candidates)):
            start = self.nlp.variables.pack(self._plain_guess(now))
            candidates.append(self._from_afar.solve(start, vector))
        iterations = sum(solution.iterations for solution in candidates + detours)
        best = min(filter(_usable, candidates), key=lambda solution: solution.cost, default=None)
        if best is None:
            return Attempt(None, 0.0, candidates[-1].status, iterations)
        return Attempt(self.nlp.variables.unpack(best.x), best.cost, best.status, iterations)

    def _plain_guess(self, now: Situation) -> dict[str, Array]:
        s = self._settings
        return {
            "held_supply": np.array((s.ahu.supply_min + s.ahu.supply_max) / 2),
            "reuse": np.array(s.ahu.reuse_max / 2),
            "flow": least_flows(s, now),
            "T": now.T[:, None],
            "excess": now.excess[:, None],
        }


def _usable(solution: Solution) -> bool:
    return solution.succeeded and bool(np.isfinite(solution.x).all())


def shifted(plan: Values, new_hold: bool) -> Values:
    """The plan one slot later, with its last slot repeated."""

    def advance(values: Array) -> Array:
        return np.concatenate([values[..., 1:], values[..., -1:]], axis=-1)

    unmoved = {"worst"} if new_hold else {"worst", "held_supply"}
    return {name: values if name in unmoved else advance(values) for name, values in plan.items()}
