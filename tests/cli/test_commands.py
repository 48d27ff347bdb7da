import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import pandas as pd
import pytest

from support import EXPERIMENTS, ROOT, cli

SHORT = ("--set", "run.start=2013-01-15T09:00", "--set", "run.duration=20min")


def test_run_prints_its_figures_and_writes_the_folder(tmp_path):
    done = cli("run", EXPERIMENTS / "s2.toml", *SHORT, "--csv", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    folder = tmp_path / "results/s2"
    expected = {
        "experiment.toml",
        "plans.csv",
        "report.html",
        "summary.json",
        "timeseries.csv",
        "timeseries.parquet",
    }
    assert {path.name for path in folder.iterdir()} == expected | {"baseline"}
    assert {path.name for path in (folder / "baseline").iterdir()} == expected
    summary = json.loads((folder / "summary.json").read_text())
    assert f"{summary['energy_kwh']['total']:.1f}" in done.stdout
    assert "generated weather, generated occupancy" in done.stdout
    assert "generated weather, generated occupancy" in (folder / "report.html").read_text()
    pd.testing.assert_frame_equal(
        pd.read_csv(folder / "timeseries.csv", dtype=float),
        pd.read_parquet(folder / "timeseries.parquet"),
    )


def test_a_refusal_is_short_has_status_2_and_writes_nothing(tmp_path):
    done = cli("run", EXPERIMENTS / "s1.toml", "--set", "ahu.suply_max=35", cwd=tmp_path)
    assert done.returncode == 2
    message = "ahu.suply_max is not a known key. Did you mean supply_max?"
    assert done.stderr == f"{EXPERIMENTS / 's1.toml'}: {message}\n"
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_ctrl_c_keeps_the_finished_steps_and_leaves_nothing_behind(tmp_path):
    (tmp_path / "tmp").mkdir()
    command = [sys.executable, "-m", "cosim", "run", EXPERIMENTS / "s1.toml"]
    command += ["--set", "run.duration=30d", "--set", "control.horizon=1h"]
    environment = os.environ | {"TMPDIR": str(tmp_path / "tmp")}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE
    ) as process:
        # The first day's rows reach the disk while the run goes on.
        while process.poll() is None and not any(
            path.stat().st_size > 1000 for path in tmp_path.glob("results/s1/.timeseries*")
        ):
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in process.stderr.read()
    assert process.returncode == 1
    summary = json.loads((tmp_path / "results/s1/summary.json").read_text())
    assert summary["status"] == "interrupted"
    assert len(pd.read_parquet(tmp_path / "results/s1/timeseries.parquet")) == summary["steps"] > 0
    assert list((tmp_path / "tmp").iterdir()) == []


def test_help_imports_nothing_heavy():
    imports = cli("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "typer" in imports
    assert not [name for name in ("casadi", "pyomo", "pandas", "numpy", "fmpy") if name in imports]


def test_init_does_not_overwrite_an_edited_example(tmp_path):
    (tmp_path / "s1.toml").write_text("# mine")
    assert cli("init", tmp_path).returncode == 2
    assert (tmp_path / "s1.toml").read_text() == "# mine"


@pytest.fixture
def wheel(tmp_path):
    ignored = shutil.ignore_patterns(".*", "results", "build", "*.egg-info", "*.fmu")
    source = tmp_path / "source"
    shutil.copytree(
        ROOT,
        source,
        ignore=lambda folder, names: ignored(folder, names) if folder == str(ROOT) else (),
    )
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source]
    subprocess.run(command, check=True, capture_output=True)
    return zipfile.ZipFile(next(tmp_path.glob("*.whl")))


def test_the_wheel_claims_one_name_and_runs_its_examples(wheel, tmp_path):
    assert {name.partition("/")[0].partition("-")[0] for name in wheel.namelist()} == {"cosim"}
    wheel.extractall(tmp_path / "site")
    # Without `site`, the editable install cannot fill in for what the wheel lacks.
    libraries = [entry for entry in sys.path if entry.endswith("site-packages")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), *libraries])}
    for arguments in (("init", "examples"), ("run", "examples/s3.toml", *SHORT)):
        command = [sys.executable, "-S", "-m", "cosim", *arguments]
        subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "results/s3/report.html").exists()
