"""What an FMU says and writes ends up in the result."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import cosim
import probe
from cosim.fmi.log import WARNING, Excerpt, Log
from cosim.working_directory import WorkingDirectory
from processes import wait_for
from support import cli, write_files


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")


def run(folder, parameters, version=2, **keys):
    file = probe.experiment(folder, {"p": {"parameters": parameters, **keys}}, version)
    return cosim.run(file, folder / "out", overwrite=True)


@pytest.mark.parametrize(
    ("fault", "keys", "note"),
    [
        ("complaint", {}, "p: it logged an error: a complaint (12 times)"),
        ("last complaint", {"isolate": False}, "p: it logged an error: a complaint"),
        ("last segfault", {}, "p: as it was freed, it crashed"),
        ("silent warning", {"isolate": False}, "p: fmi3DoStep returned the status warning"),
        ("late silent warning", {"isolate": False}, "p: fmi3Terminate returned the status warning"),
    ],
)
def test_trouble_that_does_not_end_the_run_is_a_note(tmp_path, fault, keys, note):
    notes = run(tmp_path, {"fault": fault}, 3, **keys).summary["warnings"]
    assert sum(text.startswith(note) for text in notes) == 1


def test_messages_past_the_limits_are_counted():
    log, excerpt = Log(), Excerpt(4)
    for number in range(27):
        log.add(f"warning {number}", WARNING)
    assert list(log.notes())[20:] == ["7 more warnings or errors; see its log file"]
    assert "[warning] warning 26\n" in str(log.text)
    for part in ("ab", "cdefg", "hijkl", "m"):
        excerpt.add(part)
    assert str(excerpt) == "abcd\n[5 characters are left out here]\njklm"


def test_an_assertion_that_openmodelica_prints_is_a_note():
    log = Log()
    log.add_printed(
        "LOG_SOLVER        | info    | CVODE\n"
        "LOG_ASSERT        | warning | [D.mo:9:3]\n"
        "|                 | |       | x is high\n"
        "the end\n"
    )
    assert log.notes() == {"[D.mo:9:3] x is high": 1}
    assert log.last_lines()[1:] == ["[D.mo:9:3] x is high", "the end"]


def test_writing_to_a_file_too_large_to_copy_is_a_note(tmp_path):
    with Path("scratch.txt").open("wb") as file:
        file.truncate(2**26)
    notes = run(tmp_path, {"fault": "scratch"}).summary["warnings"]
    assert "scratch.txt changed during the run" in notes[-1]


def test_a_result_that_another_run_writes_is_not_laid_to_the_fmu():
    series = Path("results/other/.timeseries.parquet.1.partial")
    series.parent.mkdir(parents=True)
    with series.open("wb") as file:
        file.truncate(2**26)
    with closing(WorkingDirectory()) as directory:
        series.write_bytes(b"more")
        assert (directory.path / series).read_bytes() == b"more"
        assert directory.changed_links() == []


def test_what_it_prints_as_it_is_freed_is_in_its_log_file(tmp_path):
    folder = run(tmp_path, {"fault": "last print"}).folder
    assert (folder / "components/p.log").read_text() == "to stdout\nto stderr\n"


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(("keys", "count"), [({}, 0), ({"debug_logging": True}, 12)])
def test_debug_messages_come_on_request_and_warnings_always(tmp_path, version, keys, count):
    folder = run(tmp_path, {"fault": "warning"}, version, isolate=False, **keys).folder
    log = (folder / "components/p.log").read_text()
    assert (log.count("a debug message"), log.count("[warning] just a warning")) == (count, 12)


def test_an_fmu_without_log_categories_says_why_it_cannot_be_instantiated(tmp_path):
    members = probe.members()
    del members["resources/byte.txt"]
    members["modelDescription.xml"] = members["modelDescription.xml"].replace(probe.CATEGORIES, "")
    probe.pack(tmp_path / "Probe.fmu", members)
    with pytest.raises(cosim.RunError, match="its resource is missing"):
        run(tmp_path, {}, isolate=False)


def test_a_slow_report_is_kept_and_overwriting_removes_only_that(tmp_path):
    write_files(tmp_path, {"out/components/mine.txt": "mine"})
    folder = run(tmp_path, {"fault": "late report"}).folder / "components"
    assert (folder / "p/report.txt").read_text() == "done"
    run(tmp_path, {}, isolate=False)
    assert [file.name for file in folder.iterdir()] == ["mine.txt"]


def test_instances_share_no_file_not_even_one_left_by_an_earlier_run(tmp_path):
    write_files(Path(), {"scratch.txt": "old", "data/fixed.txt": "f"})
    components = {f"p{gain}": {"parameters": {"fault": "scratch", "gain": gain}} for gain in (1, 2)}
    components["reader"] = {"parameters": {"fault": "read"}}
    result = cosim.run(probe.experiment(tmp_path, components), tmp_path / "out")
    last = result.timeseries.iloc[-1]
    assert last[["p1.byte", "p2.byte", "reader.byte"]].tolist() == [1, 2, ord("f")]
    assert result.summary["component_files"] == ["components/p1", "components/p2"]
    assert (result.folder / "components/p2/scratch.txt").read_bytes() == b"\2"
    assert Path("scratch.txt").read_text() == "old"


@pytest.mark.parametrize("place", ["here", "."])
def test_a_relative_path_leads_from_here_or_from_the_experiment(tmp_path, monkeypatch, place):
    write_files(tmp_path / place, {"in.txt": "z"})
    first = run(tmp_path, {"data_file": "in.txt"}, isolate=False)
    monkeypatch.chdir(first.folder)
    again = cosim.run("experiment.toml", tmp_path / "again")
    assert first.timeseries["p.byte"][1] == again.timeseries["p.byte"][1] == ord("z")


@pytest.mark.slow
def test_a_sweep_keeps_each_runs_files_and_notices_a_changed_input(tmp_path):
    writer = {"isolate": False, "parameters": {"fault": "scratch"}}
    reader = {"isolate": False, "parameters": {"data_file": "in.txt", "fault": "last print"}}
    probe.experiment(tmp_path, {"w": writer, "r": reader})
    study = 'base = "plain.toml"\n[vary]\n"components.w.parameters.gain" = [1, 2]'
    for letter in "yz":
        write_files(tmp_path, {"in.txt": letter, "study.toml": study})
        assert cli("sweep", "../study.toml", "--out", tmp_path / "s", "--jobs", 1).returncode == 0
    runs = list((tmp_path / "s/runs").iterdir())
    found = {
        (
            (run / "written/scratch.txt").read_bytes(),
            chr(int(cosim.load(run).timeseries["r.byte"][1])),
        )
        for run in runs
    }
    assert found == {(gain, letter) for gain in (b"\1", b"\2") for letter in "yz"}
    assert (runs[0] / "printed.log").read_text() == "to stdout\nto stderr\n"
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("number", "inherited", "status"),
    [
        (signal.SIGHUP, signal.SIG_DFL, "interrupted"),
        (signal.SIGQUIT, signal.SIG_DFL, "interrupted"),
        (signal.SIGHUP, signal.SIG_IGN, "complete"),
    ],
)
def test_a_signal_keeps_the_steps_though_nothing_reads_the_output(
    tmp_path, number, inherited, status
):
    file = probe.experiment(tmp_path, {"p": {"parameters": {"fault": "slow"}}}, step="0.75s")
    closed, output = os.pipe()
    os.close(closed)
    with subprocess.Popen(
        [sys.executable, "-m", "cosim", "run", file, "--out", "out"],
        stdout=output,
        stderr=output,
        preexec_fn=lambda: signal.signal(number, inherited),
    ) as process:
        os.close(output)
        wait_for(Path("out/experiment.toml").exists)
        process.send_signal(number)
    assert cosim.load("out").summary["status"] == status
    assert process.returncode == (0 if status == "complete" else 1)
