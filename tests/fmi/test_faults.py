"""An FMU that misbehaves ends the run with its cause, and the finished steps are kept."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import cosim
import probe
from processes import children_of
from support import cli


def faulty(folder, fault, version=2, at=1, **keys):
    table = {
        "parameters": {"fault": fault, "fault_time": at},
        "timeout": "2s" if fault == "hang" else "60s",
        **keys,
    }
    return probe.experiment(folder, {"healthy": {}, "sick": table}, version)


@pytest.mark.parametrize(
    ("fault", "version", "cause"),
    [
        ("segfault", 2, "it crashed (segmentation fault)"),
        ("hang", 2, "it did not answer within its timeout of 2 s"),
        ("exit", 2, "it ended its process with status 3"),
        ("error", 2, "fmi2DoStep returned the status error"),
        ("error", 3, "fmi3DoStep returned the status error"),
        ("fatal", 2, "fmi2DoStep returned the status fatal"),
        ("discard", 2, "fmi2DoStep returned the status discard"),
        ("discard", 3, "fmi3DoStep returned the status discard"),
        ("terminate", 2, "it asked to terminate"),
        ("terminate", 3, "it asked to terminate"),
    ],
)
def test_a_fault_ends_the_run_and_keeps_the_finished_steps(tmp_path, fault, version, cause):
    with pytest.raises(cosim.RunError) as failure:
        cosim.run(faulty(tmp_path, fault, version), tmp_path / "out")
    assert f"sick failed at 1 s: {cause}" in str(failure.value)
    assert ("printed words" if fault == "exit" else "last words") in str(failure.value)
    result = cosim.Result(tmp_path / "out")
    assert result.summary["status"] == "failed"
    assert list(result.timeseries["sick.x"]) == [0, 0.25, 0.5, 0.75]


@pytest.mark.parametrize(
    ("fault", "keys", "message"),
    [
        ("nan", {"inputs": {"u": "sick.echo"}}, "at 0.75 s: its output echo is nan"),
        ("error", {"isolate": False}, "at 1 s: fmi2DoStep returned the status error"),
        ("fatal", {"isolate": False}, "at 1 s: fmi2DoStep returned the status fatal"),
        ("error", {"kind": "model-exchange"}, "fmi2GetDerivatives returned the status error"),
        ("terminate", {"kind": "model-exchange"}, "it asked to terminate"),
        ("chatty", {}, "the cause at 1 s"),
        ("segfault", {"at": -1}, "at 0 s: it crashed"),
    ],
)
def test_the_command_has_status_1_and_no_traceback(tmp_path, fault, keys, message):
    done = cli("run", faulty(tmp_path, fault, **keys), "--out", tmp_path / "out")
    assert done.returncode == 1
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert "Status: failed" in (tmp_path / "out/report.html").read_text()


def test_ctrl_c_gets_out_of_a_hang(tmp_path):
    command = [
        sys.executable,
        "-m",
        "cosim",
        "run",
        faulty(tmp_path, "hang", timeout="1h"),
        "--out",
        "out",
    ]
    with subprocess.Popen(command, cwd=tmp_path) as process:
        while process.poll() is None and not (tmp_path / "out/experiment.toml").exists():
            time.sleep(0.05)
        children = children_of(process.pid)
        time.sleep(1)
        process.send_signal(signal.SIGINT)
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (process.returncode, summary["status"]) == (1, "interrupted")
    assert len(pd.read_parquet(tmp_path / "out/timeseries.parquet")) == summary["steps"]
    assert not [child for child in children if Path(f"/proc/{child}").exists()]
