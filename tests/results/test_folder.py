"""Opening and redrawing results, and what is promised of stored ones."""

import shutil

import pytest

import cosim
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
    power = table.filter(like="power.").to_numpy().sum()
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
