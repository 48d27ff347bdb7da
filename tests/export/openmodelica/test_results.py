"""What OpenModelica builds gives the right numbers."""

import math

import numpy as np
import pytest

import cosim
from cosim.check import doctor
from export.differential.suite import cases
from export.openmodelica.trial import first_row, notes, run_model
from support import EXPERIMENTS, write_files

pytestmark = pytest.mark.usefixtures("omc")

THERMOSTAT = """model M
  function fourth input Real x; output Real y; algorithm y := x^4; end fourth;
  type Difference = Real(quantity="TemperatureDifference", unit="K");
  output Real T(unit="degC", start=20, fixed=true);
  output Real T_sky(unit="K", start=300);
  output Difference band = 2;
  Boolean on(start=true, fixed=true);
equation
  when T > 22 then on = false; elsewhen T < 20 then on = true; end when;
  1e4*der(T) = (if on then 30 else 10) - T;
  fourth(T_sky) + T_sky = 250.0^4 + 250;
end M;"""


def thermostat(time):
    heating, cooling = 1e4 * math.log(10 / 8), 1e4 * math.log(12 / 10)
    time %= heating + cooling
    if time < heating:
        return 30 - 10 * math.exp(-time / 1e4)
    return 10 + 12 * math.exp(-(time - heating) / 1e4)


def test_a_model_beyond_the_subset_is_handed_over_and_built_once(tmp_path, capfd, omc):
    result = run_model(tmp_path, THERMOSTAT, compiler="auto")
    series = result.timeseries
    np.testing.assert_allclose(series["m.T"], [thermostat(t) for t in series["time"]], atol=2e-3)
    assert first_row(result)["T_sky"] == pytest.approx(250)
    assert result.summary["compilers"] == {"M": f"openmodelica {omc.version}"}
    assert "built by OpenModelica, since the built-in export declined" in notes(result)
    assert "Building M with OpenModelica" in capfd.readouterr().err

    again = run_model(tmp_path, compiler="auto")
    assert "Building" not in capfd.readouterr().err
    assert again.summary["warnings"] == result.summary["warnings"]


def test_celsius_has_its_offset_and_a_difference_has_none(tmp_path):
    write_files(tmp_path, {"M.mo": THERMOSTAT, "Reader.mo": READER, "x.toml": TWO_MODELS})
    row = cosim.run(tmp_path / "x.toml", tmp_path / "out").timeseries.iloc[0]
    assert row["reader.sum"] == pytest.approx(293.15 + 2)


READER = """model Reader
  input Real T(unit="K"), band(unit="degC", quantity="TemperatureDifference");
  output Real sum = T + band;
end Reader;"""
TWO_MODELS = """[run]
duration = "1min"
[components.m]
modelica = "M.mo"
[components.reader]
modelica = "Reader.mo"
inputs = { T = "m.T", band = "m.band" }
"""


def test_two_walls_between_the_same_rooms_keep_the_energy(tmp_path):
    text = next(case.text for case in cases() if case.name == "ConnectedRooms")
    series = run_model(tmp_path, text.replace("ConnectedRooms", "M")).timeseries
    # 298 K and 290 K in 1 MJ/K each, joined by twice 60 W/K.
    half = 4 * np.exp(-2 * 120 / 1e6 * series["time"])
    np.testing.assert_allclose(series["m.T[1]"], 294 + half, atol=1e-3)
    np.testing.assert_allclose(series["m.T[2]"], 294 - half, atol=1e-3)


def test_no_short_window_is_stepped_over(tmp_path):
    text = """model M
      parameter Real opens[2] = {7300, 9100};
      output Real seconds[2](each start=0, each fixed=true), warm(start=0, fixed=true);
      Real T(start=0, fixed=true);
    equation
      for i in 1:2 loop
        der(seconds[i]) = if time > opens[i] and time < opens[i] + 45*i then 1 else 0;
      end for;
      der(T) = 0.001;
      der(warm) = if T <= 15 or T >= 15.02 then 0 else 1;
    end M;"""
    last = run_model(tmp_path, text).timeseries.iloc[-1]
    found = last[["m.seconds[1]", "m.seconds[2]", "m.warm"]].tolist()
    assert found == pytest.approx([45, 90, 20], abs=0.01)


STEADY = """model M
  parameter Real T_start = 294;
  parameter Real Q(fixed=false);
  output Real T(start=T_start, fixed=true), size = Q;
initial equation
  der(T) = 0;
  T = 294;
equation
  2e6*der(T) = Q - 50*(T - 270);
end M;"""


def test_an_output_can_start_steady(tmp_path):
    last = run_model(tmp_path, STEADY).timeseries.iloc[-1]
    assert (last["m.T"], last["m.size"]) == pytest.approx((294, 50 * 24))


def test_initial_values_that_disagree_end_the_run(tmp_path):
    with pytest.raises(cosim.RunError, match="initialization problem is inconsistent"):
        run_model(tmp_path, STEADY, parameters={"T_start": 290})


def test_scenario_3_uses_the_same_energy_with_either_compiler(tmp_path, omc):
    def summary(compiler):
        keys = {"run.compiler": compiler, "control.baseline": "none"}
        return cosim.run(EXPERIMENTS / "s3.toml", tmp_path / compiler, keys).summary

    default, other = summary("auto"), summary("openmodelica")
    assert set(default["compilers"].values()) == {"builtin"}
    assert other["compilers"] == dict.fromkeys(default["compilers"], f"openmodelica {omc.version}")
    assert other["energy_kwh"]["total"] == pytest.approx(default["energy_kwh"]["total"], rel=0.005)


def test_the_doctor_names_omc_and_its_libraries(tmp_path, monkeypatch, omc):
    package = 'package Walls annotation(version="1.2"); end Walls;'
    write_files(tmp_path, {"Walls 1.2/package.mo": package})
    monkeypatch.setenv("MODELICAPATH", str(tmp_path))
    _, verdict, detail = next(each for each in doctor.examine() if each[0] == "OpenModelica")
    assert verdict == "ok", detail
    assert detail.startswith(f"omc {omc.version} at {omc.program}; libraries: Walls 1.2")
