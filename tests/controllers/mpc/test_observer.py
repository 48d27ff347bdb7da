"""The estimates, on a slot whose end is known without the room model."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cosim.controllers.mpc.observer import Observer
from cosim.controllers.mpc.situation import Commands, Situation
from support import settings_of

KEYS = {
    "control.estimate_disturbance": "always",
    "control.disturbance_time": "1s",
    "zones.0.walls": [{"between": ["office1", "office2"], "conductance": 0.1}],
}
UNKNOWN_HEAT = np.array([0, 0.3, -0.2, 0, 0])


def rates(_, state):
    T, excess = state[:5], state[5:]
    wall = 0.1 * (T[1] - T[0]) * np.array([1, -1, 0, 0, 0])
    heat = 0.048 * (-5 - T) + 1.2041 * 0.1 * (25 - T) + 0.2 + 0.1425 * excess + wall
    return np.array([*(heat + UNKNOWN_HEAT) / 2000, *(0.7 - 0.1425 * excess) / 200])


@pytest.mark.parametrize(("discretization", "tolerance"), [("trapezoidal", 3e-3), ("euler", 1e-9)])
def test_the_disturbance_is_the_unknown_heat_alone_while_a_spot_heats(discretization, tolerance):
    start = np.array([20.0, 22, 21, 21, 21, 0, 0, 0, 0, 0])
    if discretization == "euler":
        end = start + 600 * rates(0, start)
    else:
        end = solve_ivp(rates, (0, 600), start, rtol=1e-10).y[:, -1]
    observer = Observer(settings_of("s1.toml", KEYS | {"control.discretization": discretization}))
    observer.update(start[:5], start[5:])
    now = Situation(start[:5], start[5:], np.full(24, -5.0), np.ones((5, 24)), 600, 0, None)
    observer.remember(now, Commands(25, 0, np.array([0.5])))
    observer.update(end[:5], end[5:])
    assert observer.disturbance == pytest.approx(UNKNOWN_HEAT, abs=tolerance)
