"""A study file expands into its runs, or is refused."""

from datetime import date

import pandas as pd
import pytest

import cosim
from cosim.study.expansion import expand, read_study
from cosim.study.sweep import sweep
from studies import SHORT, study
from support import EXPERIMENTS


def variants(path, days=None):
    return expand(read_study(path), path, {}, days)


def test_cases_vary_together_and_days_skip_weekends(tmp_path):
    text = """
    base = "s1.toml"
    [cases.season.winter]
    set.ahu.supply_max = 35
    vary.run.start = { from = 2013-01-03, to = 2013-01-09, working_days=true, skip=[2013-01-08] }
    [cases.season.summer]
    vary.run.start = { from = 2013-07-01, to = 2013-07-09, count = 3 }
    """
    path = study(tmp_path, text)
    runs = [variant.experiment(path) for variant in variants(path)]
    assert [(run.run.start.day, run.ahu.supply_max, run.comfort.season) for run in runs] == [
        *((day, 35, "winter") for day in (3, 4, 7, 9)),
        *((day, 30, "summer") for day in (2, 5, 8)),
    ]


def test_the_papers_study_has_its_runs():
    runs = pd.DataFrame(variant.columns for variant in variants(EXPERIMENTS / "paper.toml"))
    assert len(runs[runs["bands"] == "same"]) == 3 * 2 * 2 * 50
    days, weights = (runs[runs["part"] == part] for part in ("days", "weights"))
    assert len(days) == 3 * 2 * 25
    assert set(weights["run.start"]) < set(days["run.start"])
    assert all(date.fromisoformat(day).weekday() < 5 for day in runs["run.start"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[vary]\n"control.stratgy" = ["NS"]', "Did you mean strategy"),
        ('[vary]\n"run.seed" = [1, -1]', "in the run with base = s1, run.seed = -1"),
        ('[vary]\n"run.seed" = 3', "should be a list of values"),
        ('[vary]\n"run.seed" = [1, 1]', "has 1 twice"),
        (
            "[vary]\nrun.start = { from = 2013-01-05, to = 2013-01-06, working_days = true }",
            "holds 0 days",
        ),
        ('[report]\nbaseline."control.strategy" = "NS"', "control.strategy is not varied"),
        ("[vary]\nrun.start = { from = 2013-01-07, to = 9013-01-06 }", "2556697 days.*the years"),
        ("[varry]", "Did you mean vary"),
        ("[vary]\n" + "".join(f"k{i} = {list(range(20))}\n" for i in range(5)), "more than 100000"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(tmp_path, text, message):
    with pytest.raises(cosim.InputError, match=message):
        sweep(study(tmp_path, SHORT + text), tmp_path / "out", {})
    assert not (tmp_path / "out").exists()
