"""Stepping a simulation from Python."""

import gc
import os
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cosim
import probe
from support import EXPERIMENTS

S3 = EXPERIMENTS / "s3.toml"
SHORT = {"run.start": "2013-01-15T08:00", "run.duration": "2h", "control.horizon": "1h"}
COMMANDS = ["ahu.T_supply", "ahu.reuse", "offices.flow", "meeting.flow"]
STEADY = {"ahu.T_supply": 30, "ahu.reuse": 0.5, "offices.flow": 1.0, "meeting.flow": 0.2}


def simulation(controls=COMMANDS, **overrides):
    return cosim.Simulation(S3, controls, SHORT | overrides)


def test_replaying_a_runs_commands_gives_that_run_twice_over(run):
    recorded = run(overrides=SHORT).timeseries
    with simulation() as sim:
        for _ in range(2):
            for row in recorded[::20].to_dict("records"):
                assert (sim.time, sim.read("office3.T")) == (row["time"], row["office3.T"])
                sim.step({name: row[name] for name in COMMANDS}, "10min")
            assert sim.done
            pd.testing.assert_frame_equal(sim.result().timeseries, recorded, check_exact=True)
            sim.reset()


def test_reading_shows_the_row_of_that_instant_and_changes_nothing(run):
    recorded = run(overrides=SHORT).timeseries
    signals = [name for name in recorded if name != "time" and not name.startswith("power.")]
    with simulation([]) as sim:
        for row in recorded[signals].to_numpy().tolist():
            assert [sim.read(signal) for signal in signals] == row
            sim.step()
        pd.testing.assert_frame_equal(sim.result().timeseries, recorded, check_exact=True)


def test_a_value_acts_at_once_and_holds_while_the_supervisor_keeps_the_rest():
    with simulation(["offices.flow"]) as sim:
        sim.step({"offices.flow": 0.5})
        assert (sim.time, sim.read("office1.flow")) == (30, 0.1)
        sim.step({}, 60)
        assert sim.read("ahu.T_supply") == sim.read("supervisor.T_supply")
        sim.step({"offices.flow": np.float32(2)}, "1min")
        result = sim.result()
    assert list(result.timeseries["offices.flow"]) == [0.5, 0.5, 0.5, 2, 2]
    assert (result.summary["controls"], result.summary["mpc"]["plans"]) == (["offices.flow"], 1)


def test_weather_and_its_forecast_are_those_of_the_present_time_up_to_the_end(tmp_path):
    (tmp_path / "ramp.csv").write_text("time,T\n2013-01-15 08:00,0\n2013-01-15 12:00,24\n")
    with simulation(**{"weather.file": tmp_path / "ramp.csv"}) as sim:
        sim.step(STEADY, "15min")
        # It rises by 0.05 K a step. The first slot has 10 steps left, and the others have 20.
        expected = [1.5 + 0.05 * 4.5, *(2 + slot + 0.05 * 9.5 for slot in range(5))]
        assert sim.forecast("outdoor.T") == pytest.approx(expected)
        assert sim.read("forecast.outdoor.T[2]") == pytest.approx(expected[1])
        sim.step({}, "105min")
        assert sim.read("outdoor.T") == pytest.approx(12)


def test_a_signal_without_data_is_forecast_as_it_is_now_with_a_note():
    with simulation([*COMMANDS, "outdoor.T"]) as sim:
        with pytest.raises(cosim.InputError, match="no value until the first step"):
            sim.read("outdoor.T")
        with pytest.raises(cosim.InputError, match=r"first step needs a value for outdoor\.T"):
            sim.step(STEADY)
        sim.step({"outdoor.T": -7})
        assert list(sim.forecast("outdoor.T")) == [-7] * 6
        notes = " ".join(sim.result().summary["warnings"])
    assert "the forecast of outdoor.T is the present value" in notes
    assert "controls held ahu.T_supply = 21, ahu.reuse = 0, offices.flow = 0" in notes


def test_totals_follow_from_the_record():
    with simulation(**{"run.initial_temperature": 17, "control.weight": 50}) as sim:
        while not sim.done:
            sim.step(STEADY, "7min30s")
            totals = sim.totals
        result = sim.result()
    energy = result.timeseries.filter(like="power.").to_numpy().sum() / 120
    discomfort = result.rooms["pmv_hours"].sum()
    assert discomfort > 0
    assert totals == pytest.approx(
        {"energy_kwh": energy, "pmv_hours": discomfort, "objective": energy + 50 * discomfort}
    )


def test_a_result_is_a_snapshot_that_outlives_the_simulation(tmp_path):
    with simulation() as sim:
        sim.step(STEADY, "1h")
        half = sim.result()
        sim.step({}, "1h")
        sim.result(out=tmp_path / "kept", csv=True)
        with pytest.raises(cosim.InputError, match="already holds a result"):
            sim.result(out=tmp_path / "kept")
        sim.reset()
    whole = cosim.load(tmp_path / "kept")
    assert (half.summary["status"], whole.summary["status"]) == ("interrupted", "complete")
    pd.testing.assert_frame_equal(half.timeseries, whole.timeseries[:120])
    assert len(whole.timeseries) == 240 and (whole.folder / "report.html").exists()


def test_overrides_of_a_reset_hold_for_that_episode_alone():
    with simulation() as sim:
        sim.reset({"run.initial_temperature": 15, "run.duration": "1h"})
        assert (sim.read("office1.T"), sim.duration) == (pytest.approx(15), 3600)
        sim.step(STEADY)
        with pytest.raises(cosim.InputError, match="Did you mean seed"):
            sim.reset({"run.sead": 1})
        assert sim.time == 30
        sim.reset()
        assert (sim.read("office1.T"), sim.duration) == (pytest.approx(21), 7200)


@pytest.mark.parametrize(
    ("values", "duration", "message"),
    [
        ({"offices.flo": 1}, None, r"Did you mean offices\.flow\?"),
        ({"ahu.reuse": 0.1, "offices.flow": np.nan}, None, "should be a finite number, not nan"),
        ({"offices.flow": "1"}, None, "should be a finite number"),
        ({"offices.flow": -1}, None, "cannot be below 0"),
        ({"ahu.reuse": 80}, None, "cannot be above 1"),
        ([1, 2], None, "by name"),
        ({"ahu.reuse": 0.1}, "45s", "whole multiple of run.step, which is 30s"),
        ({}, 0, "positive number of seconds"),
        ({}, "soon", "a number and a unit"),
        ({"ahu.reuse": 0.1}, "2h", "would pass the end of the run, which is 110min away"),
    ],
)
def test_a_refused_step_changes_nothing(values, duration, message):
    with simulation() as sim:
        sim.step(STEADY, "10min")
        with pytest.raises(cosim.InputError, match=message):
            sim.step(values, duration)
        sim.step()
        assert (sim.time, sim.read("ahu.reuse")) == (630, 0.5)


def test_wrong_names_the_end_and_a_closed_simulation_are_explained():
    for control, message in {
        "ofices.flow": r"Did you mean offices\.flow\?",
        "ahu.flow": r"Take over offices\.flow, meeting\.flow instead",
        "boardroom.heater": "not installed",
    }.items():
        with pytest.raises(cosim.InputError, match=message):
            simulation([control])
    with pytest.raises(cosim.InputError, match="two owners, the caller and thermostat"):
        cosim.Simulation(EXPERIMENTS / "thermostat.toml", ["office2.heater"])
    with simulation() as sim:
        for ask in (sim.read, sim.forecast):
            with pytest.raises(cosim.InputError, match=r"Did you mean outdoor\.T\?"):
                ask("outdor.T")
        sim.step(STEADY, "2h")
        with pytest.raises(cosim.InputError, match="The run ended at 2h"):
            sim.step()
    with pytest.raises(cosim.InputError, match="closed"):
        sim.read("office1.T")


def test_an_input_of_a_plain_fmu_is_a_control_and_a_failure_keeps_the_steps(tmp_path):
    path = probe.experiment(tmp_path, {"p": {"parameters": {"fault": "error", "fault_time": 1}}})
    with cosim.Simulation(path, ["p.u"]) as sim:
        for _ in range(2):
            sim.step({"p.u": 1})
            assert sim.read("p.x") == 0.5
            with pytest.raises(cosim.RunError, match="p failed at 1 s"):
                sim.step({}, 2)
            summary = sim.result().summary
            assert (summary["status"], summary["steps"]) == ("failed", 4)
            sim.reset()


def test_simulations_in_threads_give_what_each_gives_alone():
    def last_temperature(seed, barrier=None):
        with simulation(["meeting.flow"], **{"run.seed": seed, "run.duration": "1h"}) as sim:
            while not sim.done:
                if barrier:
                    barrier.wait(60)
                sim.step({"meeting.flow": 0.3}, "10min")
            return sim.read("office1.T")

    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(last_temperature, range(3), [threading.Barrier(3)] * 3))
    assert together == list(map(last_temperature, range(3)))
    assert len(set(together)) == 3


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_reset_builds_nothing_and_leaves_nothing_behind(tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))

    def held():
        gc.collect()
        libraries = Path("/proc/self/maps").read_text().count(str(tmp_path))
        places = [Path("/proc/self/fd"), tmp_path / "scratch"]
        return [libraries, len(sys.path), *(len(list(place.iterdir())) for place in places)]

    with simulation(["offices.flow"]) as sim:
        monkeypatch.setenv("CC", "false")
        counts = []
        for episode in range(6):
            sim.reset({"run.seed": episode})
            sim.step({"offices.flow": 1}, "10min")
            sim.result()
            counts.append(held())
    assert counts[1:] == [counts[1]] * 5
    assert not os.listdir(tmp_path / "scratch")  # noqa: PTH208


@pytest.mark.slow
def test_the_shipped_policy_is_short_and_uses_more_than_the_supervisor():
    example = EXPERIMENTS / "policy.py"
    assert len(example.read_text().splitlines()) < 40
    printed = subprocess.run([sys.executable, example], capture_output=True, text=True, check=True)
    policy, supervisor = (float(line.split()[1]) for line in printed.stdout.splitlines())
    assert supervisor < policy < 1.3 * supervisor
