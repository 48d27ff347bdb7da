"""Each instance of a controller imports from its own folder, as that is now."""

import builtins
import importlib
import os
import py_compile
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from cosim.errors import InputError
from cosim.slave.adapter import Slave
from cosim.slave.spec import ControllerSpec
from support import write_files

CONTROLLER = """
import importlib, pickle, sys, time as clock
from pathlib import Path
from cosim import Controller, Output
HERE = Path(__file__).parent
{top}
class C(Controller):
    y = Output()
    def step(self, time, length):
        {step}
"""
ADD = "sys.path.insert(0, str(HERE / 'lib')); "
APPEND = "sys.path.append(str(HERE / 'lib')); "
LAZILY = "import helper; self.y = helper.GAIN"
BY_NAME = "self.y = importlib.import_module('helper').GAIN"
WAYS = {
    "at the top": ("helper.py", "import helper", "self.y = helper.GAIN"),
    "in step": ("helper.py", "", LAZILY),
    "by name": ("helper.py", "", BY_NAME),
    "by pickle": ("helper.py", "", r"self.y = pickle.loads(b'chelper\nGAIN\n.')"),
    "package": ("helper/__init__.py", "", LAZILY),
    "namespace package": ("helper/deep.py", "", "from helper.deep import GAIN; self.y = GAIN"),
    "inserted folder": ("lib/helper.py", ADD + "import helper", "self.y = helper.GAIN"),
    "appended folder": ("lib/helper.py", APPEND, LAZILY),
    "folder added in step": ("lib/helper.py", "", ADD + BY_NAME),
}


def controller(folder, files, top="", step=LAZILY):
    write_files(folder, files | {"control.py": CONTROLLER.format(top=top, step=step)})
    return ControllerSpec("", {}, str(folder / "control.py"))


def output(slave):
    slave.step(0, 1)
    return slave.values[0]


@pytest.fixture
def programs_helper(tmp_path, monkeypatch):
    """A module named helper that the calling program has imported."""
    write_files(tmp_path / "program", {"helper.py": "GAIN = -1"})
    monkeypatch.syspath_prepend(tmp_path / "program")
    yield importlib.import_module("helper")
    del sys.modules["helper"]


@pytest.mark.parametrize("way", WAYS)
def test_each_controller_gets_its_own_module_and_leaves_none(way, tmp_path, programs_helper):
    file, top, step = WAYS[way]
    before = list(sys.path), list(sys.meta_path), builtins.__import__, importlib.import_module
    a, b = (
        Slave(controller(tmp_path / name, {file: f"GAIN = {gain}"}, top, step))
        for name, gain in (("a", 1), ("b", 2))
    )
    assert [output(slave) for slave in (a, b, a, b)] == [1, 2, 1, 2]
    assert before == (sys.path, sys.meta_path, builtins.__import__, importlib.import_module)
    assert [name for name in sys.modules if name.startswith(("helper", "cosim_controller"))] == [
        "helper"
    ]
    assert sys.modules["helper"] is programs_helper


def test_a_module_keeps_its_state_within_an_instance_alone(tmp_path):
    spec = controller(tmp_path, {"helper.py": "GAIN = 0"}, step=LAZILY + "; helper.GAIN += 1")
    a, b = Slave(spec), Slave(spec)
    assert [output(slave) for slave in (a, a, b, a)] == [0, 1, 0, 2]


def test_a_module_of_another_controller_is_not_found(tmp_path):
    assert output(Slave(controller(tmp_path / "a", {"helper.py": "GAIN = 1"}))) == 1
    with pytest.raises(InputError, match=r"control\.py:6: ModuleNotFoundError"):
        Slave(controller(tmp_path / "b", {}, top="import helper"))


def test_an_edit_is_seen_although_the_compiled_file_looks_fresh(tmp_path):
    spec, helper = controller(tmp_path, {"helper.py": "GAIN = 1"}), tmp_path / "helper.py"
    py_compile.compile(helper)
    written = helper.stat().st_mtime_ns
    assert output(Slave(spec)) == 1
    helper.write_text("GAIN = 2")
    os.utime(helper, ns=(written, written))
    assert output(Slave(spec)) == 2


def test_standard_and_installed_modules_win_over_siblings(tmp_path):
    names = ("json", "numpy", "cosim", "colorsys", "tomli_w")
    files = {f"{name}.py": "raise RuntimeError" for name in names}
    slave = Slave(controller(tmp_path, files, f"import {', '.join(names)}", "self.y = 1"))
    assert output(slave) == 1


def test_a_controller_can_pickle_its_own_classes(tmp_path):
    step = "self.y = type(pickle.loads(pickle.dumps(Memory()))) is Memory"
    spec = controller(tmp_path, {}, "class Memory: pass", step)
    assert [output(slave) for slave in (Slave(spec), Slave(spec))] == [1, 1]


def test_controllers_in_threads_keep_apart(tmp_path):
    def outputs(gain):
        files, step = {"helper.py": f"GAIN = {gain}"}, "clock.sleep(1e-4); " + BY_NAME
        slave = Slave(controller(tmp_path / str(gain), files, step=step))
        return {output(slave) for _ in range(50)}

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(outputs, range(4))) == [{0}, {1}, {2}, {3}]


def test_a_controller_can_run_another_one(tmp_path):
    inner = Slave(controller(tmp_path / "inner", {"helper.py": "GAIN = 1"}))
    step = f"import helper; self.y = 0; inner = self.inner(); {BY_NAME} + inner"
    outer = Slave(controller(tmp_path / "outer", {"helper.py": "GAIN = 20"}, step=step))
    outer.controller.inner = lambda: output(inner)
    assert output(outer) == 21
