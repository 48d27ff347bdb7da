"""Runs in worker processes and on a Dask cluster, with crashes and losses."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from importlib.metadata import version

import pandas as pd
import pytest

from cosim import InputError
from cosim.study.sweep import sweep
from processes import wait_for
from studies import SHORT, study
from support import cli

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
WORKER = ["dask", "worker", "--no-nanny", *LOOPBACK, "--nthreads"]
WITHOUT_COSIM = """
import sys

class Absent:
    def find_spec(self, name, *_):
        if name == "cosim":
            raise ModuleNotFoundError("No module named 'cosim'", name=name)

sys.meta_path.insert(0, Absent())
"""


@pytest.fixture
def dask(gated, tmp_path):
    """A way to start Python modules, and the address and process of a real scheduler."""
    pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(*command, site=None, **options):
            environment = os.environ | {"TMPDIR": str(tmp_path)}
            if site:
                environment["PYTHONPATH"] = str(site)
            command = [sys.executable, "-m", *map(str, command)]
            process = stack.enter_context(subprocess.Popen(command, env=environment, **options))
            stack.callback(process.terminate)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = start("dask", "scheduler", "--port", 0, "--scheduler-file", file, *LOOPBACK)
        wait_for(lambda: file.exists() and file.read_text().endswith("\n}"))
        yield start, json.loads(file.read_text())["address"], scheduler


@pytest.mark.slow
def test_a_crash_is_one_failed_row(gated, tmp_path):
    done = cli("sweep", gated([1, -1, 2]), "--out", tmp_path / "out", "--jobs", 1)
    assert done.returncode == 1
    assert "crashed (Segmentation fault)" in done.stderr
    runs = pd.read_csv(tmp_path / "out/runs.csv")
    assert list(runs["status"]) == ["complete", "failed", "complete"]
    assert "1 runs did not finish" in (tmp_path / "out/report.html").read_text()


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.fixture
def sites(tmp_path):
    """Folders that, first on a process's path, give it other versions or take cosim away."""
    other, bare = tmp_path / "other", tmp_path / "bare"
    (other / "scipy-0.9.dist-info").mkdir(parents=True)
    (other / "scipy-0.9.dist-info/METADATA").write_text("Name: scipy\nVersion: 0.9\n")
    (other / "sitecustomize.py").write_text(
        "import platform\nplatform.python_version_tuple = lambda: ('3', '99', '0')"
    )
    bare.mkdir()
    (bare / "sitecustomize.py").write_text(WITHOUT_COSIM)
    return other, bare


@pytest.mark.slow
def test_only_workers_with_the_same_versions_get_runs(gated, dask, sites, tmp_path):
    start, address, _ = dask
    other, bare = sites
    command = ["cosim", "sweep", gated([*range(1, 7)]), "--out", tmp_path / "out"]
    command += ["--scheduler", address]
    start(*WORKER, 1, address, site=other)
    refused = cli(*command[1:])
    assert refused.returncode == 1
    assert f"Python 3.99 instead of 3.{sys.version_info.minor}" in refused.stderr
    assert f"scipy 0.9 instead of {version('scipy')}" in refused.stderr
    assert set(pd.read_csv(tmp_path / "out/runs.csv")["status"]) == {"pending"}

    first = start(*WORKER, 1, address)
    with pytest.importorskip("distributed").Client(address, set_as_default=False) as observer:
        observer.wait_for_workers(2, timeout=120)
    (tmp_path / "gate1").touch()
    client = start(*command, stderr=subprocess.PIPE, text=True)
    wait_for(lambda: (tmp_path / "at1").exists())
    start(*WORKER, 1, address, site=bare)
    assert any("gets no runs. It has no cosim installed" in line for line in client.stderr)
    late = start(*WORKER, 1, address)
    wait_for(lambda: len(list(tmp_path.glob("at?"))) > 1)  # while the first is still held up
    (tmp_path / "gate1").unlink()
    assert client.wait(120) == 0
    workers = {int(file.read_text().split()[1]) for file in tmp_path.glob("at?")}
    assert workers == {first.pid, late.pid}


@pytest.mark.slow
def test_a_sweep_that_ends_with_runs_pending_leaves_no_thread_behind(gated, dask, sites, tmp_path):
    """Python waits for such a thread as it exits, and one that waits for Dask never ends."""
    start, address, _ = dask
    start(*WORKER, 1, address, site=sites[0])
    script = f"""
import os, pathlib, threading
from cosim import RunError
from cosim.study.sweep import sweep
try:
    path, out = map(pathlib.Path, {[str(gated([*range(1, 31)])), str(tmp_path / "out")]})
    sweep(path, out, {{}}, scheduler={address!r}, say=lambda _: None)
except RunError:
    print([thread.name for thread in threading.enumerate()], flush=True)
os._exit(0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert (done.stdout.strip(), done.stderr) == (b"['MainThread']", b"")


@pytest.mark.slow
def test_a_scheduler_without_cosim_is_named(gated, dask, sites, tmp_path):
    start, file = dask[0], tmp_path / "bare.json"
    start("dask", "scheduler", "--port", 0, "--scheduler-file", file, *LOOPBACK, site=sites[1])
    wait_for(lambda: file.exists() and file.read_text().endswith("\n}"))
    address = json.loads(file.read_text())["address"]
    with pytest.raises(InputError, match="the scheduler has no cosim installed"):
        sweep(gated([1]), tmp_path / "out", {}, scheduler=address)


def test_a_library_that_a_controller_imports_counts_in_the_key(gated, tmp_path, monkeypatch):
    path, info = gated([1]), tmp_path / "site/tomli_w-0.1.dist-info"
    with (tmp_path / "gated.py").open("a") as file:
        file.write("import tomli_w\n")
    assert [sweep(path, tmp_path / "out", {}).reused for _ in range(2)] == [0, 1]
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: tomli_w\nVersion: 0.1\n")
    monkeypatch.syspath_prepend(info.parent)  # here, but not in the run's process
    tally = sweep(path, tmp_path / "out", {})
    assert tally.reused == 0
    assert "instead of 0.1" in tally.failures[0]
