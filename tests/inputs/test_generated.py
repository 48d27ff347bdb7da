from datetime import datetime

import numpy as np
import pandas as pd
import pytest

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
