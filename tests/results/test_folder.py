"""Opening, redrawing and comparing results, and what is promised of stored ones."""

import csv
import json
import resource
import shutil

import pytest

import cosim
import probe
from cosim.check.command import check
from support import ROOT, cli

STORED = ROOT / "tests/format1"


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(STORED / "result", tmp_path / "stored")


def test_a_result_of_format_1_opens_whole_and_is_redrawn(stored):
    result = cosim.load(stored)
    table = result.timeseries
    assert (len(table), table["desk.T"][0], table.attrs["units"]["desk.T"]) == (40, 20, "degC")
    power = table.filter(like="power.").sum(axis=None)
    assert power * 30 / 3600 == pytest.approx(result.summary["energy_kwh"]["total"])
    assert (list(result.rooms.index), len(result.plans)) == (["desk", "meeting room"], 2)
    assert result.baseline.summary["strategy"] == "NS"
    assert cli("report", stored).returncode == 0
    assert "meeting room" in (stored / "report.html").read_text()


@pytest.mark.parametrize("name", ["experiment.toml", "result/experiment.toml"])
def test_an_experiment_of_format_1_still_gives_its_result(tmp_path, name):
    (checked,) = check(
        [STORED / name],
        {"check.rtol": 1e-3, "check.atol": 1e-4},
        STORED / "result",
        False,
        tmp_path,
    )
    assert [checked.refusal, *filter(None, (v.failure for v in checked.verdicts))] == [None]


def test_a_sweep_of_format_1_is_redrawn(tmp_path):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    assert cli("report", folder).returncode == 0
    assert "pooled saving" in (folder / "report.html").read_text()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("summary.json", "{", "summary.json is damaged"),
        ("summary.json", '{"format": 2}', "format 2 is newer"),
        ("timeseries.parquet", "PAR1", "timeseries.parquet is damaged"),
        ("baseline/timeseries.parquet", "", "baseline/timeseries.parquet is damaged"),
    ],
)
def test_a_damaged_result_is_refused(stored, name, content, message):
    (stored / name).write_text(content)
    with pytest.raises(cosim.InputError, match=message):
        cosim.load(stored)


def test_compare_shows_the_figures_and_what_differs(stored, tmp_path):
    done = cli("compare", stored / "baseline", stored, "--out", tmp_path / "both.html")
    saving = json.loads((stored / "summary.json").read_text())["savings_percent"]
    lines = [line.split() for line in done.stdout.splitlines()]
    assert ["Energy", "against", "baseline", f"{-saving:+.1f}%"] in lines
    assert ["control.strategy", "NS", "SA"] in lines
    assert "desk.T" in (tmp_path / "both.html").read_text()
    assert cli("compare", stored, stored, "--out", tmp_path / "both.html").returncode == 2


def test_a_disk_that_takes_no_more_is_a_clear_error_and_leaves_no_half_file(tmp_path):
    path = probe.experiment(tmp_path, {"p": {}})
    cosim.run(path, tmp_path / "built")
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))  # noqa: E731
    done = cli("run", path, "--out", tmp_path / "out", preexec_fn=limit)
    assert done.returncode == 1
    assert done.stderr.strip().endswith("report.html: cannot be written: File too large.")
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        "experiment.toml",
        "summary.json",
        "timeseries.parquet",
    }


def test_names_stay_text_everywhere(tmp_path):
    names = [
        "</script><img src=x onerror=alert(1)>",
        "=SUM(A1)",
        '"); end M; /*',
        "../../up",
        "%s%n {x}",
    ]
    rooms = [{"name": name, "spot": True, "pmv": [2, 3]} for name in names]
    keys = {
        "zones": [{"name": "<b>@zone", "rooms": rooms}],
        "run.start": "2013-01-15T11:00",
        "run.duration": "20min",
    }
    out = tmp_path / "deep/down/out"
    result = cosim.run(STORED / "experiment.toml", out, keys, csv=True)
    assert list(result.rooms.index) == names
    assert all(out in file.parents for file in tmp_path.rglob("*.*"))
    page = (out / "report.html").read_text()
    assert "<img src=x" not in page and "<b>@zone" not in page
    with (out / "timeseries.csv").open() as file:
        assert "'=SUM(A1).T" in next(csv.reader(file))
