"""Points for the solver to start from where there is no earlier plan."""

import numpy as np

from ..nlp.layout import Array
from ..nlp.reduced import Point
from .situation import least_flows
from .task import Task

_SHARE_OF_FLOW_MAX = 0.3


def plain_guess(task: Task) -> Point:
    """Returns a start with the least flow, and every temperature staying as it is."""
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


def simulated_guess(task: Task) -> Point:
    """Returns a start with a moderate flow, the temperatures that follow, and slacks to match.

    Each bound's multiplier is its variable's price. From a start that breaks the balances and
    takes slacks to be free, a large building needs several times the iterations.
    """
    variables, bounds = task.nlp.variables, task.bounds
    x = plain_guess(task).x
    plan = variables.unpack(x)
    share = _SHARE_OF_FLOW_MAX / max(len(plan["flow"]), 1)
    plan["flow"][:] = plan["flow"].clip(share * task.settings.ahu.flow_max)
    plan["total_flow"][:] = plan["flow"].sum(axis=0)[: len(plan["total_flow"])]
    plan["outdoor_air"][:] = plan["mixed_air"][:] = plan["total_flow"] / 2
    simulated = task.simulate(x)
    if not simulated.succeeded:
        return plain_guess(task)

    x[:] = simulated.point.x
    below, above = (variables.unpack(gap.clip(0)) for gap in (bounds.lbx - x, x - bounds.ubx))
    plan["below_limit"][:] = below["T_within_limits"]
    plan["above_limit"][:] = above["T_within_limits"]
    plan["T_within_limits"] += plan["below_limit"] - plan["above_limit"]
    rows, constraints = task.rows(x), task.nlp.constraints
    short, over = (
        constraints.unpack(gap.clip(0)) for gap in (bounds.lbg - rows, rows - bounds.ubg)
    )
    plan["too_cold"][:], plan["too_warm"][:] = short["within_band"], over["within_band"]
    plan["heating"][:], plan["cooling"][:] = short["coil_balance"], over["coil_balance"]
    start = task.point(x)
    return start._replace(bound_multipliers=-task.cost_gradient(start).clip(0))
