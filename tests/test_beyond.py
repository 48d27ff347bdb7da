"""Comfort on arrival, fairness, the schedule, and money, carbon and peak."""

import numpy as np
import pandas as pd
import pytest

from cosim import InputError
from cosim.building.bill import Peak

MIXED = [[-0.4, -0.16], [-0.29, -0.04], [-0.16, 0.08], [-0.04, 0.21], [0.08, 0.33]]
SHORT = {"control.horizon": "2h"}


@pytest.fixture
def constant(tmp_path):
    """Keys for steady weather, and rooms that are always in use (1) or never (0)."""

    def keys(outdoor, presence):
        lines = (f"2013-01-{day} 00:00,{outdoor},0,1\n" for day in (14, 15, 16, 17, 18, 19, 20, 21))
        (tmp_path / "still.csv").write_text("time,T,0,1\n" + "".join(lines))
        files = dict.fromkeys(("weather.file", "occupancy.file"), tmp_path / "still.csv")
        return files | {"occupancy.columns": list(presence)}

    return keys


@pytest.mark.parametrize("strategy", ["NS", "SU", "SA"])
def test_on_arrival_the_band_holds_from_the_first_second(run, strategy):
    keys = SHORT | {
        "control.strategy": strategy,
        "run.start": "2013-01-15T05:00",
        "run.duration": "7h",
    }
    keys |= {"run.initial_temperature": 18}
    late, in_time = (
        run(overrides=keys | {"comfort.on_arrival": flag}).summary["discomfort"]["share"]
        for flag in (False, True)
    )
    assert in_time < 0.01 < late


def test_fair_halves_the_gap_between_the_extremes(run, constant):
    keys = SHORT | constant(0, "11111") | {"control.strategy": "NS", "run.initial_temperature": 22}
    keys |= {f"zones.0.rooms.{j}.pmv": band for j, band in enumerate(MIXED)}
    worst = {
        penalty: run("s1.toml", keys | {"control.penalty": penalty}).summary["discomfort"][
            "worst_mean_distance"
        ]
        for penalty in ("linear", "product", "fair")
    }
    assert worst["fair"] == pytest.approx((0.08 + 0.16) / 2, abs=0.005)
    assert worst["fair"] < min(worst["linear"], worst["product"])


def test_the_schedule_holds_its_set_points_by_day_and_sets_back_by_night(run, constant):
    keys = constant(-5, "00000") | {
        "control.strategy": "schedule",
        "run.start": "2013-01-18",
        "run.duration": "2d",
    }
    result = run("s1.toml", keys)
    table = result.timeseries.set_index(result.timeseries["time"] / 3600)
    edge = (-0.29 + 5.4668) / 0.2466
    assert table["office1.T"].loc[7:18.9].to_numpy() == pytest.approx(edge + 0.15, abs=0.15)
    assert table["offices.flow"].loc[7:18.9].min() >= 0.236
    assert table["office1.T"].loc[30:48].to_numpy() == pytest.approx(18.15, abs=0.02)  # Saturday
    assert (table["ahu.T_supply"].groupby(table.index // 1).nunique() == 1).all()
    assert result.plans is None and "office1.T_desk" not in table


def test_the_schedule_cools_with_outdoor_air_where_that_will_do(run, constant):
    keys = constant(10, "11111") | {"control.strategy": "schedule-SPOT", "physics.load": 1.5}
    table = run("s1.toml", keys | {"run.duration": "8h", "run.initial_temperature": 27}).timeseries
    cooling = table[table["ahu.T_supply"] < 15]
    assert len(cooling) > 100 and cooling["power.cooling"].max() < 0.05
    assert "office1.T_desk" in table


def test_the_schedule_serves_as_a_baseline(run):
    result = run(overrides=SHORT | {"control.baseline": "schedule"})
    assert result.baseline.summary["strategy"] == "schedule"
    assert result.baseline.summary["energy_kwh"]["spot_heater"] == 0
    assert result.summary["savings_percent"] is not None


def test_cost_emissions_peak_and_kelvin_hours_follow_from_the_signals(run, tmp_path):
    (tmp_path / "grid.csv").write_text("time,kg/MWh\n2013-01-15 00:00,200\n2013-01-15 09:30,500\n")
    keys = {
        "prices": {"heat": 0.08, "electricity": {"daily": {"9:00": 0.4, "22:00": 0.1}}},
        "emissions": {"heat": 0.2, "electricity": {"file": tmp_path / "grid.csv"}},
        "control.strategy": "NS",
        "run.initial_temperature": 16,
    }
    result = run("s1.toml", SHORT | keys)
    table, summary = result.timeseries, result.summary
    power = table.filter(like="power.").sum(axis=1)
    heat, electricity, hour = (
        table["power.heating"],
        power - table["power.heating"],
        8 + table["time"] / 3600,
    )
    cost = 0.08 * heat + np.where(hour < 9, 0.1, 0.4) * electricity
    assert summary["cost"]["total"] == pytest.approx(cost.sum() / 120)
    emitted = np.where(hour < 9.5, 0.2, 0.5) * electricity
    assert summary["emissions_kg"]["electricity"] == pytest.approx(emitted.sum() / 120)
    assert summary["peak_kw"]["total"] == pytest.approx(
        power.groupby(table["time"] // 900).mean().max()
    )
    T = table[[f"office{j}.T" for j in range(1, 6)]].to_numpy()
    lowest = np.where(table.filter(like=".occupancy"), (-0.29 + 5.4668) / 0.2466, 18)
    assert summary["discomfort"]["kelvin_hours"] == pytest.approx(
        (lowest - T).clip(0).sum() / 120 / 5
    )


def test_the_peak_is_the_same_however_the_rows_come():
    power = np.random.default_rng(0).random(500)
    by_second = pd.Series(power.repeat(7), 420 + np.arange(3500))
    peak = Peak(420, 7)
    for block in np.split(power, [3, 130, 131, 400]):
        peak.add(block)
    assert peak.highest() == pytest.approx(
        by_second.groupby(by_second.index // 900).sum().max() / 900
    )


@pytest.mark.parametrize(
    ("objective", "table", "figure"),
    [("cost", "prices", "cost"), ("carbon", "emissions", "emissions_kg")],
)
def test_dear_electricity_moves_the_heating_from_the_desks_to_the_boiler(
    run, constant, objective, table, figure
):
    keys = (
        SHORT
        | constant(-15, "11000")
        | {"run.duration": "5h", table: {"heat": 0.05, "electricity": 2}}
    )
    by_energy, other = (
        run("s1.toml", keys | {"control.objective": o}).summary for o in ("energy", objective)
    )
    assert other["energy_kwh"]["spot_heater"] < by_energy["energy_kwh"]["spot_heater"] / 5
    assert other[figure]["total"] < by_energy[figure]["total"]


def test_heat_is_bought_before_its_price_rises_and_never_wasted_at_a_negative_one(run, constant):
    prices = {"heat": {"daily": {"00:00": -0.02, "09:00": 0.5}}, "electricity": 0.1}
    result = run(
        "s1.toml",
        SHORT
        | constant(0, "11111")
        | {"prices": prices, "control.objective": "cost", "control.strategy": "NS"},
    )
    T = result.timeseries["office1.T"]
    assert T[120] > 22 and T.max() < 23.1 and result.summary["mpc"]["failures"] == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"control.objective": "cost"}, r"needs \[prices\]"),
        ({"prices.heat": 0.1}, "prices.electricity is missing"),
        ({"prices": {"heat": {"daily": {"7h": 1}}, "electricity": 1}}, "should be times of day"),
    ],
)
def test_mistakes_in_rates_are_named(run, keys, message):
    with pytest.raises(InputError, match=message):
        run(overrides=keys)
