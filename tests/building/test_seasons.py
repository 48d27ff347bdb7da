"""Comfort that follows the calendar."""

import numpy as np
import pytest

import cosim

# The paper's PMV in still air.
WINTER, SUMMER = (0.2466, -5.4668), (0.3684, -9.2129)
INTO_MAY = {"run.start": "2013-04-30T22:00", "run.duration": "5h", "control.horizon": "1h"}
ALL_NIGHT = {"schedule.hours": [0, 24], "run.initial_temperature": 21.5}


@pytest.fixture
def in_use(tmp_path):
    """Keys for 8 °C outdoors, and rooms that are always in use."""
    lines = (f"2013-{day} 00:00,8,1\n" for day in ("04-29", "04-30", "05-01", "05-02", "05-03"))
    (tmp_path / "still.csv").write_text("time,T,1\n" + "".join(lines))
    files = dict.fromkeys(("weather.file", "occupancy.file"), tmp_path / "still.csv")
    return files | {"occupancy.columns": ["1"] * 6, "weather.column": "T"} | INTO_MAY | ALL_NIGHT


@pytest.mark.parametrize("strategy", ["SA", "schedule-SPOT"])
def test_bands_and_votes_change_with_the_month(run, in_use, strategy):
    result = run("s3.toml", in_use | {"comfort.season": "calendar", "control.strategy": strategy})
    table, rooms = result.timeseries, result.summary["rooms"]
    may = table["time"] >= 7200
    assert (table["calendar.summer"] == may).all()
    slope, constant = np.where(may.to_numpy()[:, None], SUMMER, WINTER).T
    assert table["boardroom.pmv"].to_numpy() == pytest.approx(
        slope * table["boardroom.T"] + constant
    )

    # Whole rooms are kept from 21 °C in winter and from 23 °C in summer, and desks from
    # PMV -0.29 and -0.7.
    before, after = table[~may].iloc[-60:].mean(), table.iloc[-60:].mean()
    assert 20.8 < before["boardroom.T"] < 22.5 < 22.8 < after["boardroom.T"]
    assert before["office1.T_desk"] < 22.5 < 22.9 < after["office1.T_desk"]
    assert table["office1.heater"][may].iloc[0] == 1
    assert rooms["boardroom"]["temperature_band"] == pytest.approx([21, 23])
    assert rooms["boardroom"]["summer_temperature_band"] == pytest.approx([23, 25])
    T, low = table["boardroom.T"], np.where(may, 23, 21)
    outside = np.maximum(low - T, T - low - 2).clip(0)
    assert rooms["boardroom"]["kelvin_hours"] == pytest.approx(outside.sum() / 120)
    assert not [note for note in result.summary["warnings"] if "comfort bands" in note]


def test_within_one_season_the_calendar_changes_nothing(run):
    july = {"run.start": "2013-07-16T08:00", "run.duration": "1h", "control.horizon": "1h"}
    fixed, calendar = run("s3.toml", july), run("s3.toml", july | {"comfort.season": "calendar"})
    assert calendar.summary["energy_kwh"] == pytest.approx(fixed.summary["energy_kwh"], abs=1e-6)
    assert calendar.summary["discomfort"] == pytest.approx(fixed.summary["discomfort"], abs=1e-6)
    stored = cosim.run(calendar.folder / "experiment.toml", calendar.folder.with_name("again"))
    assert stored.summary["rooms"] == calendar.summary["rooms"]


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({}, "keeps winter comfort bands throughout, though 1 of its 2 days are in summer"),
        ({"comfort.summer_months": [11, 12, 1, 2, 3, 4]}, "keeps summer comfort bands throughout"),
        ({"run.duration": "2h"}, None),
    ],
)
def test_a_run_that_reaches_the_other_season_says_so(run, keys, note):
    keys = INTO_MAY | {"control.strategy": "schedule", "run.step": "5min"} | keys
    notes = [n for n in run("s1.toml", keys).summary["warnings"] if "comfort bands" in n]
    assert [note in each for each in notes] == ([True] if note else [])
