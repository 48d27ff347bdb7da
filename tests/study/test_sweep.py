"""Studies: their runs, resuming, crashes, the cluster and the report's statistics."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cosim
import probe
from cosim.study import table
from cosim.study.expansion import expand, read_study
from cosim.study.report import study_blocks
from cosim.study.sweep import sweep
from support import EXPERIMENTS, cli

SHORT = """
base = "s1.toml"
[set]
run.duration = "30min"
run.start = 2013-01-15T10:00:00
control.baseline = "none"
control.horizon = "1h"
"""
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
WORKER = ["dask", "worker", "--no-nanny", *LOOPBACK, "--nthreads"]
GATED = """
import os, pathlib, signal, time
from cosim import Controller, Output, Parameter

class Gated(Controller):
    number = Parameter("1")
    y = Output("1")

    def start(self):
        if self.number < 0:
            os.kill(os.getpid(), signal.SIGSEGV)
        folder = pathlib.Path(os.environ["GATES"])
        (folder / f"at{self.number:.0f}").write_text(f"{os.getpid()} {os.getppid()}")
        while (folder / f"gate{self.number:.0f}").exists():
            time.sleep(0.05)

    def step(self, time, length):
        self.y = 10 * self.number
"""


def study(folder, text):
    shutil.copy(EXPERIMENTS / "s1.toml", folder)
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


@pytest.fixture
def gated(tmp_path, monkeypatch):
    """A study whose run n waits while a file gate<n> exists, and crashes if n is negative."""
    monkeypatch.setenv("GATES", str(tmp_path))
    (tmp_path / "gated.py").write_text(GATED)
    probe.experiment(tmp_path, {"c": {"controller": "gated.py"}})
    return lambda numbers: study(
        tmp_path, f'base = "plain.toml"\nvary."components.c.parameters.number" = {numbers}'
    )


@pytest.fixture
def dask(gated, tmp_path):
    """A way to start Python modules, and the address and process of a real scheduler."""
    pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(*command, **options):
            environment = os.environ | {"TMPDIR": str(tmp_path)}
            command = [sys.executable, "-m", *map(str, command)]
            process = stack.enter_context(subprocess.Popen(command, env=environment, **options))
            stack.callback(process.terminate)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = start("dask", "scheduler", "--port", 0, "--scheduler-file", file, *LOOPBACK)
        wait_for(lambda: file.exists() and file.read_text().endswith("\n}"))
        yield start, json.loads(file.read_text())["address"], scheduler


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def variants(path, days=None):
    return expand(read_study(path), path, {}, days)


def test_every_combination_gives_what_a_single_run_gives(tmp_path):
    vary = '[vary]\n"control.strategy" = ["NS", "SA"]\n"run.seed" = [1, 2]\n'
    path = study(tmp_path, SHORT + vary + '[report]\nbaseline."control.strategy" = "NS"')
    done = cli("sweep", path, "--out", tmp_path / "out")
    assert (done.returncode, done.stderr) == (0, "")
    runs = pd.read_csv(tmp_path / "out/runs.csv").set_index(["control.strategy", "run.seed"])
    assert list(runs.index) == [("NS", 1), ("NS", 2), ("SA", 1), ("SA", 2)]
    stored = tmp_path / "out" / runs.loc[("SA", 2), "folder"] / "experiment.toml"
    alone = cosim.run(stored, tmp_path / "alone").summary
    assert (alone["strategy"], alone["inputs"]["weather"]["seed"]) == ("SA", 2)
    energy = runs["energy_kwh.total"]
    assert energy["SA", 2] == pytest.approx(alone["energy_kwh"]["total"], rel=1e-12)

    section = study_blocks(tmp_path / "out")[0][1]
    cells = dict(zip(section.headings, section.rows[1], strict=True))
    own, other = energy["SA"], energy["NS"]
    assert cells["mean saving, %"].startswith(f"{100 * (1 - own / other).mean():.1f} ±")
    assert cells["pooled saving, %"].startswith(f"{100 * (1 - own.sum() / other.sum()):.1f} ±")
    assert "baseline's share out of band" in cells


def test_cases_vary_together_and_days_skip_weekends(tmp_path):
    text = """
    base = "s1.toml"
    [cases.season.winter]
    set.ahu.supply_max = 35
    vary.run.start = { from = 2013-01-03, to = 2013-01-09, working_days=true, skip=[2013-01-08] }
    [cases.season.summer]
    vary.run.start = { from = 2013-07-01, to = 2013-07-09, count = 3 }
    """
    path = study(tmp_path, text)
    runs = [variant.experiment(path) for variant in variants(path)]
    assert [(run.run.start.day, run.ahu.supply_max, run.comfort.season) for run in runs] == [
        *((day, 35, "winter") for day in (3, 4, 7, 9)),
        *((day, 30, "summer") for day in (2, 5, 8)),
    ]


def test_the_papers_study_has_its_runs():
    runs = pd.DataFrame(variant.columns for variant in variants(EXPERIMENTS / "paper.toml"))
    assert len(runs[runs["bands"] == "same"]) == 3 * 2 * 2 * 50
    days, weights = (runs[runs["part"] == part] for part in ("days", "weights"))
    assert len(days) == 3 * 2 * 25
    assert set(weights["run.start"]) < set(days["run.start"])
    assert all(date.fromisoformat(day).weekday() < 5 for day in runs["run.start"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[vary]\n"control.stratgy" = ["NS"]', "Did you mean strategy"),
        ('[vary]\n"run.seed" = [1, -1]', "in the run with base = s1, run.seed = -1"),
        ('[vary]\n"run.seed" = 3', "should be a list of values"),
        ('[vary]\n"run.seed" = [1, 1]', "has 1 twice"),
        (
            "[vary]\nrun.start = { from = 2013-01-05, to = 2013-01-06, working_days = true }",
            "holds 0 days",
        ),
        ('[report]\nbaseline."control.strategy" = "NS"', "control.strategy is not varied"),
        ("[varry]", "Did you mean vary"),
        ("[vary]\n" + "".join(f"k{i} = {list(range(20))}\n" for i in range(5)), "more than 100000"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(tmp_path, text, message):
    with pytest.raises(cosim.InputError, match=message):
        sweep(study(tmp_path, SHORT + text), tmp_path / "out", {})
    assert not (tmp_path / "out").exists()


def test_a_crash_is_one_failed_row(gated, tmp_path):
    done = cli("sweep", gated([1, -1, 2]), "--out", tmp_path / "out", "--jobs", 1)
    assert done.returncode == 1
    assert "crashed (Segmentation fault)" in done.stderr
    runs = pd.read_csv(tmp_path / "out/runs.csv")
    assert list(runs["status"]) == ["complete", "failed", "complete"]
    assert "1 runs did not finish" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_sweep_goes_on_where_it_was(gated, tmp_path, how):
    path, out = gated([1, 2, 3]), tmp_path / "out"
    (tmp_path / "gate3").touch()
    command = [sys.executable, "-m", "cosim", "sweep", path, "--out", out, "--jobs", "1"]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)}) as process:
        wait_for(lambda: (tmp_path / "at3").exists() and len(list(out.glob("runs/[!.]*"))) == 2)
        process.send_signal(how)
    for name in ("gate3", "at1", "at2", "at3"):
        (tmp_path / name).unlink()
    assert sweep(path, out, {}).reused == 2
    assert [file.name for file in tmp_path.glob("at?")] == ["at3"]
    assert list(pd.read_csv(out / "runs.csv")["components.c.outputs.y"]) == [10, 20, 30]


def test_nothing_stale_is_served(tmp_path):
    (tmp_path / "gain.py").write_text("GAIN = 2")
    (tmp_path / "mine.py").write_text(
        "import cosim\nfrom gain import GAIN\nclass C(cosim.Controller):\n"
        "    u, y = cosim.Input(), cosim.Output()\n"
        "    def step(self, *_): self.y = GAIN * self.u\n"
    )
    (tmp_path / "u.csv").write_text("time,u\n0,1\n9,1\n")
    components = {"t": {"table": "u.csv"}, "c": {"controller": "mine.py", "inputs": {"u": "t.u"}}}
    probe.experiment(tmp_path, components | {"p": {"isolate": False}})
    path = study(tmp_path, 'base = "plain.toml"')

    def again(overrides=None):
        tally = sweep(path, tmp_path / "out", overrides or {})
        return tally.reused, pd.read_csv(tmp_path / "out/runs.csv")["components.c.outputs.y"][0]

    assert [again(), again()] == [(0, 2), (1, 2)]
    (tmp_path / "u.csv").write_text("time,u\n0,3\n9,3\n")
    assert again() == (0, 6)
    (tmp_path / "gain.py").write_text("GAIN = 5")
    assert again() == (0, 15)
    probe.pack(tmp_path / "Probe.fmu", probe.members() | {"resources/byte.txt": "b"})
    assert again() == (0, 15)
    assert again({"components.c.inputs.u": 1}) == (0, 5)
    (stored,) = pd.read_csv(tmp_path / "out/runs.csv")["folder"]
    origin = cosim.Result(tmp_path / "out" / stored).summary["inputs"]["table t"]
    assert origin["file"] == str(tmp_path / "u.csv")
    repeated = cosim.run(tmp_path / "out" / stored / "experiment.toml", tmp_path / "again")
    assert repeated.timeseries["c.y"][0] == 5


def test_a_folder_with_other_results_is_left_alone(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(cosim.InputError, match="no sweep wrote"):
        sweep(study(tmp_path, SHORT), tmp_path, {})


def test_a_cluster_that_loses_a_worker_gives_the_local_results(gated, dask, tmp_path):
    data = tmp_path / "data"
    data.mkdir()
    (data / "cold.csv").write_text("time,T\n2013-01-15 00:00,-9\n2013-01-16 00:00,-3\n")
    gated([])
    keys = '"weather.file" = "data/cold.csv"\n"components.c.controller" = "gated.py"\n'
    path = study(tmp_path, SHORT + keys + "[vary]\ncomponents.c.parameters.number = [1, 2, 3]")
    sweep(path, tmp_path / "local", {})
    (tmp_path / "at2").unlink()
    (tmp_path / "gate2").touch()
    start, address, _ = dask
    workers = [start(*WORKER, 1, address) for _ in range(2)]
    client = start("cosim", "sweep", path, "--out", tmp_path / "cluster", "--scheduler", address)
    wait_for(lambda: (tmp_path / "at2").exists() and (tmp_path / "at2").read_text())
    shutil.rmtree(data)  # the workers have no use for the user's disk
    data.mkdir()
    (data / "cold.csv").write_text("changed meanwhile")
    busy = int((tmp_path / "at2").read_text().split()[1])
    next(worker for worker in workers if worker.pid == busy).kill()
    (tmp_path / "gate2").unlink()
    assert client.wait(120) == 0
    local, cluster = (
        pd.read_csv(tmp_path / name / "runs.csv").drop(columns="mpc.seconds")
        for name in ("local", "cluster")
    )
    pd.testing.assert_frame_equal(cluster, local, check_exact=True)


def test_a_sweep_says_that_it_waits_for_a_worker_and_ends_with_its_scheduler(gated, dask, tmp_path):
    start, address, scheduler = dask
    (tmp_path / "gate2").touch()
    command = ["cosim", "sweep", gated([1, 2]), "--out", tmp_path / "out", "--scheduler", address]
    client = start(*command, stderr=subprocess.PIPE, text=True)
    assert any("no workers" in line for line in client.stderr)
    start(*WORKER, 2, address)
    wait_for(lambda: (tmp_path / "at2").exists() and list(tmp_path.glob("out/runs/[!.]*")))
    scheduler.kill()
    assert client.wait(120) == 1
    (tmp_path / "gate2").unlink()
    assert "was lost. Start the sweep again." in client.stderr.read()
    assert list(pd.read_csv(tmp_path / "out/runs.csv")["status"]) == ["complete", "pending"]


def test_the_interval_of_a_mean_is_students():
    samples = pd.Series([3.0, 5, 4, 9, np.nan])
    low, high = stats.ttest_1samp(samples.dropna(), 0).confidence_interval()
    estimate = table.mean(samples)
    assert (estimate.value, estimate.margin) == pytest.approx(((low + high) / 2, (high - low) / 2))


def test_the_interval_of_the_pooled_saving_covers_the_truth():
    random, covered = np.random.default_rng(0), 0
    for _ in range(400):
        baseline = pd.Series(random.uniform(10, 200, 25))
        found = table.pooled_saving(baseline * random.normal(0.8, 0.1, 25), baseline)
        covered += abs(found.value - 20) < found.margin
    assert 0.91 < covered / 400 < 0.98
