"""`cosim build`, the cache and the choice of compiler."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import fmpy
import pytest
from fmpy.validation import validate_fmu

from cosim import RunError, units
from cosim.building import catalog
from cosim.export import cache, compiler
from cosim.export.python_fmu import export_controller
from cosim.slave.spec import ControllerSpec
from support import EXPERIMENTS, ROOT, cli, export_text

MODEL = "model M output Real x(start=1, fixed=true); equation der(x) = -x; end M;"


@pytest.mark.slow
def test_build_writes_every_fmu_of_an_experiment_and_all_are_valid(tmp_path):
    assert cli("build", EXPERIMENTS / "s3.toml", "--out", tmp_path).returncode == 0
    names = {path.stem for path in tmp_path.iterdir()}
    assert names == {
        "AirHandler",
        "SpotController",
        "SpotRegion",
        "Supervisor",
        "Supervisor_NS",
        "Zone",
        "Zone_2",
    }
    for path in tmp_path.iterdir():
        assert validate_fmu(path) == []
        ports = [
            v
            for v in fmpy.read_model_description(path).modelVariables
            if v.causality in ("input", "output")
        ]
        assert all(port.unit and port.description for port in ports)


def test_build_takes_a_class_of_a_package(tmp_path):
    assert "--model" in cli("build", ROOT / "modelica/Spot", "--out", tmp_path).stderr
    cli("build", ROOT / "modelica/Spot", "--model", "Spot.Room", "--out", tmp_path)
    cli("build", ROOT / "modelica/Spot/Components/EnergyMeter.mo", "--out", tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"Room.fmu", "EnergyMeter.fmu"}


def test_concurrent_builds_compile_once(tmp_path):
    (tmp_path / "M.mo").write_text(MODEL)
    counting = tmp_path / "cc"
    counting.write_text(
        f'#!/bin/sh\necho >> {tmp_path}/calls\nexec {" ".join(compiler.find_compiler())} "$@"\n'
    )
    counting.chmod(0o755)
    environment = os.environ | {"COSIM_CACHE": str(tmp_path / "cache"), "CC": str(counting)}

    def build(out):
        return cli("build", tmp_path / "M.mo", "--out", tmp_path / out, env=environment).returncode

    with ThreadPoolExecutor() as pool:
        assert list(pool.map(build, "abc")) == [0, 0, 0]
    assert (tmp_path / "calls").read_text() == "\n"
    assert len({(tmp_path / out / "M.fmu").read_bytes() for out in "abc"}) == 1


def test_a_damaged_cache_entry_is_built_again(tmp_path):
    fmu = export_text(tmp_path, MODEL.replace("-x", "-7*x"))
    fmu.write_bytes(fmu.read_bytes()[:100])
    assert validate_fmu(export_text(tmp_path, MODEL.replace("-x", "-7*x"))) == []


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("Room.mo", "G = 48", "G = 96"), ("Components/ThermalConductor.mo", "= G*(", "= 2*G*(")],
)
def test_an_edit_of_the_modelica_changes_the_next_run(run, tmp_path, monkeypatch, file, old, new):
    package = shutil.copytree(ROOT / "modelica/Spot", tmp_path / "Spot")
    monkeypatch.setattr(catalog, "spot_package", lambda: package)
    night = {"run.start": "2013-01-15", "run.duration": "10min", "control.strategy": "NS"}
    before = run("s1.toml", night).timeseries["office1.T"][1]
    (package / file).write_text((package / file).read_text().replace(old, new))
    after = run("s1.toml", night).timeseries["office1.T"][1]
    assert (21 - after) / (21 - before) == pytest.approx(2, rel=1e-3)


def test_an_edit_of_a_unit_changes_the_key_of_built_fmus(tmp_path, monkeypatch):
    copy = shutil.copytree(units.__path__[0], tmp_path / "units")
    monkeypatch.setattr(units, "__file__", str(copy / "__init__.py"))
    uncached = cache.exporter_digest.__wrapped__
    before = uncached()
    (copy / "symbols.py").write_text("")
    assert uncached() != before


def test_the_compiler_is_cc_then_the_path_then_ziglang(monkeypatch):
    monkeypatch.setenv("CC", "sh -e")
    assert compiler.find_compiler() == ["sh", "-e"]
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(RunError, match="CC names no-such-compiler"):
        compiler.find_compiler()
    monkeypatch.delenv("CC")
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(compiler, "find_spec", lambda name: name == "ziglang")
    assert compiler.find_compiler() == [sys.executable, "-m", "ziglang", "cc"]
    monkeypatch.setattr(compiler, "find_spec", lambda name: None)
    with pytest.raises(RunError, match="Install gcc or clang, or run `pip install ziglang`"):
        compiler.find_compiler()


@pytest.mark.skipif(not shutil.which("valgrind"), reason="needs Valgrind")
@pytest.mark.slow
def test_a_python_fmu_is_not_released_twice_at_the_exit():
    """That corrupts the heap only now and then, but Valgrind sees it every time."""
    script = """
import sys, pathlib
from cosim.fmi.backends import in_process
from cosim.fmi.package import Package

with Package(pathlib.Path(sys.argv[1])) as package:
    model = in_process(package.blueprint())
    model.open("spot", {}, 30)
    model.close()
"""
    fmu = export_controller(ControllerSpec("spot", {}), "SpotController")
    command = ["valgrind", "--undef-value-errors=no", sys.executable, "-c", script, fmu]
    findings = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "finalizePythonInterpreter" not in findings
