"""What a user's controller can count on, however it is run."""

import inspect
import json
import shutil
import zipfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fmpy.validation import validate_fmu

import cosim
from cosim.export.python_fmu import export_controller, set_origin
from cosim.fmi.backends import in_process
from cosim.fmi.direct import DirectController
from cosim.fmi.model import Fault
from cosim.fmi.package import Package
from cosim.slave.adapter import Slave
from cosim.slave.spec import ControllerSpec
from cosim.study.sweep import sweep
from support import write_files

MODES = {
    "fmu": {},
    "direct": {"control.interface": "direct"},
    "isolated": {"components.a.isolate": True},
}
every_mode = pytest.mark.parametrize("mode", MODES)
PLAIN = '[run]\nstart = "2013-07-04T06:00"\nduration = "2s"\nstep = "1s"\n'
HEAD = """from pathlib import Path
from cosim import Controller, Output, Parameter
HERE = Path(__file__).parent
class C(Controller):
    y = Output()
"""
READER = """    table = Parameter(start="one.txt")
    def step(self, time, length):
        import helper
        self.y = helper.GAIN * float((HERE / self.table).read_text())
"""


def folder_with(folder, body, gain=1):
    files = {"helper.py": f"GAIN = {gain}", "one.txt": "1", "ten.txt": "10"}
    write_files(folder, files | {"control.py": HEAD + body})
    return ControllerSpec("C", {}, str(folder / "control.py"))


def experiment(folder, names="a"):
    tables = [f'[components.{name}]\ncontroller = "{name}/control.py"\n' for name in names]
    write_files(folder, {"plain.toml": PLAIN + "".join(tables)})
    return folder / "plain.toml"


def run(folder, mode, overrides=None, names="a"):
    shutil.rmtree(folder / "out", ignore_errors=True)
    return cosim.run(experiment(folder, names), folder / "out", MODES[mode] | (overrides or {}))


@pytest.mark.parametrize("declare", [cosim.Input, cosim.Output, cosim.Parameter])
def test_help_explains_every_argument(declare):
    assert getattr(cosim, declare.__name__) is declare
    assert all(f" {name}: " in declare.__doc__ for name in inspect.signature(declare).parameters)


def test_a_text_with_a_unit_must_be_a_number():
    assert cosim.Parameter("K", start="0.5").start == 0.5
    with pytest.raises(ValueError, match="Only a Parameter with no unit"):
        cosim.Input(start="warm")


@every_mode
def test_each_run_sees_each_folder_as_it_is_now(mode, tmp_path):
    for name, gain in (("a", 1), ("b", 2), ("c", 2)):
        folder_with(tmp_path / name, READER, gain)
    (tmp_path / "c/one.txt").write_text("7")  # the code of b, with other data
    first = run(tmp_path, mode, names="abc")
    assert [first.timeseries[f"{name}.y"].iloc[0] for name in "abc"] == [1, 2, 14]
    hashes = first.summary["fmus"]
    (tmp_path / "a/helper.py").write_text("GAIN = 3")
    second = run(tmp_path, mode, {"components.a.parameters.table": "ten.txt"}, "abc")
    assert second.timeseries["a.y"].iloc[0] == 30
    assert mode == "direct" or second.summary["fmus"] != hashes


@every_mode
def test_a_run_reads_data_that_the_code_does_not_name(mode, tmp_path):
    step = "    def step(self, *_): self.y = float((HERE / 'txt.net'[::-1]).read_text())"
    folder_with(tmp_path / "a", step)
    assert run(tmp_path, mode).timeseries["a.y"].iloc[0] == 10


@every_mode
def test_the_controller_knows_when_the_run_starts(mode, tmp_path):
    folder_with(tmp_path / "a", "    def step(self, *_): self.y = int(f'{self.run_start:%m%d%H}')")
    assert run(tmp_path, mode).timeseries["a.y"].iloc[0] == 70406


FINISHING = """    def step(self, time, length):
        self.y = {step}
    def finish(self):
        with (HERE / "finished").open("a") as file:
            file.write("x")
        {finish}
"""


@every_mode
def test_finish_is_called_once_and_can_warn(mode, tmp_path):
    folder_with(tmp_path / "a", FINISHING.format(step=1, finish="self.warn('100% done')"))
    assert "100% done" in json.dumps(run(tmp_path, mode).summary["warnings"])
    assert (tmp_path / "a/finished").read_text() == "x"


@every_mode
@pytest.mark.parametrize(
    ("step", "finish", "cause"),
    [
        ("1 / (time - 1)", "", "ZeroDivisionError"),
        ("__import__('sys').exit(0)", "", "SystemExit"),
        ("1", "raise OSError('disk full')", "disk full"),
    ],
)
def test_a_failure_fails_the_run_and_finish_is_called_once(mode, step, finish, cause, tmp_path):
    folder_with(tmp_path / "a", FINISHING.format(step=step, finish=finish))
    with pytest.raises(cosim.RunError, match=cause):
        run(tmp_path, mode)
    assert (tmp_path / "a/finished").read_text() == "x"


@pytest.mark.parametrize(
    "body",
    [
        "    finish, run_start = Parameter(start=5), Parameter(start=2)\n"
        "    def step(self, *_): self.y = self.finish - self.run_start",
        "    def run_start(self): return 1\n    def finish(self, x): return x + 2\n"
        "    def step(self, *_): self.y = self.finish(self.run_start())",
        "    def start(self): self.jobs = [3]\n    def finish(self): return self.jobs.pop()\n"
        "    def step(self, *_): self.y = self.finish()",
        "    def step(self, time, _):\n"
        "        if not hasattr(self, 'run_start'): self.run_start = time\n"
        "        self.y = self.finish = self.run_start + 3",
    ],
)
def test_a_controller_keeps_its_own_use_of_finish_and_run_start(body, tmp_path):
    notes = []
    slave = Slave(folder_with(tmp_path, body), notes.append)
    slave.texts["cosim.run_start"] = "2013-07-04T06:00"
    slave.start()
    slave.step(0, 1)
    slave.finish()
    assert (slave.values[0], notes) == (3, [])


@contextmanager
def model_of(spec, mode):
    if mode == "direct":
        model = DirectController(spec)
        yield lambda: model
    else:
        with Package(export_controller(spec, "C", standalone=False)) as package:
            set_origin(package.folder, Path(spec.file))
            yield lambda: in_process(package.blueprint())


def first_output(model):
    y = np.zeros(1)
    try:
        model.open("c", {}, 1)
        model.start()
        model.step(0, 1)
        model.reader(["y"], y)()
    finally:
        model.close()
    return y[0]


@pytest.mark.parametrize("mode", ["fmu", "direct"])
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("    y =", "    x = Output()\n    y =", "variables have changed, first at x"),
        ("Output()", "Output('kW')", "variables have changed, first at y"),
        ("class C", "clas C", "control.py:4: SyntaxError"),
    ],
)
def test_an_edit_between_uses_is_seen_or_refused(mode, old, new, cause, tmp_path):
    with model_of(folder_with(tmp_path, READER), mode) as make:
        assert first_output(make()) == 1
        (tmp_path / "helper.py").write_text("GAIN = 2")
        assert first_output(make()) == 2
        (tmp_path / "control.py").write_text((HEAD + READER).replace(old, new))
        model = make()
        with pytest.raises(Fault):
            first_output(model)
        assert cause in "\n".join(model.log.last_lines())


def test_a_standalone_fmu_carries_its_files_and_start_values(tmp_path):
    spec = folder_with(tmp_path / "a", READER, gain=4)
    fmu = export_controller(ControllerSpec("C", {}, spec.file, {"table": "ten.txt"}), "C")
    shutil.rmtree(tmp_path / "a")
    assert validate_fmu(str(fmu)) == []
    assert "resources/controller_code/ten.txt" in zipfile.ZipFile(fmu).namelist()
    with Package(fmu) as package:
        assert first_output(in_process(package.blueprint())) == 40


def sweep_of(folder, tables):
    vary = f'vary."components.a.parameters.table" = {tables}'
    write_files(folder, {"study.toml": f'base = "{experiment(folder).name}"\n{vary}'})
    done = sweep(folder / "study.toml", folder / "a/sweep", {}, 1)
    return done.reused, pd.read_csv(folder / "a/sweep/runs.csv")


def test_a_sweep_repeats_only_the_runs_whose_files_changed(tmp_path):
    # It spoils its copy of the module, which must not reach the next run.
    spoiling = "    def finish(self): (HERE / 'helper.py').write_text('GAIN = 0')"
    folder_with(tmp_path / "a", READER + spoiling, gain=2)
    tables = ["one.txt", "./one.txt", "ten.txt"]
    assert list(sweep_of(tmp_path, tables)[1]["components.a.outputs.y"]) == [2, 2, 20]
    write_files(tmp_path / "a", {"ten.txt": "11", "notes.txt": "unrelated"})
    reused, runs = sweep_of(tmp_path, tables)
    assert (reused, list(runs["components.a.outputs.y"])) == (2, [2, 2, 22])


def test_a_file_that_a_sweep_left_out_is_reported_with_the_remedy(tmp_path):
    folder_with(tmp_path / "a", READER.replace("self.table)", "self.table[::-1])"))
    _, runs = sweep_of(tmp_path, ["txt.net"])
    assert "ten.txt" in runs["error"][0]
    assert "write its name in the code" in runs["error"][0]
