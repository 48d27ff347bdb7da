"""The Gymnasium environment."""

import numpy as np
import pytest

import cosim
from support import EXPERIMENTS

check_env = pytest.importorskip("gymnasium.utils.env_checker").check_env
SHORT = {"run.start": "2013-01-15T09:00", "run.duration": "45min", "control.horizon": "1h"}


def environment(**arguments):
    usual = {"actions": {"offices.flow": (0, 2)}, "observations": ["office1.T"], "period": "10min"}
    return cosim.gym.Env(EXPERIMENTS / "s3.toml", **usual | {"overrides": SHORT} | arguments)


def episode(env, action, **options):
    env.reset(**options)
    steps = [env.step(action)]
    while not steps[-1][3]:
        steps.append(env.step(action))
    return steps


@pytest.mark.filterwarnings("ignore:.*(symmetric and normalized|not having a spec)")
def test_gymnasiums_own_check_passes():
    with environment(observations=["office1.T", "offices.flow", "forecast.outdoor.T"]) as env:
        check_env(env)
        assert env.observation_space.shape == (2 + 6,)


def test_the_rewards_add_up_to_the_energy_and_the_weighted_discomfort():
    with environment() as env:
        steps = episode(env, [0.1], options={"run.initial_temperature": 17})
        result = env.simulation.result()
        with pytest.raises(cosim.InputError, match="The run ended"):
            env.step([0.1])
    assert [info["time"] for *_, info in steps] == [600, 1200, 1800, 2400, 2700]
    cost = result.summary["energy_kwh"]["total"] + 1000 * result.rooms["pmv_hours"].sum()
    assert result.rooms["pmv_hours"].sum() > 0
    assert sum(reward for _, reward, *_ in steps) == pytest.approx(-cost)


def test_a_function_replaces_the_reward_and_an_action_is_clipped():
    with environment(reward=lambda step: step.read("office1.flow")) as env:
        assert [reward for _, reward, *_ in episode(env, [7])] == [2 / 5] * 5


def test_the_seed_chooses_the_generated_day_until_another_is_given():
    with environment(observations=["outdoor.T"]) as env:
        one, still_one, two = (env.reset(seed=seed)[0] for seed in (1, None, 2))
    assert one == still_one != two


def test_mistakes_are_named():
    for arguments, message in (
        ({"observations": ["ofice1.T"]}, r"Did you mean office1\.T"),
        ({"actions": {"offices.flow": (2, 0)}}, "a finite range"),
        ({"actions": ["offices.flow"]}, "a finite range"),
    ):
        with pytest.raises(cosim.InputError, match=message):
            environment(**arguments)
    with environment() as env:
        for action in ([np.nan], [1, 2]):
            with pytest.raises(cosim.InputError, match=r"finite number for each of offices\.flow"):
                env.step(action)
