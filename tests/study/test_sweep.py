"""A sweep gives what single runs give, resumes, and serves nothing stale."""

import os
import signal
import subprocess
import sys

import pandas as pd
import pytest

import cosim
import probe
from cosim.study.report import study_blocks
from cosim.study.sweep import sweep
from processes import wait_for
from studies import SHORT, study
from support import cli


@pytest.mark.slow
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


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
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


@pytest.mark.slow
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
