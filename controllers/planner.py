"""Finds a good plan for a problem that is not convex, starting from the last one."""

from dataclasses import dataclass

import numpy as np

from .ipopt import SOLVERS, Options, Point, Solution, Solver
from .nlp import Array, Bounds, Layout, Nlp
from .problem import build_problem
from .settings import Settings
from .situation import Commands, Situation, hold_of_slots, least_flows, parameters

_FROM_AFAR: Options = {"mu_strategy": "adaptive"}
_NEARBY: Options = {
    "mu_strategy": "adaptive",
    "warm_start_init_point": "yes",
    **{f"warm_start_{what}": 1e-2 for what in ("bound_push", "bound_frac", "mult_bound_push")},
    **{f"warm_start_slack_{what}": 1e-2 for what in ("bound_push", "bound_frac")},
    # The problem is well scaled, and for its band structure the cheapest ordering is as good.
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 2,
    "mumps_mem_percent": 100,
}
_NEGLIGIBLE = 1e-4  # in kWh, K and m3/s alike


@dataclass(frozen=True)
class Attempt:
    succeeded: bool
    commands: Commands | None
    """After a failure those of the last good plan, if it reaches this far."""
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
        self._last: Point | None = None
        self._age = 0
        self._iterations = 0

    def plan(self, now: Situation) -> Attempt:
        """Call it once a slot."""
        self._age, self._iterations = self._age + 1, 0
        in_date = self._age < self._settings.horizon
        self._last = self._shifted(self._last, now) if self._last and in_date else None
        given = self.nlp.parameters.pack(parameters(self._settings, now))
        bounds = self.nlp.bounds(given)

        best = self._solve(self._nearby, self._last, given, bounds) if self._last else None
        if best is None or not best.succeeded:
            best = self._solve(self._from_afar, self._plain_start(now), given, bounds)
        if best.succeeded:
            if now.supply_in_force is None:
                best = self._try_idle_hours(best, now, given, bounds)
            self._last, self._age = best.point, 0
        commands = self._commands(self._last) if self._last else None
        return Attempt(best.succeeded, commands, best.cost, best.status, self._iterations)

    def _solve(self, solver: Solver, start: Point, given: Array, bounds: Bounds) -> Solution:
        solution = solver.solve(start, given, bounds)
        self._iterations += solution.iterations
        return solution

    def _try_idle_hours(
        self, best: Solution, now: Situation, given: Array, bounds: Bounds
    ) -> Solution:
        """An hour without flow has no reason to leave a useless supply temperature, and so never
        gets flow. Pinning its supply at each limit, and then freeing it, leads out of that trap."""
        s, unpack = self._settings, self.nlp.variables.unpack
        for limit in (s.ahu.supply_max, s.ahu.supply_min):
            busy = hold_of_slots(s, now)[unpack(best.point.x)["total_flow"] > _NEGLIGIBLE]
            idle = np.setdiff1d(hold_of_slots(s, now), busy)
            if best.cost < _NEGLIGIBLE or not len(idle):
                break
            pinned = bounds._replace(lbx=bounds.lbx.copy(), ubx=bounds.ubx.copy())
            unpack(pinned.lbx)["held_supply"][idle] = unpack(pinned.ubx)["held_supply"][idle] = (
                limit
            )
            trial = self._solve(self._nearby, best.point, given, pinned)
            if trial.succeeded and trial.cost < best.cost - _NEGLIGIBLE:
                freed = self._solve(self._nearby, trial.point, given, bounds)
                best = freed if freed.succeeded and freed.cost < trial.cost else trial
        return best

    def _plain_start(self, now: Situation) -> Point:
        s, nlp = self._settings, self.nlp
        guess = {
            "held_supply": np.array((s.ahu.supply_min + s.ahu.supply_max) / 2),
            "flow": least_flows(s, now),
            "T_within_limits": now.T[:, None],
            "excess": now.excess[:, None],
            "T_mass": np.reshape(now.T_mass, (-1, 1)),
        }
        return Point(nlp.variables.pack(guess), nlp.variables.pack({}), nlp.constraints.pack({}))

    def _shifted(self, point: Point, now: Situation) -> Point:
        """The plan one slot later, with its last slot repeated."""
        unmoved = {"worst"} if now.supply_in_force is None else {"worst", "held_supply"}

        def shift(vector: Array, layout: Layout) -> Array:
            moved = vector.copy()
            for name, values in layout.unpack(moved).items():
                if name not in unmoved:
                    values[..., :-1] = values[..., 1:]
            return moved

        nlp = self.nlp
        return Point(*map(shift, point, (nlp.variables, nlp.variables, nlp.constraints)))

    def _commands(self, point: Point) -> Commands:
        plan = self.nlp.variables.unpack(point.x)
        total = plan["total_flow"][0]
        mixed_share = plan["mixed_air"][0] / total if total > _NEGLIGIBLE else 1.0
        reuse = self._settings.ahu.reuse_max * mixed_share
        return Commands(plan["held_supply"][0], reuse, plan["flow"][:, 0])
