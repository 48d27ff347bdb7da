"""The fit and its predictions, on rooms that are simulated without the room model."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from cosim import thermal
from cosim.experiment.zones import RoomModel
from cosim.identify.data import RoomData
from cosim.identify.fit import fit, model_of
from cosim.identify.prediction import errors

LIGHT = {"capacity": 1500, "envelope": 0.06, "load": 0.3}
HEAVY = LIGHT | {"mass_capacity": 9000, "mass_conductance": 0.25, "mass_envelope": 0.03}
SECONDS, SLOTS, WALL = 600, 432, 0.05


def measurements(truth, discretization="trapezoidal", unknown_heat=0.0, disturbance_gain=0.0):
    """Three days of random air: exact, or by Euler's steps. The neighbour stays at 23 °C."""
    random = np.random.default_rng(0)
    T_outdoor, T_supply, air, occupancy = (
        np.repeat(random.uniform(low, high, SLOTS // 6), 6)
        for low, high in ((-10, 10), (12, 30), (0, 0.3), (0, 1))
    )
    inner, outer = truth.get("mass_conductance", 0), truth.get("mass_envelope", 0)
    capacities = np.array([[truth["capacity"]], [truth.get("mass_capacity", 1)], [1]])
    states = [np.array([21.0, 21.0, 1.0])]
    for k in range(SLOTS):
        drive = truth["envelope"] * T_outdoor[k] + air[k] * T_supply[k] + WALL * 23
        drive += truth["load"] * occupancy[k] + unknown_heat
        flows = [
            [-truth["envelope"] - air[k] - WALL - inner, inner, drive],
            [inner, -inner - outer, outer * T_outdoor[k]],
            [0, 0, 0],
        ]
        change = SECONDS * np.array(flows) / capacities
        step = np.eye(3) + change if discretization == "euler" else expm(change)
        states.append(step @ states[-1])
    return RoomData(
        times=np.datetime64("2013-01-15") + np.arange(SLOTS + 1) * np.timedelta64(SECONDS, "s"),
        known=np.ones(SLOTS, bool),
        delivered=np.zeros(SLOTS),
        window_sun=np.zeros(SLOTS),
        irradiance={},
        T=np.array(states)[:, 0],
        T_outdoor=T_outdoor,
        T_supply=T_supply,
        capacity_flow=air,
        occupancy=occupancy,
        walls=[(thermal.Wall(WALL), np.full(SLOTS + 1, 23.0))],
        physics=thermal.Room(2000, 0.048, 0.2),
        slot=thermal.Slot(SECONDS, discretization),
        horizon=12,
        disturbance_gain=disturbance_gain,
    )


@pytest.mark.parametrize("discretization", ["trapezoidal", "euler"])
@pytest.mark.parametrize("truth", [LIGHT, HEAVY], ids=["light", "heavy"])
def test_the_fit_finds_the_true_room(truth, discretization):
    prior = RoomModel(capacity=2000, envelope=0.048, load=0.2)
    data = measurements(truth, discretization)
    fitted = model_of(fit(prior, data), data)
    assert fitted.model_dump(exclude_defaults=True) == pytest.approx(truth, rel=0.02)


def test_a_server_room_is_not_taken_to_be_immovable():
    """Its 90 kW never change, and its cooling hardly does."""
    random = np.random.default_rng(0)
    T = 24 + np.convolve(
        np.repeat(random.uniform(-3, 3, SLOTS // 6 + 1), 6), np.ones(6) / 6, "valid"
    )
    data = replace(measurements(LIGHT), T=T, capacity_flow=np.zeros(SLOTS), walls=[])
    lost = 0.1 * ((T[1:] + T[:-1]) / 2 - data.T_outdoor)
    data = replace(data, delivered=3000 * np.diff(T) / SECONDS + lost - 90)
    fitted = model_of(fit(RoomModel(capacity=60_000, envelope=1.5, load=6), data), data)
    assert (fitted.capacity, fitted.envelope) == pytest.approx((3000, 0.1), rel=0.05)
    assert fitted.daily_gains == pytest.approx([90] * 24, rel=0.01)


def test_eulers_predictions_are_eulers_steps():
    data = measurements(HEAVY, "euler")
    assert np.abs(errors(RoomModel(**HEAVY), data, data.starts)).max() < 1e-9


def test_the_disturbance_estimate_removes_the_error_of_a_steady_unknown_heat():
    def late_error(gain):
        data = measurements(HEAVY, unknown_heat=0.2, disturbance_gain=gain)
        return np.abs(errors(RoomModel(**HEAVY), data, data.starts)[-1, 100:]).max()

    assert late_error(0.0) > 0.3
    assert late_error(0.3) < 0.05
