"""Temporary and cache folders whose names a URI escapes."""

import os
import tempfile

import pandas as pd
import pytest

import probe
from cosim import RunError
from cosim.export.python_fmu import export_controller
from cosim.fmi import plain_path
from cosim.fmi.package import Package
from cosim.slave.spec import ControllerSpec
from support import cli

NAME = "a+b c%20#josé"
CONTROLLER = """from cosim import Controller, Output
class C(Controller):
    y = Output("1")
    def step(self, time, length):
        self.y = 7
"""


@pytest.fixture
def odd_folder(tmp_path):
    (tmp_path / NAME).mkdir()
    return tmp_path / NAME


def test_fmus_are_built_and_run_in_folders_of_any_name(tmp_path, odd_folder):
    (tmp_path / "c.py").write_text(CONTROLLER)
    components = {"a": {"controller": "c.py"}, "b": {"controller": "c.py", "isolate": True}}
    file = probe.experiment(tmp_path, components | {"probe": {}})
    environment = os.environ | {"TMPDIR": str(odd_folder), "COSIM_CACHE": f"{odd_folder} cache"}
    done = cli("run", file, "--out", tmp_path / "out", env=environment)
    assert done.returncode == 0, done.stderr
    last = pd.read_parquet(tmp_path / "out/timeseries.parquet").iloc[-1]
    assert (last["a.y"], last["b.y"]) == (7, 7)
    assert list(odd_folder.iterdir()) == []


def test_the_link_needs_no_decoding_and_is_removed(tmp_path, odd_folder, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(odd_folder))
    with Package(probe.pack(tmp_path / "Probe.fmu", probe.members())) as package:
        assert package.folder.as_uri() == f"file://{package.folder}"
        assert package.folder.resolve().parent == odd_folder
    assert not package.folder.parent.exists()


def test_without_a_place_for_the_link_a_python_fmu_is_refused(odd_folder, monkeypatch):
    fmu = export_controller(ControllerSpec("spot", {}), "SpotController")
    monkeypatch.setattr(tempfile, "tempdir", str(odd_folder))
    monkeypatch.setattr(plain_path, "_USUAL_FOLDERS", ())
    monkeypatch.setenv("COSIM_CACHE", str(odd_folder))
    with pytest.raises(RunError, match="Set TMPDIR"):
        Package(fmu)
