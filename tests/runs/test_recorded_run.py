"""What a run's record must show. The numbers are the paper's, written out anew."""

import numpy as np
import pandas as pd
import pytest

import cosim
from support import EXPERIMENTS

OFFICES = [f"office{number}" for number in range(1, 6)]
SEASONS = {
    "winter": ("2013-01-15T06:25", (0.2466, 0.5810, -1.4075, -5.4668), (-0.29, 0.21)),
    "summer": ("2013-07-16T06:25", (0.3684, 0.7548, -2.1438, -9.2129), (-0.7, 0)),
}


def eight_hours(season, tmp_path_factory):
    overrides = {"run.start": SEASONS[season][0], "run.duration": "8h"}
    return cosim.run(EXPERIMENTS / "s3.toml", tmp_path_factory.mktemp("run"), overrides)


@pytest.fixture(scope="module")
def winter(tmp_path_factory):
    return eight_hours("winter", tmp_path_factory)


@pytest.fixture(scope="module")
def summer(tmp_path_factory):
    return eight_hours("summer", tmp_path_factory)


@pytest.fixture(params=SEASONS)
def result(request):
    return request.getfixturevalue(request.param)


def pmv(result, temperature, fan=0):
    a, b, c, d = SEASONS[result.summary["season"]][1]
    return a * temperature + b * fan**2 + c * fan + d


def clock_at_changes(table, column):
    changed = table[column].diff().fillna(0) != 0
    return (table["time"] + 6 * 3600 + 25 * 60)[changed]


def test_there_is_a_row_for_each_step(result):
    assert list(result.timeseries["time"]) == list(range(0, 8 * 3600, 30))
    assert result.summary["mpc"]["plans"] == 49
    assert result.summary["mpc"]["failures"] == 0


# In winter the supply stays at its upper limit all day, so only summer can show when it moves.
def test_supply_temperature_changes_only_on_the_hour(summer):
    changes = pd.concat(
        clock_at_changes(r.timeseries, "ahu.T_supply") for r in (summer, summer.baseline)
    )
    assert len(changes) > 0
    assert (changes % 3600 == 0).all()


@pytest.mark.parametrize("column", ["offices.flow", "meeting.flow"])
def test_the_supervisor_acts_every_ten_minutes(result, column):
    changes = clock_at_changes(result.timeseries, column)
    assert (changes % 600 == 0).all()
    assert (changes % 3600 != 0).any()
    assert (clock_at_changes(result.timeseries, "ahu.reuse") % 600 == 0).all()


def test_spot_acts_between_plans(result):
    columns = [f"{office}.{part}" for office in OFFICES for part in ("heater", "fan")]
    changes = pd.concat(clock_at_changes(result.timeseries, column) for column in columns)
    assert (changes % 60 == 30).any()


def test_limits_hold(result):
    for table in (result.timeseries, result.baseline.timeseries):
        assert table["ahu.T_supply"].between(12, 30).all()
        assert table["ahu.reuse"].between(0, 0.8).all()
        assert (table["offices.flow"] + table["meeting.flow"] <= 4.5 + 1e-9).all()
        for zone, rooms in (("offices", OFFICES), ("meeting", ["boardroom"])):
            in_use = table[[f"{room}.occupancy" for room in rooms]].any(axis=1)
            assert (table[f"{zone}.flow"] >= 0.236 * in_use).all()
            for room in rooms:
                assert table[f"{room}.T"].between(17.95, 28.05).all()
                np.testing.assert_allclose(
                    table[f"{room}.flow"], table[f"{zone}.flow"] / len(rooms)
                )


def test_spot_follows_its_rule_on_the_same_rows_temperature(result):
    low, high = SEASONS[result.summary["season"]][2]
    table = result.timeseries
    for office in OFFICES:
        rows = table[
            [f"{office}.{name}" for name in ("T_desk", "occupancy", "heater", "fan", "pmv")]
        ]
        for desk, occupied, heater, fan, felt in rows.itertuples(index=False):
            speeds = (level / 10 for level in range(11) if pmv(result, desk, level / 10) <= high)
            assert heater == (occupied and pmv(result, desk) < low)
            assert fan == (next(speeds, 1.0) if occupied else 0)
            assert felt == pytest.approx(pmv(result, desk, fan))


def test_the_plant_responds_in_the_step_of_the_command(result):
    table, decay = result.timeseries, np.exp(-30 * 0.1425 / 200)
    for office in OFFICES:
        excess, heater = table[f"{office}.T_desk"] - table[f"{office}.T"], table[f"{office}.heater"]
        expected = decay * excess + (1 - decay) * 0.7 / 0.1425 * heater
        np.testing.assert_allclose(excess[1:], expected[:-1], atol=1e-8)

        air = 1.2041 * table[f"{office}.flow"]
        gains = 0.048 * table["outdoor.T"] + air * table["ahu.T_supply"]
        settled = (gains + 0.2 * table[f"{office}.occupancy"] + 0.1425 * excess) / (0.048 + air)
        expected = settled + (table[f"{office}.T"] - settled) * np.exp(-30 * (0.048 + air) / 2000)
        np.testing.assert_allclose(table[f"{office}.T"][1:], expected[:-1], atol=1e-8)


def test_the_summary_follows_from_the_record(result):
    table, summary = result.timeseries, result.summary
    flow, reuse = table["offices.flow"] + table["meeting.flow"], table["ahu.reuse"]
    returned = table[[f"{room}.T" for room in [*OFFICES, "boardroom"]]].mean(axis=1)
    lift = table["ahu.T_supply"] - reuse * returned - (1 - reuse) * table["outdoor.T"]
    power = {
        "heating": 1.2041 * flow * lift.clip(lower=0) / 0.9,
        "cooling": 1.2041 * flow * (-lift).clip(lower=0) / 0.9,
        "fan": 0.094 * flow**2,
        "spot_heater": 0.7 * sum(table[f"{office}.heater"] for office in OFFICES),
        "spot_fan": 0.03 * sum(table[f"{office}.fan"] for office in OFFICES),
    }
    energy = {use: kilowatts.sum() / 120 for use, kilowatts in power.items()}
    assert summary["energy_kwh"] == pytest.approx(
        energy | {"total": sum(energy.values())}, abs=1e-6
    )
    saving = 100 * (1 - sum(energy.values()) / result.baseline.summary["energy_kwh"]["total"])
    assert summary["savings_percent"] == pytest.approx(saving)

    meeting = pmv(result, np.array([21, 23] if summary["season"] == "winter" else [23, 25]))
    figures = []
    for room in [*OFFICES, "boardroom"]:
        low, high = meeting if room == "boardroom" else SEASONS[summary["season"]][2]
        felt = table[f"{room}.pmv"][table[f"{room}.occupancy"] == 1]
        outside = (felt - felt.clip(low, high)).abs()
        if len(outside):
            figures.append([(outside > 0.05).mean(), (outside > 0).mean(), outside.sum() / 120])
    stated = [summary["discomfort"][key] for key in ("share", "share_strict", "pmv_hours")]
    assert stated == pytest.approx(np.mean(figures, axis=0))


def test_the_stored_experiment_repeats_the_run_exactly(result, tmp_path):
    again = cosim.run(result.folder / "experiment.toml", tmp_path, {"control.baseline": "none"})
    pd.testing.assert_frame_equal(again.timeseries, result.timeseries, check_exact=True)
    assert again.summary["fmus"] == result.summary["fmus"]


def test_units_are_in_the_metadata(result):
    expected = {
        "time": "s",
        "office1.T_desk": "degC",
        "offices.flow": "m3/s",
        "office1.spot_heat": "kW",
    }
    assert expected.items() <= result.units.items()
    assert list(result.units) == list(result.timeseries)
    assert "office1.T_desk" not in result.baseline.units
