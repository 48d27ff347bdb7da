"""The rule-based controller of the air handler."""

import pytest

SHORT = {"control.horizon": "2h"}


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
