"""A report is written whole, and shows any name as text."""

import csv
import resource

import cosim
import probe
from support import ROOT, cli

STORED = ROOT / "tests/format1"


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
