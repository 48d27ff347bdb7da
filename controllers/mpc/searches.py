"""Two ways to search a problem that is not convex: from the last plan, and from random starts."""

import numpy as np

from ..nlp.ipopt import Options, Solution
from ..nlp.layout import Array
from ..nlp.reduced import Point
from .guesses import plain_guess, simulated_guess
from .options import COLD_START, FAST_WARM_START, FIRST_START, TRIAL, WARM_START, bound_push
from .situation import hold_of_slots, least_flows
from .task import NEGLIGIBLE, Mask, Task

_NOTICEABLE = 0.01  # in kW, K and m3/s alike
_NEARLY_FEASIBLE = 0.2  # in K, mostly
_SLACKS = ("below_limit", "above_limit", "too_cold", "too_warm", "overload")
_FEASIBLE = 1e-8


def from_random_starts(task: Task, count: int, random: np.random.Generator) -> Solution:
    """Returns the best of `count` solves from uniform random starts, which is the paper's method.

    A variable without an upper bound is drawn from one unit above its lower bound, or above zero.
    """
    low = np.where(np.isfinite(task.bounds.lbx), task.bounds.lbx, 0)
    high = np.where(np.isfinite(task.bounds.ubx), task.bounds.ubx, low + 1)
    solutions = [task.solve(task.point(random.uniform(low, high)), {}) for _ in range(count)]
    return min(solutions, key=lambda solution: (not solution.succeeded, solution.cost))


def from_last_plan(task: Task, last: Point | None, last_cost: float) -> Solution:
    """Returns a plan found from the last one, or the last failed solve if there is none.

    Args:
        task: The present problem.
        last: The last good plan, shifted to this plan's slots.
        last_cost: Its cost. After a plan that cost nothing, doing nothing is tried first.
    """
    if last_cost < NEGLIGIBLE and (coasting := _coasting_plan(task, last or plain_guess(task))):
        return coasting
    solution = _solve_with_fallbacks(task, last)
    if not solution.succeeded or not task.settings.structure.air_zones:
        return solution
    if task.now.supply_in_force is None:
        solution = _try_idle_holds(task, solution)
    return _try_without_mild_air(task, solution, last)


def _solve_with_fallbacks(task: Task, last: Point | None) -> Solution:
    """Solves from the last plan or a guess, failing that with safeguards, and then by default."""
    fast = _solve_warm(task, last) if last else task.solve(simulated_guess(task), FIRST_START)
    if fast.succeeded:
        return fast
    cold = task.solve(plain_guess(task), COLD_START)
    return cold if cold.succeeded else task.solve(plain_guess(task), {})


def _solve_warm(task: Task, start: Point) -> Solution:
    """Solves from a point near the optimum.

    The first solve leaves out the slacks that were far from worth their price, which halves the
    problem. If their multipliers still say so, its optimum is that of the whole problem.
    """
    unused = _unused_slacks(task, start)
    fast = _solve_fast(task.with_fixed(unused, 0), start, {})
    if fast.succeeded and (fast.point.bound_multipliers[unused] <= 0).all():
        return fast
    return task.solve(fast.point if fast.succeeded else start, WARM_START)


def _solve_fast(task: Task, start: Point, options: Options) -> Solution:
    """Solves from a point near the optimum, without safeguards on the way."""
    # A nearly feasible start has most of its active bounds right, and should stay close to them.
    push = 1e-5 if task.violation(start.x) < _NEARLY_FEASIBLE else 1e-2
    return task.solve(start, {**FAST_WARM_START, **bound_push(push), **options})


def _unused_slacks(task: Task, start: Point) -> Mask:
    """Returns the slacks that are zero at `start`, and far from worth their price."""
    margin = np.maximum(task.cost_gradient(start) / 2, 1)
    unused = task.mask(*_SLACKS) & (-start.bound_multipliers > margin)
    return unused & (start.x < NEGLIGIBLE) & (task.bounds.ubx > 0)


def _coasting_plan(task: Task, start: Point) -> Solution | None:
    """Returns the plan that does nothing, if it keeps every band. No plan can cost less."""
    if least_flows(task.settings, task.now).any():
        return None
    idle = np.where(task.mask("held_supply"), start.x, 0).clip(task.bounds.lbx, task.bounds.ubx)
    found = task.simulate(idle)
    if not found.succeeded or task.violation(found.point.x) > _FEASIBLE:
        return None
    return Solution(task.point(found.point.x), 0.0, found.status, found.iterations)


def _try_idle_holds(task: Task, best: Solution) -> Solution:
    """Returns `best`, or a cheaper plan that has flow in the holds where `best` has none.

    A hold without flow has no reason to leave a useless supply temperature, and so never gets
    flow. Fixing its supply at each limit, and then freeing it, leads out of that local minimum.
    """
    ahu, holds = task.settings.ahu, hold_of_slots(task.settings, task.now)
    for limit in (ahu.supply_max, ahu.supply_min):
        plan = task.nlp.variables.unpack(best.point.x)
        idle = np.setdiff1d(holds, holds[plan["total_flow"] > NEGLIGIBLE])
        if best.cost < NEGLIGIBLE or not len(idle):
            break
        pinned = task.mask()
        task.nlp.variables.unpack(pinned)["held_supply"][idle] = True
        trial = _solve_warm(task.with_fixed(pinned, limit), best.point)
        if trial.succeeded and trial.cost < best.cost - NEGLIGIBLE:
            freed = _solve_warm(task, trial.point)
            best = freed if freed.succeeded and freed.cost < trial.cost else trial
    return best


def _try_without_mild_air(task: Task, best: Solution, tried: Point | None) -> Solution:
    """Returns `best`, or a cheaper plan for the holds in which it heats or cools much air a little.

    Less air that is hotter or colder may be cheaper, and so may leaving the work to other holds.
    Dearer plans lie between, so the solver finds neither. Holds that were already mild in the
    plan `tried` are left alone.
    """
    limits = _mild_holds(task, best.point)
    mild = ~np.isnan(limits)
    if tried and mild.any():
        mild &= np.isnan(_mild_holds(task, tried))
    if not mild.any():
        return best
    variables, holds = task.nlp.variables, hold_of_slots(task.settings, task.now)
    small = task.with_fixed(_unused_slacks(task, best.point), 0)
    least_air = small.with_fixed(variables.pack({"flow": mild[holds]}) > 0, task.bounds.lbx)
    at_limit = small.with_fixed(
        variables.pack({"held_supply": mild}) > 0, variables.pack({"held_supply": limits})
    )
    for variant in (least_air, at_limit):
        # A trial only has to show the way, since what counts is the solve that follows it.
        trial = _solve_fast(variant, best.point, TRIAL)
        if trial.cost < best.cost - NEGLIGIBLE and task.violation(trial.point.x) < _NOTICEABLE:
            freed = _solve_warm(task, trial.point)
            if freed.succeeded and freed.cost < best.cost - NEGLIGIBLE:
                return freed
    return best


def _mild_holds(task: Task, point: Point) -> Array:
    """Returns for each hold the limit towards which a coil moves extra air part of the way, or NaN.

    Only holds count whose outdoor air is warm enough to be supplied. In colder weather the
    building's heat loss dwarfs what there is to gain.
    """
    settings, plan = task.settings, task.nlp.variables.unpack(point.x)
    ahu, supply, holds = settings.ahu, plan["held_supply"], hold_of_slots(settings, task.now)
    extra = plan["total_flow"] - task.nlp.variables.unpack(task.bounds.lbx)["flow"].sum(axis=0)
    counts = (extra > _NOTICEABLE) & (task.now.T_outdoor > ahu.supply_min)
    coil = np.bincount(holds, counts * (plan["heating"] - plan["cooling"]), len(supply))
    limits = np.where(coil > 0, ahu.supply_max, ahu.supply_min)
    mild = (np.abs(coil) > _NOTICEABLE) & (np.abs(limits - supply) > _NOTICEABLE)
    mild[0] &= task.now.supply_in_force is None
    return np.where(mild, limits, np.nan)
