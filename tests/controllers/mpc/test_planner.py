"""The search for a plan, and the record of plans."""

from concurrent.futures import ThreadPoolExecutor

import casadi as ca
import numpy as np
import pandas as pd
import pytest

from cosim.controllers.mpc.guesses import plain_guess, simulated_guess
from cosim.controllers.mpc.options import FIRST_START
from cosim.controllers.mpc.planner import Planner
from cosim.controllers.mpc.problem import build_problem
from cosim.controllers.mpc.situation import Situation, parameters
from cosim.controllers.nlp.derivatives import Derivatives
from cosim.controllers.nlp.translation import Nlp
from support import settings_of

SHORT = {"control.horizon": "2h"}


def situation(T, outdoor, occupancy):
    occupancy = np.broadcast_to(occupancy, (5, 12)).astype(float)
    return Situation(
        np.full(5, float(T)), np.zeros(5), np.full(12, outdoor), occupancy, 600, 0, None
    )


def best_of_casadis_wrapper(settings, now):
    """The whole problem from several starts, with none of the planner's shortcuts."""
    nlp, random = Nlp(build_problem(settings.structure)), np.random.default_rng(1)
    quiet = {"expand": True, "print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    solver = ca.nlpsol("whole", "ipopt", {"x": nlp.x, "p": nlp.p, "f": nlp.f, "g": nlp.g}, quiet)
    given = nlp.parameters.pack(parameters(settings, now))
    bounds = Derivatives(nlp.compile().functions).bounds(given)._asdict()
    starts = random.uniform(0, 30, (5, nlp.x.numel()))
    return min(float(solver(x0=start, p=given, **bounds)["f"]) for start in starts)


@pytest.mark.parametrize("penalty", ["linear", "product"])
@pytest.mark.parametrize(
    ("before", "now"),
    [
        (situation(21, -5, np.arange(12) > 5), situation(20.8, -5, np.arange(12) > 4)),
        # Slacks that the last plan had no use for are needed at once.
        (situation(22, -5, 1), situation(14, -5, 1)),
        # Doing nothing was free, and now it would pass the lower limit.
        (situation(22, 15, 0), situation(18.5, -20, 0)),
    ],
    ids=["arrival", "sudden cold", "end of coasting"],
)
def test_the_shortcuts_reach_the_optimum_of_the_whole_problem(penalty, before, now):
    settings = settings_of("s1.toml", SHORT | {"control.penalty": penalty})
    planner = Planner(settings)
    planner.plan(before)
    assert planner.plan(now).cost == pytest.approx(best_of_casadis_wrapper(settings, now), rel=1e-3)


def test_a_cheap_slack_is_freed_once_it_pays():
    """Holding the limit takes 30 °C air, and costs more the colder it is outside."""
    settings = settings_of(
        "s1.toml", SHORT | {"control.limit_weight": 20, "ahu.fan_coefficient": 30}
    )
    planner, now = Planner(settings), situation(18, -40, 0)
    assert planner.plan(situation(18, 15, 0)).outside.max() < 1e-6
    attempt = planner.plan(now)
    assert attempt.outside.max() > 0.01
    assert attempt.cost == pytest.approx(best_of_casadis_wrapper(settings, now), rel=1e-3)


def test_much_mild_air_gives_way_to_a_cheaper_plan():
    """From the last plan alone, the solver warms two arrivals with mild air, at 6% more."""
    settings = settings_of("s3.toml", {"run.start": "2013-08-19"})
    planner = Planner(settings)
    for k in range(3):
        occupancy, T = np.zeros((6, 24)), np.full(6, 22.4 - 0.1 * k)
        occupancy[[1, 5], 23 - k :] = 1
        now = Situation(T, np.zeros(5), np.full(24, 14.7), occupancy, 600, 2 + k, 21.0)
        attempt = planner.plan(now)
    assert attempt.cost == pytest.approx(best_of_casadis_wrapper(settings, now), rel=1e-3)


def test_a_plan_that_costs_nothing_needs_no_search():
    attempt = Planner(settings_of("s1.toml", SHORT)).plan(situation(23, 20, 0))
    assert (attempt.cost, attempt.commands.flow[0]) == (0, 0)
    assert attempt.iterations <= 2


@pytest.mark.parametrize("T", [12, 22, 34])
def test_the_first_guess_keeps_every_row_and_bound(T):
    planner, now = Planner(settings_of("s1.toml", SHORT)), situation(T, -5, np.arange(12) > 3)
    task = planner.task(now)
    assert task.violation(plain_guess(task).x) > 0.1
    assert task.violation(simulated_guess(task).x) < 1e-6


@pytest.mark.slow
def test_an_air_handler_that_is_far_too_small_needs_no_second_solve(run):
    rooms = [[{"name": f"r{z}{j}", "size": 1 + z / 200} for j in range(5)] for z in range(20)]
    zones = [{"name": f"z{z}", "rooms": own} for z, own in enumerate(rooms)]
    result = run(overrides={"zones": zones, "run.start": "2013-01-15T09:00", "run.duration": "30s"})
    assert result.plans["iterations"][0] < FIRST_START["max_iter"]


def test_random_starts_follow_their_seed():
    settings = settings_of(
        "s1.toml", SHORT | {"control.starts": "random", "control.random_starts": 3}
    )
    now = situation(21, -5, np.arange(12) > 5)
    one, same, other = (Planner(settings, seed).plan(now) for seed in (1, 1, 2))
    assert (one.cost, one.iterations) == (same.cost, same.iterations)
    assert one.iterations != other.iterations
    assert one.cost == pytest.approx(best_of_casadis_wrapper(settings, now), rel=0.05)


def test_the_papers_method_runs_from_the_file(run):
    keys = SHORT | {"run.duration": "20min"}
    default, random = run(overrides=keys), run(overrides=keys | {"control.starts": "random"})
    assert (random.plans["iterations"] > 5 * default.plans["iterations"]).all()
    np.testing.assert_allclose(random.plans["cost"], default.plans["cost"], rtol=0.005)


def test_every_plan_is_recorded(run):
    result = run(overrides={"run.start": "2013-01-15T08:05", "run.duration": "30min"})
    plans, totals = result.plans, result.summary["mpc"]
    assert plans["time"].tolist() == [0, 300, 900, 1500]
    assert set(plans["status"]) == {"optimal"}
    assert (plans[["cost", "iterations", "seconds"]] > 0).all(axis=None)
    assert (totals["plans"], totals["iterations"]) == (4, plans["iterations"].sum())
    assert "Solver iterations" in (result.folder / "report.html").read_text()


@pytest.mark.parametrize("penalty", ["linear", "product"])
def test_a_band_that_cannot_be_kept_names_its_room_and_time(run, tmp_path, penalty):
    (tmp_path / "in.csv").write_text("time,a,b\n2013-01-15 00:00,0,0\n2013-01-15 08:20,0,1\n")
    keys = {"occupancy.file": tmp_path / "in.csv", "occupancy.columns": list("aabaa")}
    keys |= {"zones.0.rooms.2.pmv": [1.0, 1.2], "ahu.flow_max": 0.3, "run.duration": "10min"}
    result = run("s1.toml", keys | {"control.penalty": penalty, "control.horizon": "30min"})
    assert "first office3 at 2013-01-15 08:30" in result.summary["warnings"][-1]
    assert result.plans.loc[0, ["unmet_room", "unmet_time"]].tolist() == ["office3", 1800]
    assert "Plans in trouble" in (result.folder / "report.html").read_text()


def test_an_options_file_in_the_working_directory_changes_nothing(run, tmp_path, monkeypatch):
    keys = {"run.duration": "20min"}
    plain = run(overrides=keys).timeseries
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("max_iter 1\ntol 10\n")
    pd.testing.assert_frame_equal(run(overrides=keys).timeseries, plain, check_exact=True)


def test_planners_in_threads_make_the_plans_that_they_make_alone():
    """No other test has these horizons, so the threads also translate at the same time."""
    cases = [
        settings_of("s1.toml", {"control.horizon": horizon, "physics.envelope": envelope})
        for horizon in ("70min", "80min")
        for envelope in (0.04, 0.05, 0.06)
    ]

    def costs(settings):
        planner, slots = Planner(settings), settings.structure.horizon
        weather, occupancy = np.full(slots, -5.0), np.ones((5, slots))
        return [
            planner.plan(
                Situation(np.full(5, T), np.zeros(5), weather, occupancy, 600, 0, None)
            ).cost
            for T in (20.0, 20.5, 21.0)
        ]

    with ThreadPoolExecutor(len(cases)) as pool:
        together = list(pool.map(costs, cases))
    assert together == list(map(costs, cases))
    assert len({cost for case in together for cost in case}) == 18
