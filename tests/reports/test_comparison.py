"""`cosim compare`."""

import json
import shutil

from support import ROOT, cli


def test_compare_shows_the_figures_and_what_differs(tmp_path):
    stored = shutil.copytree(ROOT / "tests/format1/result", tmp_path / "stored")
    done = cli("compare", stored / "baseline", stored, "--out", tmp_path / "both.html")
    saving = json.loads((stored / "summary.json").read_text())["savings_percent"]
    lines = [line.split() for line in done.stdout.splitlines()]
    assert ["Energy", "against", "baseline", f"{-saving:+.1f}%"] in lines
    assert ["control.strategy", "NS", "SA"] in lines
    assert "desk.T" in (tmp_path / "both.html").read_text()
    assert cli("compare", stored, stored, "--out", tmp_path / "both.html").returncode == 2
