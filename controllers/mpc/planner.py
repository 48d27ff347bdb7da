"""Makes a plan for each slot, and keeps the last good one."""

from dataclasses import dataclass

import numpy as np

from ..nlp.derivatives import Derivatives
from ..nlp.layout import Array, Layout
from ..nlp.reduced import Point
from . import searches
from .compiled import compiled
from .settings import Settings
from .situation import Commands, Situation, parameters
from .task import NEGLIGIBLE, Task


@dataclass(frozen=True)
class Attempt:
    succeeded: bool
    commands: Commands | None
    """After a failure those of the last good plan, if it reaches this far."""
    cost: float
    status: int
    iterations: int
    outside: Array
    """By room and slot, how far in PMV the plan leaves the band or the limits."""


class Planner:
    def __init__(self, settings: Settings, seed: int = 0) -> None:
        self.settings = settings
        self._nlp = compiled(settings)
        self._derivatives = Derivatives(self._nlp.functions)
        self._random = np.random.default_rng(seed)
        self._last: Point | None = None
        self._last_cost = 0.0
        self._age = 0

    def plan(self, now: Situation) -> Attempt:
        """Call it once a slot."""
        s, nlp = self.settings, self._nlp
        self._age += 1
        self._last = (
            self._shifted(self._last, now) if self._last and self._age < s.horizon else None
        )
        given = nlp.parameters.pack(parameters(s, now))
        task = Task(s, now, nlp, self._derivatives, given, self._derivatives.bounds(given))
        if s.starts == "random":
            best = searches.from_random_starts(task, s.random_starts, self._random)
        else:
            best = searches.from_last_plan(task, self._last, self._last_cost)
        if best.succeeded:
            # The multiplier of a variable that was not free says nothing of what it is worth.
            best.point.bound_multipliers[task.bounds.lbx == task.bounds.ubx] = 0
            self._last, self._last_cost, self._age = best.point, best.cost, 0
        return Attempt(
            best.succeeded,
            self._commands(self._last) if self._last else None,
            max(best.cost, 0.0) if best.succeeded else 0.0,
            best.status,
            sum(task.iterations),
            self._outside(task, best.point.x) if best.succeeded else np.zeros_like(now.occupancy),
        )

    def _shifted(self, point: Point, now: Situation) -> Point:
        """The plan one slot later, with its last slot repeated."""
        unmoved = {"worst", "worst_of_the_zone"} | (
            set() if now.supply_in_force is None else {"held_supply"}
        )

        def shift(vector: Array, layout: Layout) -> Array:
            moved = vector.copy()
            for name, values in layout.unpack(moved).items():
                if name not in unmoved:
                    values[..., :-1] = values[..., 1:]
            return moved

        nlp = self._nlp
        return Point(*map(shift, point, (nlp.variables, nlp.variables, nlp.constraints)))

    def _commands(self, point: Point) -> Commands:
        plan = self._nlp.variables.unpack(point.x)
        total = plan["total_flow"][0]
        mixed_share = plan["mixed_air"][0] / total if total > NEGLIGIBLE else 1.0
        reuse = self.settings.ahu.reuse_max * mixed_share
        return Commands(plan["held_supply"][0], reuse, plan["flow"][:, 0])

    def _outside(self, task: Task, x: Array) -> Array:
        plan, rows = self._nlp.variables.unpack(x), self._nlp.constraints.unpack
        low, with_slacks, high = (
            rows(values)["within_band"]
            for values in (task.bounds.lbg, task.rows(x), task.bounds.ubg)
        )
        # Not the slacks themselves, which only the linear penalty presses down in every slot.
        pmv = with_slacks - plan["too_cold"] + plan["too_warm"]
        past_limits = self.settings.comfort.temperature * (
            plan["below_limit"] + plan["above_limit"]
        )
        return np.asarray(np.maximum.reduce([low - pmv, pmv - high, past_limits.clip(0)]))
