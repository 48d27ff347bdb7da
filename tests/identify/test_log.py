"""`cosim identify --log`, on logs that are simulated without the room model."""

import re

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.errors import InputError
from cosim.identify.command import identify
from cosim.identify.fit import heat_loss
from cosim.identify.log import read_log
from cosim.runs.cases import load_experiment
from support import cli
from trend_logs import CAPACITY, EXPERIMENT, HEAT_LOSS, LOAD, MASS_SUN_SHARE, SOUTH, trend_log

T, HEAT, OUTDOOR, GHI = (
    "office.T [degC]",
    "office.heat [kW]",
    "outdoor.T [degC]",
    "outdoor.ghi [W/m2]",
)


@pytest.fixture(scope="module")
def log():
    return trend_log()


def saved(folder, log, keys="", experiment=EXPERIMENT):
    log.to_csv(folder / "trend.csv")
    (folder / "office.toml").write_text(f"{experiment}\n{keys}")
    return folder / "trend.csv", folder / "office.toml"


def read(folder, log, keys="", experiment=EXPERIMENT):
    file, path = saved(folder, log, keys, experiment)
    return read_log(file, load_experiment(path))


def fitted(folder, log, keys=""):
    file, path = saved(folder, log, keys)
    return identify(path, folder / "fitted.toml", None, {}, log=file)


@pytest.mark.slow
def test_a_noisy_log_with_a_lost_day_gives_the_room_which_then_runs_like_it(tmp_path, log):
    saved(tmp_path, log)
    done = cli("identify", "office.toml", "--log", "trend.csv", "--out", "fit.toml", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "gaps: 24 h of office.T" in done.stdout
    assert not re.search("stuck|shifted|left out|capacity|heat loss:", done.stdout)
    _, later, _, _, _, persistence = map(float, re.search(r"office (.*)", done.stdout)[1].split())
    readings = log[T].to_numpy()[-960:]
    assert persistence == pytest.approx(np.std(readings[24:] - readings[:-24]), rel=0.03)
    assert later < 0.2
    model = load_experiment(tmp_path / "fit.toml").rooms[0].model
    assert (model.capacity, heat_loss(model)) == pytest.approx((CAPACITY, HEAT_LOSS), rel=0.1)
    assert (model.load, model.sun.south, model.mass_sun_share) == pytest.approx(
        (LOAD, SOUTH, MASS_SUN_SHARE), rel=0.2
    )
    assert model.daily_gains is None

    # Under the log's weather, people and temperatures, the fitted room needs the log's heat.
    days = log["2024-02-14":"2024-02-21"]
    days[[OUTDOOR, GHI, "office.occupancy"]].to_csv(tmp_path / "days.csv")
    smooth = trend_log(noise=0)[T]["2024-02-14":"2024-02-21"]
    smooth.rename("T [degC]").to_csv(tmp_path / "wanted.csv")
    keys = {
        "run": {"start": "2024-02-16", "warm_up": "2d", "duration": "5d", "step": "2min"},
        "run.initial_temperature": 19,
        "control.strategy": "schedule",
        "weather.file": str(tmp_path / "days.csv"),
        "occupancy": {"file": str(tmp_path / "days.csv"), "columns": ["office.occupancy"]},
        "components.wanted": {
            "table": str(tmp_path / "wanted.csv"),
            "outputs": {"T": "office.T_heat"},
        },
        "zones.0.rooms.0.cooling.capacity": 0,
    }
    result = cosim.run(tmp_path / "fit.toml", tmp_path / "run", keys)
    logged = days[HEAT]["2024-02-16":"2024-02-20"].mean()
    assert result.timeseries["office.heat"].mean() == pytest.approx(logged, rel=0.1)
    assert any("own model simulates office" in note for note in result.summary["warnings"])


@pytest.mark.slow
def test_gains_by_the_clock_are_learned_where_no_occupancy_is_logged(tmp_path):
    log = trend_log(noise=0.02).drop(columns="office.occupancy")
    # Unlogged lights: the equipment gave this much less than the room got.
    lit = (log.index.day_of_week < 5) & (log.index.hour >= 18) & (log.index.hour < 21)
    log[HEAT] -= 0.5 * lit
    found = fitted(tmp_path, log)
    model = found.fits["office"].fitted
    assert any("no occupancy of office" in note for note in found.notes)
    assert model.load == 0
    # The thermostat answers the unlogged people, which must not make its heat seem weaker.
    assert model.capacity == pytest.approx(CAPACITY, rel=0.1)
    assert model.daily_gains[19] - model.daily_gains[2] == pytest.approx(0.5, abs=0.1)
    assert model.weekend_gains[19] - model.weekend_gains[2] == pytest.approx(0, abs=0.1)


def test_without_any_heat_the_capacity_is_said_to_be_undetermined(tmp_path):
    hours = np.arange(6 * 144) / 6
    wave, random = 2 * np.pi * hours / 24, np.random.default_rng(0)
    # A room with a time constant of 24 h / 2π follows a daily wave by an eighth of a day.
    columns = {
        T: 20 + 4 / np.sqrt(2) * np.sin(wave - np.pi / 4) + random.normal(0, 0.02, len(wave))
    }
    columns |= {OUTDOOR: 20 + 4 * np.sin(wave), HEAT: 0.0}
    times = pd.date_range("2024-06-03 09:00", periods=len(wave), freq="10min", name="time")
    notes = fitted(tmp_path, pd.DataFrame(columns, times)).notes
    assert any(re.search("cannot determine .*capacity.*total heat loss", note) for note in notes)


def test_windows_are_not_counted_on_top_of_gains_that_were_fitted_without_sun(tmp_path, log):
    windows = "zones.0.rooms.0.windows"
    file, path = saved(tmp_path, log[:576].drop(columns=GHI))
    keys = {windows: [{"area": 5, "azimuth": 180}]}
    identify(path, tmp_path / "fitted.toml", None, keys, log=file)
    assert not any(dict(load_experiment(tmp_path / "fitted.toml").rooms[0].model.sun).values())


def test_other_names_units_and_a_long_table_give_the_same_observations(tmp_path, log):
    plain = read(tmp_path, log).seen
    other = pd.DataFrame(
        {
            "Zone temp": log[T] * 1.8 + 32,
            "up": 1000 * log[HEAT] + 50,
            "down": 50,
            "people": 3 * log["office.occupancy"],
            "OAT (K)": log[OUTDOOR] + 273.15,
        }
    )
    keys = """[log]
    units = { "Zone temp" = "degF" }
    [log.columns]
    office = { T = "Zone temp", heat = "up - down in W", occupancy = "people" }
    outdoor.T = "OAT"
    """
    long = log.melt(var_name="sensor", ignore_index=False).sort_index(kind="stable")
    for seen in (read(tmp_path, other, keys).seen, read(tmp_path, long).seen):
        np.testing.assert_allclose(seen.T["office"], plain.T["office"])
        for signal in ("office.heat", "office.occupancy", "outdoor.T"):
            np.testing.assert_allclose(seen.means[signal], plain.means[signal], atol=1e-9)
    lost = np.isnan(plain.means["office.heat"])
    assert lost.sum() == 144 and plain.times[lost.argmax()] == np.datetime64("2024-02-13")


def test_a_zones_air_is_shared_by_size_and_a_room_without_a_column_is_noted(tmp_path, log):
    rooms = '[{ name = "office" }, { name = "hall", size = 3 }]'
    air = log.drop(columns=HEAT).assign(**{"west.flow [m3/h]": 720, "ahu.T_supply [degC]": 25})
    found = read(tmp_path, air, experiment=f'zones = [{{ name = "west", rooms = {rooms} }}]')
    density = load_experiment(tmp_path / "office.toml").physics.air_density
    assert found.seen.means["office.mass_flow"][0] == pytest.approx(0.05 * density)
    assert "not fitted, since the log has no hall.T: hall" in found.notes
    assert list(found.seen.irradiance) == ["roof"]


def test_a_stuck_sensor_and_a_spike_are_named_and_left_out(tmp_path, log):
    faulty = log.copy()
    faulty.loc["2024-02-07 06:00":"2024-02-07 17:50", T] = 19.25
    faulty.loc["2024-02-09 12:00", T] = 0
    found = read(tmp_path, faulty)
    assert "office.T seems stuck at 19.25 degC from 2024-02-07 06:00 to 2024-02-07 18:00" in str(
        found.notes
    )
    assert "left out: 1, the first at 2024-02-09 12:00" in str(found.notes)
    by_time = pd.Series(found.seen.T["office"], found.seen.times)
    assert by_time["2024-02-07 06:00":"2024-02-07 17:50"].isna().all()
    assert by_time["2024-02-09 12:00"] == pytest.approx(log[T]["2024-02-09 12:00"], abs=0.4)


@pytest.mark.parametrize("resolution", [0.001, 0.5])
def test_a_thermostat_that_holds_its_set_point_is_no_stuck_sensor(tmp_path, resolution):
    log = trend_log(noise=0, ideal=True, days=12)
    log[T] = (log[T] / resolution).round() * resolution
    assert not re.search("stuck|shifted", str(read(tmp_path, log).notes))


@pytest.mark.parametrize(("column", "hours"), [(T, -8), (T, 1), (GHI, 2), (OUTDOOR, -8)])
def test_a_shifted_column_is_named_with_the_key_that_repairs_it(tmp_path, log, column, hours):
    shifted, name = log.assign(**{column: log[column].shift(freq=f"{hours}h")}), column.split()[0]
    (note,) = (note for note in read(tmp_path, shifted).notes if "shifted" in note)
    remedy = re.search(r"add (.*) to log.shift", note)[1]
    assert remedy == f'"{name}" = "{-hours}h"'
    assert "shifted" not in str(read(tmp_path, shifted, f"[log.shift]\n{remedy}").notes)


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        (lambda log: log.drop(columns=HEAT), "", r"no column is named office\.heat"),
        (lambda log: log.drop(columns=OUTDOOR), "", r"no column is named outdoor\.T"),
        (lambda log: log.rename(columns={HEAT: "Q"}), 'columns.office.heat = "Q"', "names no unit"),
        (lambda log: log, 'columns.office.Tair = "x"', r"Did you mean office\.T"),
        (lambda log: log, 'units."office.heat" = "m3/s"', "needs a unit like kW"),
        (lambda log: log.assign(**{T: log[T] * 1.8 + 32}), "", r"office\.T cannot be"),
        (lambda log: log.assign(**{T: 21.0}), "", "(?s)too little is known.*stuck at 21"),
        (lambda log: log[:100], "", "too little is known of office"),
    ],
)
def test_a_log_that_cannot_be_fitted_is_refused_with_the_cause(
    tmp_path, log, change, keys, message
):
    with pytest.raises(InputError, match=message):
        fitted(tmp_path, change(log), f"[log]\n{keys}")
    assert not (tmp_path / "fitted.toml").exists()
