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


def test_delivered_heat_the_sun_and_several_desks_are_no_disturbance():
    model = {"capacity": 2000, "envelope": 0.05, "load": 0, "daily_gains": [0] * 24}
    model |= {"mass_capacity": 9000, "mass_conductance": 0.4}
    room = {"name": "a", "spot": True, "desks": 3, "model": model}
    zones = [{"name": "west", "equipment": "thermostats", "rooms": [room]}]

    def rates(_, state):
        T, mass, excess = state
        heat = 0.05 * (-5 - T) + 0.4 * (mass - T) + 3 * 0.1425 * excess + 1.5 + 0.6 - 0.25
        return [heat / 2000, (0.4 * (T - mass) + 2) / 9000, (0.7 - 0.1425 * excess) / 200]

    T, mass, excess = solve_ivp(rates, (0, 600), [20, 20, 0], rtol=1e-10).y[:, -1:]
    observer = Observer(settings_of("s1.toml", {"zones": zones, "control.disturbance_time": "1s"}))
    start = np.array([20.0]), np.zeros(1)
    observer.update(*start, np.array([100.0]))
    weather, occupancy = np.full(24, -5.0), np.ones((1, 24))
    now = Situation(*start, weather, occupancy, 600, 0, None, gain=0.6, mass_gain=2.0)
    observer.remember(now, Commands(25, 0, np.zeros(0)))
    observer.update(T, excess, np.array([100 + 1.5 * 600]))
    assert observer.disturbance == pytest.approx(-0.25, abs=0.01)
    assert observer.T_mass == pytest.approx(mass, abs=2e-3)
