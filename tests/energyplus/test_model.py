import json
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.energyplus.engine import find_engine
from cosim.energyplus.model_file import read_model
from cosim.runs.cases import load_experiment
from cosim.study.jobs import Packer
from processes import children_of, has_ended

pytestmark = pytest.mark.slow

T = "Studio:Zone Mean Air Temperature"
OUTDOOR = "Environment:Site Outdoor Air Drybulb Temperature"
HEAT, COOL = (f"Studio:Zone Temperature Control:{use} Setpoint" for use in ("Heating", "Cooling"))
PLAIN = """
import sys
from pyenergyplus.api import EnergyPlusAPI
api = EnergyPlusAPI()
sys.exit(api.runtime.run_energyplus(api.state_manager.new_state(), sys.argv[1:]))
"""


def plain_run(result, epw, variables, meters):
    """What the engine itself reports at each step, for the file that a run prepared."""
    folder = result.folder / "components/model"
    requests = [f"Output:Variable, {name.replace(':', ', ')}, Timestep;" for name in variables]
    requests += [f"Output:Meter, {name}, Timestep;" for name in meters]
    text = (folder / "in.idf").read_text() + "\n".join([*requests, "Output:SQLite, Simple;"])
    (folder / "plain.idf").write_text(text)
    subprocess.run(
        [sys.executable, "-c", PLAIN, "-w", epw, "-d", "plain", "plain.idf"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(find_engine().folder)},
        check=True,
        capture_output=True,
    )
    query = "select Name, TimeIndex, Value from ReportData natural join ReportDataDictionary"
    with closing(sqlite3.connect(folder / "plain/eplusout.sql")) as database:
        return pd.read_sql(query, database).pivot(index="TimeIndex", columns="Name")["Value"]


def test_with_nothing_overridden_it_equals_a_plain_run(simulate, epw, pavilion):
    before = pavilion.read_bytes()
    rate, amount = (f"Studio:Zone Air System Sensible Heating {x}" for x in ("Rate", "Energy"))
    meters = ["Electricity:Facility", "Heating:DistrictHeatingWater"]
    outputs = dict(zip([T, rate, amount, *meters], "abcde", strict=True))
    result = simulate(outputs, {"Studio:Added Heat": 0})
    plain, own = plain_run(result, epw, [T, rate, amount], meters)[:-1], result.timeseries[1:]
    assert len(plain) == 287
    for name, column in outputs.items():
        expected = plain[name.removeprefix("Studio:")]
        expected = expected if name in (T, rate) else expected.cumsum()
        assert np.ptp(expected) > 1
        np.testing.assert_allclose(own[column], expected, rtol=1e-12, atol=1e-9)
    assert pavilion.read_bytes() == before
    assert result.summary["inputs"]["model model"]["file"] == str(pavilion)


def test_a_shorter_run_step_changes_nothing_and_spreads_the_meters(simulate):
    outputs = {T: "T", "Heating:DistrictHeatingWater": "E"}
    coarse = simulate(outputs).timeseries
    fine = simulate(outputs, run={"step": "1min"}).timeseries
    np.testing.assert_allclose(fine[["T", "E"]][::10], coarse[["T", "E"]], rtol=1e-9)
    powers = np.diff(fine["E"])[:2870].reshape(-1, 10)
    np.testing.assert_allclose(powers, powers.mean(axis=1, keepdims=True) * np.ones(10), atol=1e-3)


def test_added_heat_is_shared_by_a_zones_copies_and_enters_as_its_mean(alone):
    file = alone(
        {"Cell - East:Zone Total Internal Convective Heating Energy": "E"},
        {"Cell - East:Added Heat": "Q"},
        {"step": "1min", "duration": "1h"},
    )
    with cosim.Simulation(file, controls=["Q"]) as simulation:
        for minute in range(60):
            simulation.step({"Q": 1000 if minute in (3, 4, 17) else 0})
        assert simulation.read("E") == pytest.approx(1000 * 180 / 2)


def test_set_points_act_and_that_of_heating_holds_where_they_cross(simulate):
    result = simulate({T: "T"}, {HEAT: 19.5, COOL: 10}, {"duration": "6h"})
    assert result.timeseries["T"].iloc[6:].to_numpy() == pytest.approx(19.5, abs=1e-3)


def test_a_sum_takes_names_that_hold_a_sign(simulate):
    heat, drawn = "Heating:EnergyTransfer:Zone:Cell - East", "Heating:Electricity"
    outputs = {f"{drawn} - {heat}": "lost", f"+ {drawn}": "drawn"}
    last = simulate(outputs, run={"duration": "12h"}).timeseries.iloc[-1]
    assert last["lost"] == pytest.approx(0.2 * last["drawn"], rel=1e-3) and last["drawn"] > 1e6


@pytest.mark.parametrize(
    "run",
    [
        {"start": "2016-02-27T07:30", "duration": "4d"},
        {"start": "2016-03-01T00:00", "warm_up": "30h"},
        {"start": "2019-12-31T12:00"},
    ],
)
def test_the_engine_has_the_runs_weather_and_weekday(alone, epw, tmp_path, run):
    day = "Environment:Site Day Type Index"
    file = alone({OUTDOOR: "theirs", day: "day"}, {"Shed:Added Heat": "0 * outdoor.ghi in W"}, run)
    series = cosim.run(file, tmp_path / "out").timeseries
    # For its first hour, the engine starts from the end of the same day.
    np.testing.assert_allclose(series["theirs"][6:], series["outdoor.T"][6:], atol=1e-9)
    step_starts = pd.date_range(run["start"], periods=len(series), freq="10min")[:-1]
    assert list(series["day"][1:]) == list((step_starts.day_of_week + 1) % 7 + 1)


def test_a_clock_on_summer_time_is_an_hour_ahead_of_the_engine(alone, tmp_path):
    run = {"start": "2013-07-15T06:00", "duration": "12h"}
    file = alone({OUTDOOR: "theirs"}, {"Shed:Added Heat": "0 * outdoor.ghi in W"}, run)
    zone = {"weather.timezone": "Europe/Vienna"}
    result = cosim.run(file, tmp_path / "out", zone)
    np.testing.assert_allclose(result.timeseries["theirs"], result.timeseries["outdoor.T"])
    assert any("daylight saving" in note for note in result.summary["warnings"])
    with pytest.raises(cosim.InputError, match="clock of Europe/Vienna is changed during the run"):
        cosim.run(file, tmp_path / "other", zone | {"run.start": "2013-03-31T00:00"})


def test_an_epjson_file_and_a_schedule_beside_it(simulate, variant, tmp_path):
    (tmp_path / "hours.csv").write_text("".join(f"{hour}\n" for hour in range(8760)))
    idf = variant(more="Schedule:File, hours, any, hours.csv, 1, 0;")
    (tmp_path / "p.epJSON").write_text(json.dumps(read_model(idf).objects))
    outputs = {T: "T", "hours:Schedule Value": "hour"}
    one, other = (simulate(outputs, energyplus=name).timeseries for name in (idf.name, "p.epJSON"))
    assert one["hour"].iloc[1] == other["hour"].iloc[1] == 13 * 24
    np.testing.assert_allclose(one["T"], other["T"], atol=0.01)


def test_a_sweeps_key_covers_the_model_and_its_files(alone, variant, tmp_path):
    def key(hours, lights):
        (tmp_path / "hours.csv").write_text(f"{hours}\n" * 8760)
        more = "Schedule:File, hours, any, hours.csv, 1, 0;"
        model = variant({"LightingLevel, 400": f"LightingLevel, {lights}"}, more)
        job = Packer().job("run", load_experiment(alone({T: "T"}, energyplus=str(model))))
        assert job.versions["EnergyPlus 25.2"] == find_engine().version
        return job.key

    assert len({key(1, 400), key(1, 400), key(2, 400), key(1, 500)}) == 3


@pytest.mark.parametrize(
    ("outputs", "inputs", "message"),
    [
        (
            {"Studio:Zone Mean Air Temp": "T"},
            {},
            "(?i)nearest are .Studio:Zone Mean Air Temperature",
        ),
        ({"Stodio:Zone Air Temperature": "T"}, {}, "nearest are .STUDIO:Zone Air Temperature"),
        ({"Heating:Electricty": "E"}, {}, "nearest are .Heating:Electricity"),
        ({}, {HEAT.replace("Setp", "Set P"): 20}, f"(?i)nearest are .{HEAT}"),
        ({HEAT: "T"}, {}, "one of its inputs"),
        ({f"{T} + Heating:Electricity": "x"}, {}, "one unit"),
    ],
)
def test_a_wrong_name_gets_the_nearest(simulate, outputs, inputs, message):
    with pytest.raises(cosim.InputError, match=message):
        simulate(outputs, inputs)


@pytest.mark.parametrize(
    ("replacements", "more", "message"),
    [
        ({"Version, 25.2": "Version, 9.5"}, "", r'(?s)for EnergyPlus 9.5.*in IDF="9.5"'),
        ({"Construction, slab, screed": "Construction, slab, sand"}, "", r"(?s)Severe.*SAND"),
        ({"Timestep, 6": "Timestep, many"}, "", r"(?s)Severe.*number_of_timesteps_per_hour"),
        ({}, "HVACTemplate:Thermostat, t, , 20, , 25;", "energyplus -x"),
        ({}, "Schedule:File, hours, any, gone.csv, 1, 0;", "hours needs .*gone.csv"),
    ],
)
def test_a_faulty_model_is_refused_with_the_cause(simulate, variant, replacements, more, message):
    with pytest.raises(cosim.InputError, match=message):
        simulate({T: "T"}, energyplus=str(variant(replacements, more)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"run": {"step": "30s"}, "period": "30s"}, "cannot take a step of 30s"),
        ({"run": {"step": "1min"}, "period": "7min"}, "cannot take a step of 7min"),
        ({"run": {"step": "4min"}}, "10min, which does not fit run.step"),
        ({"run": {"step": "1min", "start": "2013-01-14T08:05"}}, "cannot begin at 08:05"),
    ],
)
def test_a_step_that_it_cannot_take_is_named(simulate, keys, message):
    with pytest.raises(cosim.InputError, match=message):
        simulate({T: "T"}, **keys)


def test_a_period_sets_the_engines_step_with_a_note(simulate):
    result = simulate({OUTDOOR: "T"}, run={"step": "1min", "duration": "1h"}, period="5min")
    assert np.flatnonzero(np.diff(result.timeseries["T"])).tolist() == list(range(0, 60, 5))
    assert any("5min in place of the file's 10min" in n for n in result.summary["warnings"])


def test_a_fatal_error_fails_the_run_with_the_engines_lines(alone, tmp_path):
    # With one set point left to the file, the two can cross.
    with pytest.raises(cosim.RunError, match=r"(?s)model failed at \d+ s.*Severe.*set-point"):
        cosim.run(alone({T: "T"}, {HEAT: 26}), tmp_path / "out")
    assert len(cosim.load(tmp_path / "out").timeseries) == 30


@pytest.mark.parametrize(
    ("sent", "cause"), [(signal.SIGSEGV, "crashed"), (signal.SIGSTOP, "timeout of 2 s")]
)
def test_a_crash_or_a_hang_ends_only_the_engine(alone, sent, cause):
    with cosim.Simulation(alone({T: "T"}, timeout="2s")) as simulation:
        simulation.step({}, "1h")
        (engine,) = children_of(os.getpid(), b"cosim.energyplus.child")
        os.kill(int(engine), sent)
        with pytest.raises(cosim.RunError, match=f"model failed at 3600 s.*{cause}"):
            simulation.step({}, "1h")
    assert has_ended(engine)


def test_the_users_own_engine_comes_first(tmp_path, monkeypatch):
    for name in ("libenergyplusapi.so", "pyenergyplus"):
        (tmp_path / name).symlink_to(find_engine().folder / name)
    (tmp_path / "energyplus").touch(0o755)
    monkeypatch.delenv("ENERGYPLUS_DIR", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_engine("25.2").folder == tmp_path
    monkeypatch.setenv("ENERGYPLUS_DIR", str(tmp_path / "pyenergyplus"))
    with pytest.raises(cosim.InputError, match="ENERGYPLUS_DIR names"):
        find_engine()
