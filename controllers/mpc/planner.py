"""Makes a plan for each slot, and keeps the last good one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..nlp.compiled import compile_cached
from ..nlp.derivatives import Derivatives
from ..nlp.layout import Array, Layout
from ..nlp.reduced import Point
from . import searches
from .set_points import FirstSlot
from .settings import Settings, Structure
from .situation import Commands, Situation, parameters, where_bands_hold
from .task import NEGLIGIBLE, Task

_NO_HEAT = 1e-3  # kW; an interior-point solver never quite reaches zero


@dataclass(frozen=True)
class Attempt:
    """The outcome of planning for one slot."""

    succeeded: bool
    commands: Commands | None
    """The first slot's. After a failure, those of the last good plan if it reaches this far."""
    cost: float
    """In kWh, with the penalty. It is zero after a failure."""
    status: int
    """IPOPT's return code."""
    iterations: int
    outside: Array
    """By room and slot, how far in PMV the plan leaves the band or the limits."""
    first_slot: FirstSlot | None
    """What the plan expects of each room. It is None after a failure."""
    T: Array | None
    """The temperatures that it expects, by room and slot, in °C."""
    power: float
    """The kW that it expects to be drawn in the first slot."""


def _build_problem(structure: Structure) -> Any:
    from .problem import build_problem  # Pyomo is slow to import, and a cached problem needs none

    return build_problem(structure)


class Planner:
    """Plans slot after slot, each time from the plan before. `seed` seeds any random starts."""

    def __init__(self, settings: Settings, seed: int = 0) -> None:
        self.settings = settings
        self._nlp = compile_cached(_build_problem, settings.structure)
        self._derivatives = Derivatives(self._nlp.functions)
        self._random = np.random.default_rng(seed)
        self._last: Point | None = None
        self._last_cost = 0.0
        self._slots_since_last = 0

    def task(self, now: Situation) -> Task:
        """Returns the problem of the current slot."""
        values = self._nlp.parameters.pack(parameters(self.settings, now))
        bounds = self._derivatives.bounds(values)
        return Task(self.settings, now, self._nlp, self._derivatives, values, bounds)

    def plan(self, now: Situation) -> Attempt:
        """Solves the MPC problem for the current slot. Call it once per slot."""
        settings, nlp = self.settings, self._nlp
        self._slots_since_last += 1
        if self._last and self._slots_since_last < settings.structure.horizon:
            self._last = self._shifted(self._last, now)
        else:
            self._last = None
        task = self.task(now)
        if settings.structure.starts == "random":
            count = int(settings.control.random_starts)
            best = searches.from_random_starts(task, count, self._random)
        else:
            best = searches.from_last_plan(task, self._last, self._last_cost)
        if best.succeeded:
            # The multiplier of a variable that was not free says nothing of what it is worth.
            best.point.bound_multipliers[task.bounds.lbx == task.bounds.ubx] = 0
            self._last, self._last_cost, self._slots_since_last = best.point, best.cost, 0
        return Attempt(
            best.succeeded,
            self._commands(self._last) if self._last else None,
            max(best.cost, 0.0) if best.succeeded else 0.0,
            best.status,
            sum(task.iterations),
            self._distance_outside(task, best.point.x)
            if best.succeeded
            else np.zeros_like(now.occupancy),
            self._first_slot(task, best.point) if best.succeeded else None,
            self._temperatures(best.point) if best.succeeded else None,
            float(nlp.constraints.unpack(task.rows(best.point.x))["first_power"])
            if best.succeeded
            else 0.0,
        )

    def _shifted(self, point: Point, now: Situation) -> Point:
        """Returns the plan one slot later, with its last slot repeated."""
        unmoved = {"worst", "worst_of_the_zone", "first_power", "peak_rise"}  # they have no slots
        if now.supply_in_force is not None:
            unmoved.add("held_supply")  # the same hold goes on

        def shift(vector: Array, layout: Layout) -> Array:
            moved = vector.copy()
            for name, values in layout.unpack(moved).items():
                if name not in unmoved:
                    values[..., :-1] = values[..., 1:]
            return moved

        nlp = self._nlp
        return Point(*map(shift, point, (nlp.variables, nlp.variables, nlp.constraints)))

    def _commands(self, point: Point) -> Commands:
        """Returns the commands of a plan's first slot."""
        plan = self._nlp.variables.unpack(point.x)
        total = plan["total_flow"][:1].sum()
        mixed_share = plan["mixed_air"][0] / total if total > NEGLIGIBLE else 1.0
        reuse = self.settings.ahu.reuse_max * mixed_share
        return Commands(plan["held_supply"][0], reuse, plan["flow"][:, 0])

    def _temperatures(self, point: Point) -> Array:
        plan = self._nlp.variables.unpack(point.x)
        return np.asarray(plan["T_within_limits"] - plan["below_limit"] + plan["above_limit"])

    def _first_slot(self, task: Task, point: Point) -> FirstSlot:
        plan, structure = self._nlp.variables.unpack(point.x), self.settings.structure
        T = self._temperatures(point)
        excess, fan, heat = np.zeros((3, structure.rooms))
        spots = list(structure.spot_rooms)
        excess[spots], fan[spots] = plan["excess"][:, 0], plan["fan"][:, 0]
        heat[list(structure.thermostat_rooms)] = (plan["room_heating"] - plan["room_cooling"])[:, 0]
        heat = np.where(np.abs(heat) > _NO_HEAT, heat, 0.0)
        return FirstSlot(T[:, 0], excess, fan, heat, self._capped(task, point.x))

    def _capped(self, task: Task, x: Array) -> tuple[str, ...]:
        """Returns the uses whose power is at its limit in the first slot."""
        limits = self.settings.structure.limits
        uses = [use for use in ("heating", "cooling") if f"{use}_max" in limits]
        if not uses:
            return ()
        spare = self._nlp.constraints.unpack(task.bounds.ubg - task.rows(x))["within_power"][:, 0]
        return tuple(use for use, left in zip(uses, spare, strict=True) if left < _NO_HEAT)

    def _distance_outside(self, task: Task, x: Array) -> Array:
        """Returns how far, in PMV, a plan is outside the band or the limits, by room and slot."""
        plan, rooms = self._nlp.variables.unpack(x), self.settings.room_control
        with_slacks = self._nlp.constraints.unpack(task.rows(x))["within_band"]
        # Not the slacks themselves, which only the linear penalty presses down in every slot.
        pmv = with_slacks - plan["too_cold"] + plan["too_warm"]
        past_limits = self.settings.comfort.temperature * (
            plan["below_limit"] + plan["above_limit"]
        )
        past_band = np.maximum(rooms.pmv_low[:, None] - pmv, pmv - rooms.pmv_high[:, None])
        past_band *= where_bands_hold(self.settings, task.now)
        return np.asarray(np.maximum(past_band, past_limits.clip(0)))
