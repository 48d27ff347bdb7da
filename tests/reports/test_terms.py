"""Reports explain the terms that they use, and no others."""

import re
import shutil

import cosim
import probe
from cosim.reports.terms import terms_in
from support import ROOT, cli


def explained(folder):
    return set(re.findall(r"<dt>(.*?)</dt>", (folder / "report.html").read_text()))


def redrawn(name, tmp_path):
    folder = shutil.copytree(ROOT / "tests/format1" / name, tmp_path / name)
    assert cli("report", folder).returncode == 0
    return folder


def test_a_runs_report_explains_its_strategies_and_figures(tmp_path):
    folder = redrawn("result", tmp_path)
    figures = {"SPOT", "Out of band", "PMV", "PMV-hours", "K·h", "Peak"}
    assert explained(folder) == {"SA", "NS", *figures}
    assert explained(folder / "baseline") == {"NS", *figures}
    assert "Peak (15-min mean), kW" in (folder / "report.html").read_text()


def test_a_sweeps_report_explains_its_strategies_and_figures(tmp_path):
    terms = explained(redrawn("sweep", tmp_path))
    assert {"SA", "NS", "SPOT", "Out of band", "PMV"} <= terms
    assert "SU" not in terms


def test_a_report_without_a_building_explains_nothing(tmp_path):
    result = cosim.run(probe.experiment(tmp_path, {"p": {}}), tmp_path / "out")
    assert explained(result.folder) == set()


def test_a_term_that_an_explanation_uses_is_explained_too():
    assert list(terms_in("SU, in the USA")) == ["SU", "SPOT"]
