"""Taking over a signal that is derived from others."""

import pytest

import cosim

SHORT = {"control.strategy": "schedule-SPOT", "run.duration": "10min"}
GAIN = """
from cosim import Controller, Input, Output

class Gain(Controller):
    u = Input()
    y = Output()

    def step(self, time, length):
        self.y = 1.25 * self.u
"""


@pytest.fixture
def gain(run, tmp_path):
    (tmp_path / "gain.py").write_text(GAIN)

    def gain(source, target):
        table = {"controller": tmp_path / "gain.py", "inputs": {"u": source}}
        return run(overrides=SHORT | {"components.gain": table | {"outputs": {"y": target}}})

    return gain


@pytest.mark.parametrize(
    ("source", "target", "command"),
    [
        (0, "ahu.flow", "offices.flow, meeting.flow"),
        ("office1.T", "ahu.flow", "offices.flow, meeting.flow"),
        ("supervisor.offices.flow", "ahu.flow", "offices.flow, meeting.flow"),
        ("office1.T", "office1.mass_flow", "office1.flow or offices.flow"),
        (30, "ahu.T_return", "ahu.reuse"),
        (20, "office2.T_desk", "office2.heater"),
        (0, "boardroom.pmv", "meeting.flow"),
    ],
)
def test_a_derived_signal_is_no_command_and_the_refusal_names_one(gain, source, target, command):
    with pytest.raises(cosim.InputError, match=f"{target} is derived.*Take over {command}"):
        gain(source, target)


def test_a_model_that_derives_it_in_its_own_way_runs_with_a_note(gain):
    """Leaky ducts: the air handler moves a quarter more than the offices get."""
    result = gain("offices.flow", "ahu.flow")
    flow = result.timeseries["offices.flow"]
    assert result.timeseries["power.fan"].to_numpy() == pytest.approx(0.094 * (1.25 * flow) ** 2)
    assert "work out ahu.flow, which changes the air handler's" in result.summary["warnings"][0]
