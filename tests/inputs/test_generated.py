import subprocess
import sys
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from pvlib.solarposition import get_solarposition

from cosim.inputs.generated import generate_occupancy, generate_weather
from cosim.inputs.series import DAY, Window
from support import DATA, needs_data

ROOMS = [("a", "office"), ("b", "office"), ("c", "meeting")]
YEARS = Window(datetime(2013, 1, 1), 4 * 365 * DAY, 0)


def test_a_dates_data_depends_on_the_seed_and_not_on_the_run():
    week, afternoon = (
        Window(datetime(2013, 1, 14), 7 * DAY, 0),
        Window(datetime(2013, 1, 16, 12), DAY / 4, 0),
    )
    times = np.arange(0, DAY / 4, 600)
    for generate in (
        generate_weather,
        lambda window, seed: generate_occupancy(window, seed, ROOMS),
    ):
        same = generate(week, 1).at(times + 2.5 * DAY)
        np.testing.assert_array_equal(generate(afternoon, 1).at(times), same)
        assert (generate(afternoon, 2).at(times) != same).any()


@needs_data
def test_generated_weather_is_like_london_ontarios():
    measured = pd.read_csv(DATA / "weather/london_ontario.epw", skiprows=8, header=None)[
        6
    ].to_numpy()
    generated = generate_weather(YEARS, 0).at(np.arange(0, YEARS.duration, 3600)).reshape(4, -1)
    for hours in (slice(0, 1416), slice(3624, 5832), slice(None)):
        assert generated[:, hours].mean() == pytest.approx(measured[hours].mean(), abs=1.5)
        assert generated[:, hours].std() == pytest.approx(measured[hours].std(), rel=0.25)


@needs_data
def test_generated_occupancy_is_like_viennas():
    measured = pd.read_csv(DATA / "occupancy/vienna_2013.csv").iloc[:, 1:].to_numpy() >= 0.5
    generated = generate_occupancy(YEARS, 0, ROOMS).at(np.arange(0, YEARS.duration, 900))
    for ours, theirs in ((generated[:, :2], measured[:, 1:]), (generated[:, 2:], measured[:, :1])):
        assert ours.mean() == pytest.approx(theirs.mean(), rel=0.2)
        by_time_of_day = [rows.mean(axis=1).reshape(-1, 96).mean(axis=0) for rows in (ours, theirs)]
        assert np.corrcoef(*by_time_of_day)[0, 1] > 0.85


def test_a_seed_keeps_its_temperatures():
    """As cosim 0.1.0 generated them."""
    found = generate_weather(Window(datetime(2013, 1, 15), DAY, 0), 3).at(np.arange(3) * DAY / 3)
    assert found.tolist() == pytest.approx([-3.708226426, -4.7129277175, -4.5306430203], abs=1e-9)


def test_the_generated_sun_closes_and_sets():
    times = np.arange(0, 30 * DAY, 900)
    weather = generate_weather(Window(datetime(2013, 3, 1), 30 * DAY, 0), 0)
    utc = pd.DatetimeIndex(pd.Timestamp("2013-03-01 05:00Z") + pd.to_timedelta(times, "s"))
    height = np.cos(np.radians(get_solarposition(utc, 43.03, -81.15).zenith.to_numpy()))
    ghi, dni, dhi = (weather.at(times, f"outdoor.{part}") for part in ("ghi", "dni", "dhi"))
    assert ghi == pytest.approx(dni * height.clip(0) + dhi, abs=0.5)
    assert not (ghi + dni)[height < -0.001].any() and (ghi[height > 0.001] > 0).all()


def test_the_generator_does_not_load_pvlib():
    code = (
        "import datetime, sys, cosim.building.boundary as b;"
        "b.generate_weather(b.Window(datetime.datetime(2013, 1, 1), 1, 0), 0);"
        "sys.exit('pvlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@needs_data
@pytest.mark.parametrize(
    ("signal", "column", "scale"),
    [("ghi", 13, 1), ("dni", 14, 1), ("dhi", 15, 1), ("RH", 8, 100), ("wind", 21, 1)],
)
def test_generated_sun_humidity_and_wind_are_like_london_ontarios(signal, column, scale):
    year = pd.read_csv(DATA / "weather/london_ontario.epw", skiprows=8, header=None)
    measured, hours = year[column].to_numpy() / scale, np.arange(1800, YEARS.duration, 3600)
    generated = generate_weather(YEARS, 0).at(hours, f"outdoor.{signal}")
    assert generated.mean() == pytest.approx(measured.mean(), rel=0.1)
    assert generated.std() == pytest.approx(measured.std(), rel=0.15)
