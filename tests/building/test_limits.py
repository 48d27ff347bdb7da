"""Plans that a plant would accept, and the notes where a limit is not kept."""

import numpy as np
import pytest

import cosim
from cosim.building.demand import PEAK
from support import EXPERIMENTS

SHORT = {"control.horizon": "2h"}
ELECTRIC = {"efficiency": 1, "carrier": "electricity"}


def thermostats(**keys):
    rooms = [{"name": name} | keys for name in "ab"]
    return {"zones": [{"name": "west", "equipment": "thermostats", "rooms": rooms}]}


def notes(result, word):
    return [note for note in result.summary["warnings"] if word in note]


def slot_means(result, signal):
    return result.timeseries.groupby(result.timeseries["time"] // 600)[signal].mean()


@pytest.mark.slow
def test_a_winter_morning_keeps_the_limits_and_its_comfort(run):
    morning = SHORT | {"run.start": "2013-01-15T05:00:00", "run.duration": "6h"}
    free = run("s3.toml", morning)
    most = 1.2 * free.timeseries["power.heating"].rolling(480).mean().max()
    limits = {"ahu.heating_max": most, "ahu.flow_ramp": 0.3}
    limited, smooth = (
        run("s3.toml", morning | limits | {"control.move_weight": w}) for w in (0, 0.02)
    )

    def moves(result):
        return result.timeseries[["offices.flow", "meeting.flow"]].diff().abs().to_numpy()[1:]

    assert free.timeseries["power.heating"].max() > 1.5 * most and moves(free).max() > 0.6
    for result in (limited, smooth):
        assert result.timeseries["power.heating"].max() < 1.03 * most
        assert moves(result).max() < 0.3 + 1e-9
        assert result.summary["mpc"]["failures"] == 0 and not notes(result, "ahu.")
        assert result.summary["discomfort"]["share"] < free.summary["discomfort"]["share"] + 0.03
    assert moves(smooth).sum() < 0.8 * moves(limited).sum()


@pytest.mark.parametrize(("use", "outdoor", "start"), [("heating", -10, 18), ("cooling", 35, 27)])
def test_the_rooms_own_equipment_shares_a_limit(run, constant, use, outdoor, start):
    keys = thermostats() | constant(outdoor, "11") | {"run.initial_temperature": start}
    result = run("s1.toml", SHORT | keys | {f"ahu.{use}_max": 4})
    assert slot_means(result, f"power.{use}")[:6].to_numpy() == pytest.approx(4, rel=0.03)
    assert not notes(result, "ahu.")


def test_fresh_air_passes_a_limit_with_a_note_and_no_failed_plan(run, constant):
    result = run(
        "s1.toml", SHORT | constant(-20, "11111") | {"ahu.heating_max": 0, "ahu.reuse_max": 0}
    )
    assert result.summary["mpc"]["failures"] == 0
    least = 0.236 * 1.2041 * (12 + 20) / 0.9
    (note,) = notes(result, "ahu.heating_max is 0 kW, and was passed in 12 of 12 slots")
    assert f"power.heating reached {least:.3g} kW" in note


def test_the_ramp_comes_before_the_least_flow_and_holds_when_plans_fail(run, tmp_path):
    (tmp_path / "in.csv").write_text(
        "time,a\n2013-01-15 00:00,0\n2013-01-15 08:30,1\n2013-01-15 09:30,0\n2013-01-16 00:00,0\n"
    )
    keys = {"occupancy.file": tmp_path / "in.csv", "occupancy.columns": ["a"] * 5}
    keys |= {"ahu.flow_ramp": 0.1, "control.max_iterations": 1}
    result = run("s1.toml", SHORT | keys)
    assert result.summary["mpc"]["failures"] > 6
    flows = slot_means(result, "offices.flow")
    assert flows.diff().abs().max() == pytest.approx(0.1) and flows.max() == pytest.approx(0.236)


def test_the_schedule_says_that_it_keeps_no_limit_and_where_it_passed_one(run, constant):
    keys = constant(-10, "11111") | {"control.strategy": "schedule", "run.initial_temperature": 18}
    result = run("s1.toml", keys | {"ahu.heating_max": 5, "ahu.flow_ramp": 0.01})
    assert notes(result, "makes no plan, and so does not keep ahu.heating_max, ahu.flow_ramp")
    assert notes(result, f"reached {slot_means(result, 'power.heating').max():.3g} kW")
    change = slot_means(result, "offices.flow").diff().abs().max()
    assert notes(result, f"offices.flow changed by {change:.3g} m3/s")


@pytest.fixture
def arrival(tmp_path):
    (tmp_path / "in.csv").write_text(
        "time,a\n2013-01-15 00:00,0\n2013-01-15 09:40,1\n2013-01-16 00:00,1\n"
    )
    keys = {"occupancy.file": tmp_path / "in.csv", "occupancy.columns": ["a", "a"]}
    keys |= {"run.initial_temperature": 18, "prices": {"heat": 0.1, "electricity": 0.2}}
    return SHORT | thermostats(heating=ELECTRIC) | keys


def test_a_price_on_the_peak_is_billed_and_lowers_it_under_the_cost_objective(run, arrival):
    energy, cost = (
        run("s1.toml", arrival | {"prices.demand": 2, "control.objective": objective})
        for objective in ("energy", "cost")
    )
    peaks = []
    for result in (energy, cost):
        table, bill = result.timeseries, result.summary["cost"]
        peaks.append(table["power.heating"].groupby(table["time"] // 900).mean().max())
        assert bill["demand"] == pytest.approx(2 * peaks[-1])
        assert bill["total"] == pytest.approx(
            2 * peaks[-1] + 0.2 * table["power.heating"].sum() / 120
        )
    assert peaks[1] < 0.85 * peaks[0]
    assert notes(energy, "prices.demand") and not notes(cost, "prices.demand")


def test_a_price_on_moves_evens_out_a_thermostats_heat(run, arrival):
    free, priced = (run("s1.toml", arrival | {"control.move_weight": w}) for w in (0, 0.3))
    travel = [slot_means(result, "a.heat").diff().abs().sum() for result in (free, priced)]
    assert travel[1] < 0.7 * travel[0]


def test_the_peak_that_a_plan_sees_is_the_bills_without_the_warm_up(arrival):
    keys = arrival | {"prices.demand": 2, "control.objective": "cost", "control.baseline": "none"}
    keys |= {"run.start": "2013-01-15T10:50:00", "run.warm_up": "1h", "run.duration": "1h"}
    keys |= {"run.step": "10min"}
    with cosim.Simulation(EXPERIMENTS / "s1.toml", overrides=keys) as sim:
        assert sim.read(PEAK) == 0
        sim.step({}, "1h")
        assert 0 < sim.read(PEAK) == pytest.approx(sim.result().summary["peak_kw"]["electricity"])


def test_a_plan_records_what_it_expects_and_the_report_holds_that_against_the_run(run, arrival):
    result = run("s1.toml", arrival)
    plans, table = result.plans, result.timeseries.set_index("time")
    assert (plans["ahead_time"] - plans["time"] == 3600).all()
    due = plans[plans["ahead_time"] < 7200]
    errors = due["a.T_ahead"].to_numpy() - table["a.T"][due["ahead_time"]].to_numpy()
    assert np.ptp(due["a.T_ahead"]) > 1 and np.abs(errors).max() < 0.1
    drawn = slot_means(result, "power.heating").sum()
    assert plans["power"].sum() == pytest.approx(drawn, rel=0.05)
    rmse = np.sqrt(np.mean(errors**2))
    assert f"a, RMSE {rmse:.2f} K" in (result.folder / "report.html").read_text()
