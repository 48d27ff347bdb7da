"""A model is finished, used again, and used from any thread, and it releases what it held."""

import ctypes
import gc
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import fmpy.fmi2
import fmpy.logging
import numpy as np
import pytest

import probe
from cosim.export.python_fmu import export_controller, python_fmus_run_here
from cosim.fmi import isolation
from cosim.fmi.backends import in_process
from cosim.fmi.isolation import Isolated
from cosim.fmi.log import Log
from cosim.fmi.model import Fault
from cosim.fmi.package import Package
from cosim.slave.spec import ControllerSpec
from processes import children_of, has_ended, wait_for

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
SUM = """
import cosim

class Sum(cosim.Controller):
    u, x = cosim.Input(), cosim.Output()

    def step(self, time, length):
        self.x += (1 + self.u) * length
        self.warn(f"u is {self.u:g}")
"""


def isolated(blueprint, timeout=60):
    return Isolated(blueprint, "fmpy", timeout)


def begin(model, u=0.0, **parameters):
    """Starts the model, and returns a function that takes a step of 0.125 s and returns x."""
    model.log, x, times = Log(), np.empty(1), iter(np.arange(0, 9, 0.125).tolist())
    model.launch()
    model.open("same_name", parameters, 9)
    write, read = model.writer(["u"], np.array([u], float)), model.reader(["x"], x)
    write()
    model.start()

    def step():
        write()
        model.step(next(times), 0.125)
        read()
        return x.item()

    return step


def use(model, u=0.0, **parameters):
    """Returns x after each of two steps. It rises at 1 + u."""
    with closing(model):
        step = begin(model, u, **parameters)
        values = [step(), step()]
        model.finish()
    return values


@pytest.fixture
def controller_blueprint(tmp_path, nothing_stays_behind):
    if not python_fmus_run_here():
        pytest.skip("PythonFMU has no binary for this machine")
    file = tmp_path / "controller" / "summing.py"
    file.parent.mkdir()
    file.write_text(SUM)
    with Package(export_controller(ControllerSpec("Sum", {}, str(file)), "Sum")) as package:
        yield package.blueprint()


@pytest.mark.parametrize("make", [in_process, isolated])
@pytest.mark.parametrize(("version", "kind"), [(2, "model-exchange"), (3, "co-simulation")])
def test_a_closed_model_starts_afresh_even_after_a_fault(probe_blueprint, make, version, kind):
    model = make(probe_blueprint(version, kind))
    model.close()
    with pytest.raises(Fault, match="status error"):
        use(model, u=2, fault="error", fault_time=0.125)
    model.close()
    assert use(model, u=1) == pytest.approx([0.25, 0.5])
    assert model.log.last_lines() == []


def test_after_the_status_fatal_only_an_isolated_fmu_starts_again(probe_blueprint):
    blueprint = probe_blueprint()
    apart, here = isolated(blueprint), in_process(blueprint)
    for model in (apart, here):
        with pytest.raises(Fault, match="status fatal"):
            use(model, fault="fatal")
    assert use(apart) == [0.125, 0.25]
    with pytest.raises(Fault, match="Set isolate = true"):
        use(here)


@pytest.mark.parametrize(
    ("make", "fault", "warning"),
    [
        (in_process, "warning", "just a warning at 0.25 s"),
        (in_process, "error", "after its last step, fmi2Terminate returned the status error"),
        (isolated, "error", "after its last step, fmi2Terminate returned the status error"),
        (isolated, "segfault", "after its last step, it crashed (segmentation fault)"),
        (
            lambda blueprint: isolated(blueprint, timeout=1),
            "hang",
            "after its last step, it did not answer within its timeout of 1 s, and was stopped",
        ),
    ],
)
def test_trouble_in_terminating_another_tools_fmu_is_a_warning(
    probe_blueprint, make, fault, warning
):
    model = make(probe_blueprint())
    assert use(model, fault=f"late {fault}") == [0.125, 0.25]
    assert model.log.warnings == {warning: 1}


@pytest.mark.parametrize("make", [in_process, isolated])
def test_an_error_logged_by_our_own_fmu_as_it_terminates_is_a_fault(probe_blueprint, make):
    model = make(probe_blueprint(tool="cosim 1.0"))
    with pytest.raises(Fault, match="reported an error at the end"):
        use(model, fault="late complaint")
    assert model.log.last_lines() == ["a complaint at 0.25 s"]


@pytest.mark.parametrize("make", [in_process, isolated])
def test_finishing_a_failed_model_does_nothing(probe_blueprint, make):
    """The probe objects if it is terminated after an error."""
    with closing(make(probe_blueprint())) as model:
        with pytest.raises(Fault):
            begin(model, fault="error")()
        model.finish()
    assert model.log.warnings == {}


def test_closing_without_finishing_still_terminates(probe_blueprint):
    with closing(in_process(probe_blueprint())) as model:
        begin(model, fault="late warning")
    assert model.log.warnings == {"just a warning at 0 s": 1}


def test_hurrying_applies_to_the_call_under_way_alone(probe_blueprint, monkeypatch):
    monkeypatch.setattr(isolation, "_GRACE", 0.2)
    with closing(isolated(probe_blueprint())) as model:
        begin(model, fault="slow", fault_time=0.125)
        x = np.empty(1)
        read = model.reader(["x"], x)
        model.step(0, 0.125)
        model.hurry()
        threading.Event().wait(0.5)  # the user pauses for longer than the grace
        read()
        model.step(0.125, 0.125)
        read()
        assert x == 0.25
        model.step(0.25, 0.125)
        model.hurry()
        with pytest.raises(Fault, match="of the interruption"):
            read()


def test_an_isolated_fmu_outlives_the_thread_that_started_it(probe_blueprint):
    with closing(isolated(probe_blueprint())) as model:
        with ThreadPoolExecutor(1) as thread:
            step = thread.submit(begin, model, fault="slow").result()
        assert step() == 0.125


@on_linux
def test_a_hung_fmu_ends_with_its_killed_master(tmp_path):
    hanging = {"p": {"parameters": {"fault": "hang"}, "timeout": "1h"}}
    command = [sys.executable, "-m", "cosim", "run", probe.experiment(tmp_path, hanging)]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([*command, "--out", tmp_path / "out"], env=environment) as master:
        try:
            wait_for(lambda: children_of(master.pid))
            (child,) = children_of(master.pid)
            wait_for(lambda: "Probe.so" in Path(f"/proc/{child}/maps").read_text())
            threading.Event().wait(0.5)  # for the first step to begin
        finally:
            master.kill()
    wait_for(lambda: has_ended(child))


def test_threads_keep_their_own_values_and_logs(controller_blueprint, probe_blueprint, monkeypatch):
    native, import_path, directories = probe_blueprint(), list(sys.path), []
    monkeypatch.setattr(os, "chdir", directories.append)

    def work(u):
        controller, fmu = in_process(controller_blueprint), in_process(native)
        for _ in range(10):
            assert use(controller, u) == [(1 + u) / 8, (1 + u) / 4]
            assert controller.log.warnings == {f"u is {u:g}": 2}
            assert use(fmu, u, fault="warning", fault_time=0.125) == [(1 + u) / 8, (1 + u) / 4]
            assert fmu.log.warnings == {"just a warning at 0.125 s": 1}

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(work, [0, 0.5, 1, 2]))
    assert (sys.path, directories) == (import_path, [])


def test_another_use_of_fmpy_does_not_divert_the_log(probe_blueprint):
    with closing(in_process(probe_blueprint())) as model:
        step = begin(model, fault="warning")
        callbacks = fmpy.fmi2.fmi2CallbackFunctions()
        callbacks.logger = ANOTHER_LOGGER
        fmpy.logging.addLoggerProxy(ctypes.byref(callbacks))
        step()
    assert model.log.warnings == {"just a warning at 0 s": 1}


ANOTHER_LOGGER = fmpy.fmi2.fmi2CallbackLoggerTYPE(fmpy.fmi2.printLogMessage)


@on_linux
def test_using_models_again_releases_handles_and_instances(controller_blueprint, probe_blueprint):
    native = probe_blueprint(kind="model-exchange")
    models, child = [in_process(controller_blueprint), in_process(native)], isolated(native)

    def held_after(uses):
        for model in [*models * uses, child]:
            use(model)
        gc.collect()
        folders = ("/proc/self/fd", "/proc/self/task", os.environ["TMPDIR"])
        kinds = {"Sum", "Binary", "FMU2Model", "FMU2Slave", "Solver", "Log", "ChildProcess"}
        instances = sum(type(thing).__name__ in kinds for thing in gc.get_objects())
        return instances, [len(list(Path(folder).iterdir())) for folder in folders]

    assert held_after(5) == held_after(100)
