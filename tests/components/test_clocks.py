"""Components' own clocks, and the warm-up."""

from datetime import datetime

import pandas as pd
import pytest

import cosim
import probe
from support import EXPERIMENTS

JULY = 199 * 86400  # 19 July 2013
CLOCK = """model C output Real t = time; output Real age(start=0, fixed=true);
equation der(age) = 1; end C;"""


@pytest.fixture
def clock(tmp_path):
    (tmp_path / "C.mo").write_text(CLOCK)

    def clock(keys, **run):
        path = probe.experiment(tmp_path, {"c": {"modelica": "C.mo", **keys}}, **run)
        result = cosim.run(path, tmp_path / "out", overwrite=True)
        return result.timeseries, " ".join(result.summary["warnings"])

    return clock


@pytest.mark.parametrize(("start_time", "first"), [("year", JULY), (-7.5, -7.5), (0, 0)])
def test_start_time_sets_the_clock_at_the_runs_start(clock, start_time, first):
    table, notes = clock({"start_time": start_time}, start=datetime(2013, 7, 19))
    assert (list(table["c.t"] - table["time"]), notes) == ([first] * 12, "")


def test_a_clock_left_at_zero_is_noted_where_the_run_has_a_date(clock):
    assert 'set start_time = "year"' in clock({}, start=datetime(2013, 7, 19))[1]
    assert clock({})[1] == clock({}, start=datetime(2013, 1, 1))[1] == ""


def test_a_warm_up_comes_before_the_clocks_start_time(clock):
    table, _ = clock({"start_time": 100, "period": "0.5s"}, warm_up="10.25s")
    assert table.loc[0, ["time", "c.t", "c.age"]].tolist() == pytest.approx([0, 100, 10.25])


@pytest.mark.parametrize("step", ["0.1s", "1/30s", "1/7 s"])
@pytest.mark.parametrize("version", [2, 3])
def test_steps_that_binary_numbers_round_end_by_the_stop_time(tmp_path, step, version):
    path = probe.experiment(tmp_path, {"p": {"isolate": False}}, version, step=step)
    result = cosim.run(path, tmp_path / "out")
    again = cosim.run(result.folder / "experiment.toml", tmp_path / "again")
    assert len(again.timeseries) == {"0.1s": 30, "1/30s": 90, "1/7 s": 21}[step]


def test_a_preferred_step_is_noted_and_an_internal_one_is_required(tmp_path):
    def run(version, replacements, **keys):
        files = probe.members(version)
        for old, new in replacements.items():
            assert old in files["modelDescription.xml"]
            files["modelDescription.xml"] = files["modelDescription.xml"].replace(old, new)
        probe.pack(tmp_path / "Probe.fmu", files)
        path = probe.experiment(tmp_path, {"p": {"period": "0.5s"}}, **keys)
        return cosim.run(path, tmp_path / "out", overwrite=True).summary["warnings"]

    constant = {
        'StepSize="true"': 'StepSize="false"',
        "<ModelVariables": '<DefaultExperiment stepSize="0.3"/><ModelVariables',
    }
    assert "p: it prefers steps of 0.3s, and gets 0.5s" in run(2, constant)
    with pytest.raises(cosim.InputError, match="cannot shorten a step"):
        run(2, constant, warm_up="0.75s")
    with pytest.raises(
        cosim.InputError, match=r"multiples of 0\.3s, and cannot take a step of 0\.5s"
    ):
        run(3, {"<CoSimulation ": '<CoSimulation fixedInternalStepSize="0.3" '})


def test_a_counted_table_follows_its_clock_and_a_dated_one_must_cover_the_warm_up(tmp_path):
    (tmp_path / "n.csv").write_text("time,u\n0,0\n1000,1000\n")
    (tmp_path / "d.csv").write_text("time,u\n2013-01-14 23:59,-60\n2013-01-15 00:01,60\n")
    components = {"n": {"table": "n.csv", "start_time": 500}, "d": {"table": "d.csv"}}
    path = probe.experiment(tmp_path, components, warm_up="1min")
    table = cosim.run(path, tmp_path / "out").timeseries
    assert list(table["d.u"]) == list(table["n.u"] - 500) == list(table["time"])
    with pytest.raises(cosim.InputError, match="covers 2013-01-14 23:59"):
        cosim.run(path, tmp_path / "other", {"run.warm_up": "2min"})


SHORT = {
    "control.horizon": "1h",
    "prices": {"heat": {"daily": {"08:30": 1, "0:00": 2}}, "electricity": 1},
}
WARM = SHORT | {"run.start": "2013-01-15T08:00", "run.warm_up": "75min", "run.duration": "1h"}


def test_a_warmed_up_run_is_the_end_of_a_longer_one(run):
    whole = run(overrides=SHORT | {"run.start": "2013-01-15T06:45", "run.duration": "135min"})
    warmed, end = run(overrides=WARM), whole.timeseries[150:].reset_index(drop=True)
    end["time"] -= 4500
    pd.testing.assert_frame_equal(warmed.timeseries, end, atol=1e-6)
    energy = end.filter(like="power.").to_numpy().sum() / 120
    assert warmed.summary["energy_kwh"]["total"] == pytest.approx(energy)
    assert (warmed.summary["steps"], warmed.summary["mpc"]["plans"]) == (120, 6)


def test_the_built_in_owners_keep_a_callers_controls_through_the_warm_up(run):
    recorded = run(overrides=WARM).timeseries
    controls = ["ahu.T_supply", "ahu.reuse", "offices.flow", "meeting.flow", "office1.occupancy"]
    with cosim.Simulation(EXPERIMENTS / "s3.toml", controls, WARM) as sim:
        for _ in range(2):
            assert sim.time == 0
            for row in recorded.to_dict("records"):
                sim.step({name: row[name] for name in controls})
            result = sim.result()
            sim.reset()
    assert result.plans is None
    # The forecast of an occupancy that the caller owns is its present value, also in the warm-up.
    pd.testing.assert_frame_equal(result.timeseries, recorded, atol=0.05)
