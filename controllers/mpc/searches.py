"""Two ways to search a problem that is not convex: from the last plan, and from random starts."""

from collections.abc import Iterator

import numpy as np

from ..nlp.ipopt import Options, Solution
from ..nlp.layout import Array
from ..nlp.reduced import Point
from .situation import hold_of_slots, least_flows
from .task import NEGLIGIBLE, Task


def _pushed(distance: float) -> Options:
    """How far inside its bounds a warm start is moved."""
    kinds = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
    return {f"warm_start_{kind}": distance for kind in kinds}


_FROM_AFAR: Options = {"mu_strategy": "adaptive"}
_NEARBY: Options = {
    "mu_strategy": "adaptive",
    "warm_start_init_point": "yes",
    **_pushed(1e-3),
    # The problem is well scaled, and the cheapest ordering that allows for dense rows is as good.
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 6,
    "mumps_mem_percent": 40,
}
# These drop safeguards on the way to the optimum, and leave the test for it as it is.
_BOLD: Options = {
    **_NEARBY,
    "adaptive_mu_globalization": "never-monotone-mode",
    "mu_oracle": "probing",
    "corrector_type": "affine",
    "alpha_for_y": "bound-mult",
    "accept_every_trial_step": "yes",
    "fast_step_computation": "yes",
    "max_iter": 120,
}
_NEARLY_FITS = 0.2  # in K, mostly
_SLACKS = ("below_limit", "above_limit", "too_cold", "too_warm")
_FEASIBLE = 1e-8
_STATES = ("T_within_limits", "excess", "T_mass", "T_return")
_BALANCES = ("room_balance", "desk_balance", "mass_balance", "return_balance")


def from_random_starts(task: Task, count: int, random: np.random.Generator) -> Solution:
    """The paper's method. A variable with an open range is drawn from its first unit."""
    low = np.where(np.isfinite(task.bounds.lbx), task.bounds.lbx, 0)
    high = np.where(np.isfinite(task.bounds.ubx), task.bounds.ubx, low + 1)
    solutions = [task.solve(task.point(random.uniform(low, high)), {}) for _ in range(count)]
    return min(solutions, key=lambda solution: (not solution.succeeded, solution.cost))


def from_last_plan(task: Task, last: Point | None, last_cost: float) -> Solution:
    """`last` has been moved on to this plan's slots."""
    if last_cost < NEGLIGIBLE and (free := _coasting(task, last or _plain_start(task))):
        return free
    for best in _ever_safer(task, last):
        if best.succeeded:
            return _try_idle_hours(task, best) if task.now.supply_in_force is None else best
    return best


def _ever_safer(task: Task, last: Point | None) -> Iterator[Solution]:
    if last:
        yield _nearby(task, last)
    yield task.solve(_plain_start(task), _FROM_AFAR)
    yield task.solve(_plain_start(task), {})


def _nearby(task: Task, start: Point) -> Solution:
    """First without the slacks that were far from worth their price, which halves the problem.
    If their multipliers then say the same, that is the optimum of the whole problem too."""
    margin = np.maximum(task.prices(start) / 2, 1)
    unused = task.variables(*_SLACKS) & (-start.bound_multipliers > margin)
    unused &= (start.x < NEGLIGIBLE) & (task.bounds.ubx > 0)
    # A start that nearly fits has most of its bounds right, and should stay close to them.
    options = {**_BOLD, **_pushed(1e-5 if task.violation(start.x) < _NEARLY_FITS else 1e-2)}
    bold = task.fixing(unused, 0).solve(start, options)
    if bold.succeeded and (bold.point.bound_multipliers[unused] <= 0).all():
        return bold
    return task.solve(bold.point if bold.succeeded else start, _NEARBY)


def _coasting(task: Task, start: Point) -> Solution | None:
    """The plan that does nothing, if it keeps every band. No plan costs less than nothing."""
    if least_flows(task.settings, task.now).any():
        return None
    bounds, states = task.bounds, task.variables(*_STATES)
    idle = np.where(task.variables("held_supply"), start.x, 0).clip(bounds.lbx, bounds.ubx)
    found = task.only(_BALANCES, states, idle).solve(task.point(idle), _NEARBY)
    if not found.succeeded or task.violation(found.point.x) > _FEASIBLE:
        return None
    return Solution(task.point(found.point.x), 0.0, found.status, found.iterations)


def _try_idle_hours(task: Task, best: Solution) -> Solution:
    """An hour without flow has no reason to leave a useless supply temperature, and so never
    gets flow. Pinning its supply at each limit, and then freeing it, leads out of that trap."""
    ahu, holds = task.settings.ahu, hold_of_slots(task.settings, task.now)
    for limit in (ahu.supply_max, ahu.supply_min):
        plan = task.nlp.variables.unpack(best.point.x)
        idle = np.setdiff1d(holds, holds[plan["total_flow"] > NEGLIGIBLE])
        if best.cost < NEGLIGIBLE or not len(idle):
            break
        pinned = task.variables()
        task.nlp.variables.unpack(pinned)["held_supply"][idle] = True
        trial = _nearby(task.fixing(pinned, limit), best.point)
        if trial.succeeded and trial.cost < best.cost - NEGLIGIBLE:
            freed = _nearby(task, trial.point)
            best = freed if freed.succeeded and freed.cost < trial.cost else trial
    return best


def _plain_start(task: Task) -> Point:
    now, ahu = task.now, task.settings.ahu
    guess: dict[str, Array | float] = {
        "held_supply": (ahu.supply_min + ahu.supply_max) / 2,
        "flow": least_flows(task.settings, now),
        "T_within_limits": now.T[:, None],
        "T_return": now.T.mean(),
        "excess": now.excess[:, None],
        "T_mass": np.reshape(now.T_mass, (-1, 1)),
    }
    return task.point(task.nlp.variables.pack(guess))
