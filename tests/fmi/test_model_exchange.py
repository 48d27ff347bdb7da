"""Model Exchange against closed forms. The probe checks the order of the calls."""

import re
from contextlib import closing

import numpy as np
import pytest

from cosim.fmi.backends import in_process

pytestmark = pytest.mark.parametrize("version", [2, 3])


def trajectory(blueprint, variable, length, steps, start=0.0, inputs=None, **parameters):
    """Returns the variable after each step. `inputs` gives some variables a value for each step."""
    values, value = [], np.empty(1)
    with closing(in_process(blueprint)) as model:
        model.open("probe", parameters, start + steps * length, start)
        read = model.reader([variable], value)
        model.start()
        for step in range(steps):
            for name, series in (inputs or {}).items():
                model.writer([name], np.array([series[step]], float))()
            model.step(start + step * length, length)
            read()
            values.append(value.item())
        model.finish()
    return values


def without_states(xml):
    return re.sub(r"<Derivatives>.*</Derivatives>|<ContinuousStateDerivative [^>]*>", "", xml)


@pytest.mark.parametrize("edit", [str, without_states])
def test_a_delay_is_right_though_it_is_shorter_than_the_step(probe_blueprint, version, edit):
    blueprint = probe_blueprint(version, "model-exchange", edit=edit)
    delayed = trajectory(blueprint, "delayed", 2.25, 3, fault="wave")
    assert delayed == pytest.approx(np.sin([1.25, 3.5, 5.75]) / 2, abs=2e-3)


@pytest.mark.parametrize("start", [0, -7, 200 * 86400])
def test_state_events_and_time_events_come_on_time_from_any_start(probe_blueprint, version, start):
    blueprint, elapsed = probe_blueprint(version, "model-exchange"), np.arange(1, 31) / 10
    x = trajectory(blueprint, "x", 0.1, 30, start, gain=1.37)
    assert x == pytest.approx(1.37 * elapsed % 1, abs=1e-6)
    assert trajectory(blueprint, "seconds", 0.1, 30, start) == list(start + elapsed // 1)


def test_an_event_can_change_a_state_and_its_nominal_value(probe_blueprint, version):
    blueprint = probe_blueprint(version, "model-exchange")
    x = trajectory(blueprint, "x", 0.5, 4, gain=0, fault="decay", fault_time=1)
    assert np.array(x[1:]) / 1e-12 == pytest.approx(np.exp([0, -2.5, -5]), rel=1e-4)


def test_inputs_and_tunable_parameters_of_several_writers_change_at_one_event(
    probe_blueprint, version
):
    inputs = {"gain": [0.1, 0.2, 0.2], "u": [0, 0, 1], "count": [1, 2, 3]}
    x = trajectory(probe_blueprint(version, "model-exchange"), "x", 0.5, 3, inputs=inputs)
    assert x == pytest.approx([0.05, 0.15, 0.35])
