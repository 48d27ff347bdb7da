"""FMUs that misbehave, and files that are refused before the first step."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import fmpy
import pandas as pd
import pytest

import cosim
import probe
from cosim.export.compiler import find_compiler
from cosim.fmi import archive
from support import cli


@pytest.fixture(autouse=True)
def nothing_stays_behind(tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    yield
    assert list(scratch.iterdir()) == []
    assert children_of(os.getpid()) == []


def children_of(pid):
    listed = Path(f"/proc/{pid}/task").glob("*/children")
    pids = [child for of_thread in listed for child in of_thread.read_text().split()]
    return [
        child for child in pids if b"cosim.fmi.child" in Path(f"/proc/{child}/cmdline").read_bytes()
    ]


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
        ("nan", {}, "at 0.75 s: its output echo is nan"),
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


def refusal(folder, components):
    with pytest.raises(cosim.InputError) as refused:
        cosim.run(probe.experiment(folder, components), folder / "out")
    assert not (folder / "out").exists()
    return str(refused.value)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            {"inputs": {"cuont": 1}},
            "components.p.inputs.cuont: it has no such input. Did you mean count?",
        ),
        ({"inputs": {"x": 1}}, "this is one of its outputs"),
        ({"inputs": {"u": "p.ecko"}}, "no signal is named p.ecko. Did you mean p.echo?"),
        ({"inputs": {"count": 1.5}}, "should be a whole number"),
        ({"inputs": {"mode": 3}}, "should be one of off, on"),
        ({"parameters": {"fault": 1}}, "should be text in quotes"),
        ({"outputs": {"x": "y", "echo": "y"}}, "y has two owners"),
        ({"units": {"x": "Kelvins"}}, "not a known unit"),
        ({"period": "0.3s"}, "whole multiple of run.step"),
        ({"fmu": "plain.toml"}, "plain.toml is not an FMU"),
        ({"inputs": {"u": "{room}.T"}}, "needs a list of `rooms`"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, table, message):
    assert message in refusal(tmp_path, {"p": table})


XML = probe.members()["modelDescription.xml"]
NO_SOURCES = XML.replace('<SourceFiles><File name="all.c"/></SourceFiles>', "")
FIXED_STEP = XML.replace('StepSize="true"', 'StepSize="false"').replace(
    "<ModelV", '<DefaultExperiment stepSize="0.1"/><ModelV'
)
LAUGHS = '<!DOCTYPE a [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]><fmiModelDescription guid="&b;"/>'
BINARY = f"binaries/{fmpy.platform}/Probe{fmpy.sharedLibraryExtension}"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"modelDescription.xml": NO_SOURCES, "binaries/win32/Probe.dll": ""},
            "It has binaries for win32",
        ),
        ({BINARY: "not a library"}, "its binary cannot be loaded"),
        ({"sources/all.c": "oops"}, "its sources do not compile"),
        (
            {"modelDescription.xml": FIXED_STEP},
            "steps in multiples of 0.1s, and cannot take a step of 0.25s",
        ),
        ({"modelDescription.xml": "<a"}, "is not valid XML"),
        ({"modelDescription.xml": "<a/>"}, "cannot be read"),
        ({"modelDescription.xml": LAUGHS}, "declares XML entities"),
        ({"modelDescription.xml": XML.replace('"all.c"', '"../../x.c"')}, "lies outside of it"),
        ({"../escaped.txt": ""}, "leads out of its folder"),
        ({"resources\\..\\..\\escaped.txt": ""}, "leads out of its folder"),
        ({"resources/zeros": "0" * 200_000}, "unpacks to more than the limit"),
    ],
)
def test_a_bad_fmu_is_refused(tmp_path, monkeypatch, changes, message):
    monkeypatch.setattr(archive, "MAX_BYTES", 100_000)
    probe.pack(tmp_path / "Probe.fmu", probe.members() | changes)
    assert message in refusal(tmp_path, {"p": {}})


@pytest.mark.skipif(sys.platform != "linux", reason="the message is that of Linux's loader")
@pytest.mark.parametrize("isolate", [True, False])
def test_a_missing_shared_library_is_named(tmp_path, isolate):
    (tmp_path / "gone.c").write_text("int gone(void) { return 1; }")
    (tmp_path / "user.c").write_text("int gone(void); int use(void) { return gone(); }")
    for arguments in ("gone.c -o libgone.so", "user.c -o user.so -L. -lgone"):
        subprocess.run(
            [*find_compiler(), "-shared", "-fPIC", *arguments.split()], cwd=tmp_path, check=True
        )
    probe.pack(
        tmp_path / "Probe.fmu", probe.members() | {BINARY: (tmp_path / "user.so").read_bytes()}
    )
    before = Path.cwd()
    assert "needs the shared library libgone.so" in refusal(tmp_path, {"p": {"isolate": isolate}})
    assert Path.cwd() == before
