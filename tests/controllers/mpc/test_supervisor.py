from dataclasses import replace

import casadi as ca
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from cosim.components import factory
from cosim.controllers.mpc import task
from cosim.controllers.mpc.problem import build_problem
from cosim.controllers.mpc.situation import Situation, parameters
from cosim.controllers.nlp.translation import Nlp
from support import DATA, needs_data, settings_of


def predict(settings, now, commands):
    """The room temperatures that the Pyomo model's balances give for fixed commands."""
    nlp = Nlp(build_problem(settings.structure))
    given, x = nlp.parameters.pack(parameters(settings, now)), nlp.variables.pack(commands)
    states = np.flatnonzero(nlp.variables.pack({"T_within_limits": 1, "excess": 1}))
    rows = np.flatnonzero(nlp.constraints.pack({"room_balance": 1, "desk_balance": 1}))
    residual, slope = ca.Function("g", [nlp.x, nlp.p], [nlp.g, ca.jacobian(nlp.g, nlp.x)])(x, given)
    x[states] = np.linalg.solve(slope.full()[np.ix_(rows, states)], -residual.full().ravel()[rows])
    return nlp.variables.unpack(x)["T_within_limits"]


@needs_data
@pytest.mark.slow
def test_the_authors_controls_give_the_authors_temperatures():
    theirs = np.loadtxt(DATA / "authors/out1.dat")
    slots = len(theirs)
    occupancy = pd.read_csv(DATA / "authors/ocpdata.csv")[["R1", "R2", "R3", "R5", "R4"]][:slots]
    outdoor = pd.read_csv(DATA / "authors/Tempwinter1.csv")["Temp"][:slots]
    overrides = {
        "control.discretization": "euler",
        "control.horizon": "23h",
        "ahu.supply_hold": "10min",
    }
    settings = settings_of(
        "s1.toml", overrides | {"physics.heat_return": 10 / 9, "physics.desk_gain": 0.5}
    )
    now = Situation(
        np.full(5, 21.0), np.zeros(5), outdoor.to_numpy(), occupancy.to_numpy().T, 600, 0, None
    )
    commands = {
        "held_supply": [*theirs[:, 3], 0],
        "flow": theirs[:, 5],
        "heater": theirs[:, 14:19].T,
    }
    assert np.abs(predict(settings, now, commands).T - theirs[:, 24:29]).max() < 1e-4


def test_the_default_prediction_is_far_closer_to_the_plant_than_eulers():
    overrides = {
        "control.horizon": "1h",
        "zones.0.walls": [{"between": ["office1", "office2"], "conductance": 0.1}],
    }
    settings, start = settings_of("s1.toml", overrides), np.array([18.0, 22, 20, 20, 20])
    now = Situation(start, np.full(5, 0.5), np.full(6, -5.0), np.ones((5, 6)), 300, 0, None)

    def rates(_, state):
        T, excess = state[:5], state[5:]
        wall = 0.1 * (T[1] - T[0]) * np.array([1, -1, 0, 0, 0])
        heat = 0.048 * (-5 - T) + 1.2041 * 0.2 * (30 - T) + 0.2 + 0.1425 * excess + wall
        return [*heat / 2000, *(0.7 * 0.6 - 0.1425 * excess) / 200]

    times = np.arange(300, 3301, 600)
    exact = solve_ivp(rates, (0, 3300), [*start, *now.excess], t_eval=times, rtol=1e-10).y[:5]
    commands = {"held_supply": 30, "flow": 1.0, "heater": 0.6}
    assert np.abs(predict(settings, now, commands) - exact).max() < 0.01
    euler = settings_of("s1.toml", overrides | {"control.discretization": "euler"})
    assert np.abs(predict(euler, now, commands) - exact).max() > 0.1


def test_an_empty_building_is_held_at_its_limit_the_cheapest_way(run, tmp_path):
    (tmp_path / "still.csv").write_text(
        "time,T,nobody\n2013-01-15 00:00,-10,0\n2013-01-16 00:00,-10,0\n"
    )
    data = {"weather.file": tmp_path / "still.csv", "occupancy.file": tmp_path / "still.csv"}
    overrides = {"occupancy.columns": ["nobody"] * 5, "run.initial_temperature": 18}
    table = run("s1.toml", data | overrides).timeseries
    assert table["ahu.T_supply"].to_numpy() == pytest.approx(30, abs=1e-4)
    assert table["ahu.reuse"].to_numpy() == pytest.approx(0.8, abs=1e-4)
    assert table["offices.flow"].to_numpy() == pytest.approx(
        5 * 0.048 * 28 / (1.2041 * 12), rel=1e-3
    )


def test_called_directly_the_controllers_give_the_same_numbers(run, monkeypatch):
    through_fmi = run()
    monkeypatch.setattr(factory, "python_fmus_run_here", lambda: False)
    direct = run()
    assert {"Supervisor", "SpotController"} == set(through_fmi.summary["fmus"]) - set(
        direct.summary["fmus"]
    )
    pd.testing.assert_frame_equal(direct.timeseries, through_fmi.timeseries, check_exact=True)


def test_cyipopt_finds_the_same_plans(run):
    pytest.importorskip("cyipopt")
    bundled, other = run().summary, run(overrides={"control.solver": "cyipopt"}).summary
    assert other["mpc"]["failures"] == 0
    assert other["energy_kwh"]["total"] == pytest.approx(bundled["energy_kwh"]["total"], rel=1e-3)


def test_su_has_spots_but_starts_from_the_plan_of_ns(run):
    busy = {"run.start": "2013-01-15T11:00", "run.initial_temperature": 20.5}
    tables = {
        s: run(overrides=busy | {"control.strategy": s}).timeseries for s in ("NS", "SU", "SA")
    }
    flows = {strategy: table["offices.flow"][0] for strategy, table in tables.items()}
    assert flows["SU"] == flows["NS"] != pytest.approx(flows["SA"], rel=0.01)
    assert "office1.T_desk" in tables["SU"]
    assert tables["NS"]["power.spot_heater"].sum() == 0


@pytest.mark.parametrize(
    "choice", [{"control.penalty": "product"}, {"control.discretization": "euler"}]
)
def test_the_papers_choices_keep_people_comfortable_too(run, choice):
    summary = run(overrides=choice | {"run.initial_temperature": 22}).summary
    assert summary["mpc"]["failures"] == 0
    assert summary["discomfort"]["pmv_hours"] < 0.02


def test_without_any_plan_the_air_is_safe_and_the_failures_are_reported(run):
    result = run(overrides={"control.max_iterations": 1})
    assert result.summary["mpc"]["failures"] == 12
    assert "no plan was found" in result.summary["warnings"][0]
    assert "2013-01-15 08:00 (maximum iterations exceeded)" in result.summary["warnings"][1]
    assert result.plans["cost"].isna().all()
    assert set(result.timeseries["offices.flow"]) <= {0, 0.236}
    assert result.timeseries["ahu.T_supply"].between(21, 23).all()


def test_a_failed_solve_gives_way_to_the_last_good_plan(run, monkeypatch):
    undisturbed = run(overrides={"control.interface": "direct"}).timeseries
    solve, plans = task.Task.solve, []

    def failing_in_the_third_plan(self, start, options):
        solution, given = solve(self, start, options), self.parameters
        plans.extend([] if given.tobytes() in plans else [given.tobytes()])
        garbage = solution.point._replace(x=np.full_like(solution.point.x, 4.0))
        return replace(solution, point=garbage, status=-2) if len(plans) == 3 else solution

    monkeypatch.setattr(task.Task, "solve", failing_in_the_third_plan)
    result = run(overrides={"control.interface": "direct"})
    assert result.summary["mpc"]["failures"] == 1
    assert "the last good plan was applied" in result.summary["warnings"][0]
    assert result.timeseries["offices.flow"][40] == pytest.approx(
        undisturbed["offices.flow"][40], abs=0.05
    )
