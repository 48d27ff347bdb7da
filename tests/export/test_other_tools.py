"""Exported FMUs in FMPy's and PyFMI's own simulation loops."""

import gc
import io
import math
import subprocess
import sys

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from cosim.export.python_fmu import export_controller
from cosim.fmi.backends import in_process
from cosim.fmi.package import Package
from cosim.slave.spec import ControllerSpec
from support import EXPERIMENTS, cli, export_text

YEAR = 365 * 86400
FAILING = """
import os
from cosim import Controller, Output

def reach(place):
    if os.environ.get("FAIL_IN") == place:
        raise ValueError(f"100%s broken in {place}")

class C(Controller):
    y = Output("1")
    def __init__(self):
        reach("constructor")
    def start(self):
        self.warn("a warning")
        reach("start")
    def step(self, time, length):
        self.y = time + length
        if self.y == 3:
            reach("step")
    def finish(self):
        print("finished")
        reach("finish")
"""
ODD = """
from cosim import Controller, Input, Output, Parameter

class C(Controller):
    "Rings \\a & <warns>."
    highest = Parameter("1", "\\x1b[1m bold \\ud800", start=float("inf"))
    lowest = Parameter("1", start=-float("inf"))
    unknown = Input("1", start=float("nan"))
    gains = Parameter("1", shape=(2,), start=1)
    température = Output("degC", shape=(2,))
    def step(self, time, length):
        self.température = self.gains * [min(self.highest, 5), max(self.lowest, 7)]
"""
NAMED = """
from cosim import Controller, Output, Parameter

class C(Controller):
    place = Parameter(start="")
    y = Output("1")
    def step(self, time, length):
        self.y = int(self.place[-1])
"""
DECAY = """model M
  parameter Real k = 1; parameter Real x0 = 2; parameter Real twice = 2*k; input Real u;
  output Real x; output Real z(start=1, fixed=true);
initial equation x = x0 + u + time;
equation der(x) = -twice*x; der(z) = -k*z;
end M;"""


def controller(folder, code):
    (folder / "c.py").write_text(code)
    return str(export_controller(ControllerSpec("C", {}, str(folder / "c.py")), "C"))


def load_in_pyfmi(fmu, log=None):
    return pytest.importorskip("pyfmi").load_fmu(str(fmu), log_file_name=log or io.StringIO())


@pytest.mark.parametrize("place", ["constructor", "start", "step", "finish"])
def test_a_failing_controller_is_an_error_in_fmpy(tmp_path, monkeypatch, capsys, place):
    fmu = controller(tmp_path, FAILING)
    monkeypatch.setenv("FAIL_IN", place)
    with pytest.raises(FMICallException):
        fmpy.simulate_fmu(fmu, stop_time=3, output_interval=1)
    said = capsys.readouterr().out
    assert f"100%s broken in {place}" in said
    assert said.count("finished") == (place != "constructor")
    monkeypatch.delenv("FAIL_IN")
    assert fmpy.simulate_fmu(fmu, stop_time=3, output_interval=1)["y"][-1] == 3
    assert "a warning" in capsys.readouterr().out


@pytest.mark.parametrize("place", ["constructor", "start", "step"])
def test_a_failing_controller_is_an_error_in_pyfmi(tmp_path, monkeypatch, place):
    fmu, log = controller(tmp_path, FAILING), io.StringIO()
    monkeypatch.setenv("FAIL_IN", place)
    model = load_in_pyfmi(fmu, log)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pytest.importorskip("pyfmi.exceptions").FMUException):
        model.simulate(final_time=3, options={"ncp": 3})
    assert f"100%s broken in {place}" in log.getvalue()
    monkeypatch.delenv("FAIL_IN")
    model.reset()
    assert model.simulate(final_time=3, options={"ncp": 3})["y"][-1] == 3


def test_failed_instances_can_be_called_and_freed_without_harm(tmp_path):
    script = """
import contextlib, gc, os, sys, fmpy
from fmpy.fmi1 import FMICallException
from cosim.export.python_slave import PythonSlave

folder = fmpy.extract(sys.argv[1], sys.argv[2])
description = fmpy.read_model_description(folder)
os.environ["FAIL_IN"] = "constructor"
for calls in range(20):
    fmu = fmpy.instantiate_fmu(folder, description, debug_logging=True)
    for _ in range(calls):
        with contextlib.suppress(FMICallException):
            fmu.doStep(0, 1)
            sys.exit("the step was accepted")
    fmu.freeInstance()
gc.collect()
assert not any(isinstance(thing, PythonSlave) for thing in gc.get_objects())
"""
    command = [sys.executable, "-X", "dev", "-c", script, controller(tmp_path, FAILING)]
    done = subprocess.run([*command, tmp_path / "unpacked"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_instances_of_a_controller_leave_no_objects_behind(tmp_path):
    counts = []
    with Package(tmp_path / controller(tmp_path, FAILING)) as package:
        for _ in range(3):
            for _ in range(20):
                model = in_process(package.blueprint())
                model.open("c", {}, 30)
                model.close()
            gc.collect()
            counts.append(len(gc.get_objects()))
    assert counts[2] - counts[1] < 20


def test_any_controller_has_a_valid_description_that_asks_for_python(tmp_path):
    fmu = controller(tmp_path, ODD)
    assert validate_fmu(fmu) == []
    description = fmpy.read_model_description(fmu)
    assert [v.start for v in description.modelVariables[:3]] == ["INF", "-INF", "NaN"]
    assert "needs Python" in description.description
    assert tuple(fmpy.simulate_fmu(fmu, stop_time=1, output_interval=1)[-1]) == (1, 5, 7)


def test_pyfmi_reads_infinite_start_values(tmp_path):
    model = load_in_pyfmi(controller(tmp_path, ODD))
    assert model.get_variable_start("lowest") == model.get("lowest")[0] == -math.inf


def test_build_starts_a_controller_at_the_experiments_numbers(tmp_path):
    (tmp_path / "c.py").write_text(ODD)
    (tmp_path / "x.toml").write_text(
        '[run]\nduration = "1s"\nstep = "1s"\n[components.c]\ncontroller = "c.py"\n'
        "parameters = { highest = 4, lowest = 8.5, gains = [2, 10] }\ninputs = { unknown = 0 }"
    )
    done = cli("build", tmp_path / "x.toml", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    result = fmpy.simulate_fmu(tmp_path / "C.fmu", stop_time=1, output_interval=1)
    assert tuple(result[-1]) == (1, 8, 85)


def build(folder, tables):
    (folder / "x.toml").write_text(f'[run]\nduration = "1s"\nstep = "1s"\n{tables}')
    return cli("build", folder / "x.toml", "--out", folder / "out")


def test_build_starts_each_modelica_model_at_its_tables_numbers(tmp_path):
    (tmp_path / "M.mo").write_text(DECAY)
    table = '[components.{}]\nmodelica = "M.mo"\ninputs.u = 0\nparameters = {{ {} }}\n'
    done = build(tmp_path, table.format("a", "k = 0.25, x0 = 3, z = 5") + table.format("b", ""))
    assert done.returncode == 0, done.stderr
    expected = {
        "M": [3 * math.exp(-0.5), 5 * math.exp(-0.25)],
        "M_2": [2 * math.exp(-2), math.exp(-1)],
    }
    assert {path.stem for path in (tmp_path / "out").iterdir()} == set(expected)
    for name, values in expected.items():
        last = fmpy.simulate_fmu(tmp_path / f"out/{name}.fmu", stop_time=1, output_interval=1)[-1]
        assert [last["x"], last["z"]] == pytest.approx(values, rel=1e-9)


def test_build_names_the_parameters_that_a_copied_fmu_lacks(tmp_path):
    fmu = export_text(tmp_path, DECAY)
    done = build(tmp_path, f"[components.a]\nfmu = '{fmu}'\ninputs.u = 0\nparameters.x0 = 3")
    assert done.returncode == 0, done.stderr
    assert "M.fmu is copied as it is. In the other tool, set x0." in done.stderr


def test_build_gives_each_room_its_own_controller(tmp_path):
    (tmp_path / "c.py").write_text(NAMED)
    rooms = ["office1", "office2"]
    table = {"controller": f"'{tmp_path}/c.py'", "rooms": rooms, "parameters.place": "'{room}'"}
    settings = (f"--set=components.c.{key}={value}" for key, value in table.items())
    done = cli("build", EXPERIMENTS / "s1.toml", "--out", tmp_path, *settings)
    assert done.returncode == 0, done.stderr
    for name, number in {"C": 1, "C_2": 2}.items():
        assert fmpy.simulate_fmu(tmp_path / f"{name}.fmu", stop_time=1)["y"][-1] == number


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_reads_and_writes_before_the_start_does_not_matter(tmp_path, seed):
    folder = fmpy.extract(export_text(tmp_path, DECAY), tmp_path / "unpacked")
    description = fmpy.read_model_description(folder)
    reference = {v.name: v.valueReference for v in description.modelVariables}
    fmu = fmpy.instantiate_fmu(folder, description)
    calls = [
        *(
            lambda name=name, value=value: fmu.setReal([reference[name]], [value])
            for name, value in {"k": 0.25, "x0": 3, "u": 4, "z": 5}.items()
        ),
        lambda: fmu.setupExperiment(startTime=10),
        fmu.enterInitializationMode,
    ]
    for index in np.random.default_rng(seed).permutation(len(calls)):
        fmu.getReal(list(reference.values()))
        calls[index]()
    fmu.exitInitializationMode()
    fmu.doStep(10, 1)
    expected = [17 * math.exp(-0.5), 5 * math.exp(-0.25)]
    assert fmu.getReal([reference["x"], reference["z"]]) == pytest.approx(expected, rel=1e-9)
    fmu.freeInstance()


def test_pyfmi_may_read_a_parameter_right_after_loading(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = load_in_pyfmi(export_text(tmp_path, DECAY))
    assert [model.get(name)[0] for name in ("k", "twice", "x")] == [1, 2, 2]
    model.set("k", 0.25)
    result = model.simulate(start_time=-YEAR, final_time=1 - YEAR)
    assert result["x"][-1] == pytest.approx((2 - YEAR) * math.exp(-0.5), rel=1e-8)


@pytest.mark.parametrize("start", [0, -1, -YEAR, YEAR, 50 * YEAR])
def test_a_model_runs_from_any_start_time(tmp_path, start):
    model = """model M
      parameter Real t0 = 0;
      output Real fast(start=0, fixed=true); output Real wave(start=0, fixed=true);
      output Real ramp(start=0, fixed=true); output Real follower(start=0, fixed=true);
    equation
      der(fast) = 1e9*((if time > t0 + 0.25 then 2 else 1) - fast);
      der(wave) = 100*cos(100*(time - t0));
      der(ramp) = if time > t0 + 0.5 then 1 else 0;
      der(follower) = 1e4*(sin(time - t0) - follower);
    end M;"""
    result = fmpy.simulate_fmu(
        export_text(tmp_path, model),
        start_time=start,
        stop_time=start + 2,
        output_interval=1,
        start_values={"t0": start},
    )
    elapsed = result["time"][-1] - start
    expected = {"fast": 2, "wave": math.sin(100 * elapsed), "ramp": elapsed - 0.5}
    expected["follower"] = math.sin(elapsed - math.atan(1e-4)) / math.hypot(1, 1e-4)
    tolerance = 1e-8 + 100 * math.ulp(start)
    assert {name: result[name][-1] for name in expected} == pytest.approx(expected, abs=tolerance)
