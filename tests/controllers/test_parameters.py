"""Every number of the built-in controllers is an FMI parameter."""

import pytest

from cosim.cache import cache_folder
from cosim.controllers.spot import SpotController
from cosim.slave.adapter import Slave
from cosim.slave.spec import ControllerSpec

MODEL = {"capacity": 2000, "envelope": 0.05, "load": 0.2, "mass_capacity": 5000}
LAYOUT = {
    "run.duration": "20min",
    "control.horizon": "1h",
    "control.baseline": "schedule-SPOT",
    "zones.0.walls": [{"between": ["office1", "office2"], "conductance": 0.1}],
    "zones.0.rooms.0.model": MODEL,
}
OTHER_NUMBERS = {
    "physics.capacity": 1500,
    "physics.desk_gain": 0.2,
    "physics.air_density": 1.1,
    "ahu.flow_max": 3,
    "ahu.heating_efficiency": 0.7,
    "spot.heater_power": 0.5,
    "spot.fan_max": 0.8,
    "zones.0.rooms.1.size": 1.5,
    "zones.0.rooms.1.pmv": [-0.1, 0.3],
    "zones.0.rooms.0.model": MODEL | {"mass_conductance": 0.2},
    "zones.0.walls": [{"between": ["office1", "office2"], "conductance": 0.3}],
    "comfort.winter.model.constant": -5.5,
    "comfort.limits": [17, 27],
    "control.weight": 500,
    "control.max_iterations": 400,
    "schedule.gain": 0.3,
}


@pytest.mark.slow
def test_other_numbers_give_another_result_and_build_nothing(run, tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path / "cache"))
    first = run(overrides=LAYOUT)
    built = set(cache_folder().rglob("*"))
    second = run(overrides=LAYOUT | OTHER_NUMBERS)
    assert set(cache_folder().rglob("*")) == built != set()
    assert second.plans["cost"][0] != pytest.approx(first.plans["cost"][0], rel=0.01)


def test_a_comfort_model_given_to_spot_is_its_parameters_start():
    """At 21 °C the winter model is at -0.288 and in the band, and this one is at -1."""
    colder = {"temperature": 0.25, "fan_squared": 0, "fan": 0, "constant": -6.25}
    for settings, heater in (({}, 0), ({"comfort": colder}, 1)):
        slave = Slave(ControllerSpec("spot", settings))
        assert isinstance(slave.controller, SpotController)
        slave.values[list(slave.variables).index("occupancy")] = 1
        slave.start()
        slave.step(0, 30)
        assert slave.controller.heater == heater
