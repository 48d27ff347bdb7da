"""What the supervisor is told, when that is not the truth."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from cosim import InputError
from cosim.runs.cases import load_experiment, prepared
from support import EXPERIMENTS

DAY = 86400
LEARNED = {"forecast.occupancy": "learned"}


def told(keys, times):
    """By time: the outdoor temperature by slot, and the occupancy by room and slot."""
    with prepared(load_experiment(EXPERIMENTS / "s1.toml", keys), EXPERIMENTS) as (case, *_):
        forecasts = case.assembly.forecasts
    signals = ["outdoor.T", *(f"office{number}.occupancy" for number in range(1, 6))]
    found = np.array([[forecasts.predict(s, time, None) for s in signals] for time in times])
    return found[:, 0], found[:, 1:]


def occupancy_file(path, occupied):
    """Five weeks up to Wednesday 2013-01-16, the same in every room."""
    times = pd.date_range("2012-12-11", "2013-01-17", freq="10min", name="time")
    pd.DataFrame({"all": occupied(times).astype(int)}, times).to_csv(path)
    return {"occupancy.file": path, "occupancy.columns": ["all"] * 5}


@pytest.mark.slow
def test_the_stated_share_of_working_slots_is_wrong_in_runs():
    keys = {"run.start": "2013-01-07", "run.duration": "84d", "run.step": "10min"}
    keys, times = keys | {"control.horizon": "1h"}, np.arange(84 * 144) * 600
    truth = told(keys, times)[1][:, :, 1]
    wrong = told(keys | {"forecast.occupancy_error": 0.2}, times)[1][:, :, 1] != truth
    slot = pd.Timestamp("2013-01-07") + pd.to_timedelta(times + 600, unit="s")
    working = (slot.day_of_week < 5) & (slot.hour >= 8) & (slot.hour < 18)
    assert not wrong[~working].any()
    assert wrong[working].mean() == pytest.approx(0.2, abs=0.02)
    runs = (np.diff(wrong.astype(int), axis=0) == 1).sum()
    assert wrong.sum() / runs == pytest.approx(6, rel=0.15)


def test_the_present_is_measured_and_errors_follow_their_seed():
    keys = {"forecast.occupancy_error": 1.0, "forecast.outdoor_error": 1}
    times = np.arange(8 * 3600, 13 * 3600, 1800)
    (outdoor, truth), (guessed, inverted) = told({}, times), told(keys, times)
    np.testing.assert_array_equal(inverted[:, :, 0], truth[:, :, 0])
    np.testing.assert_array_equal(inverted[:, :, 1:], truth[:, :, 1:] == 0)
    np.testing.assert_array_equal(told(keys, times)[0], guessed)
    other = told(keys | {"run.seed": 1}, times)[0] - told({"run.seed": 1}, times)[0]
    assert np.abs(other - (guessed - outdoor)).max() > 0.5


def test_the_outdoor_error_has_boptests_statistics():
    keys, times = {"run.duration": "84d"}, np.arange(2000) * 3600
    error = told(keys | {"forecast.outdoor_error": 1}, times)[0] - told(keys, times)[0]
    # The slots on both sides of a full hour enclose the error at that hour.
    first, third = (error[:, 6 * hours - 1 : 6 * hours + 1].mean(axis=1) for hours in (1, 3))
    assert np.abs(error[:, 0]).mean() < 0.1
    assert (first.mean(), first.std()) == pytest.approx((0.15, 1.2), abs=0.09)
    spread = np.sqrt(0.93**4 * 1.2**2 + (1 + 0.93**2) * 0.6**2)
    assert third.std() == pytest.approx(spread, rel=0.06)
    assert np.corrcoef(first, third)[0, 1] == pytest.approx(0.93**2 * 1.2 / spread, abs=0.04)


def test_a_habit_is_learned_by_weekday_and_the_threshold_trades(tmp_path):
    def habit(t):
        tuesday = t.day_of_week == 1
        return (
            (tuesday & (t.hour == 9)) | (~tuesday & (t.hour == 10)) | (t.day == 8) & (t.hour == 11)
        )

    keys = LEARNED | occupancy_file(tmp_path / "p.csv", habit)
    for threshold, hours in ((0.5, [0, 1, 0, 0]), (0.2, [0, 1, 0, 1])):
        forecast = told(keys | {"forecast.threshold": threshold}, [8 * 3600])[1][0, 0]
        np.testing.assert_array_equal(forecast, np.repeat(hours, 6))


def test_the_supervisor_cannot_see_the_future_under_a_learned_forecast(run, tmp_path):
    """Two worlds are the same until 09:00. Then somebody comes in only one of them."""

    def commands(future, keys):
        arrival = datetime(2013, 1, 15, 9)
        data = occupancy_file(
            tmp_path / "p.csv", lambda t: np.where(t < arrival, t.hour == 11, future)
        )
        table = run("s1.toml", data | keys | {"run.initial_temperature": 18.5}).timeseries
        return table[["ahu.T_supply", "ahu.reuse", "offices.flow"]].to_numpy()

    differ = (commands(False, LEARNED) != commands(True, LEARNED)).any(axis=1)
    assert differ.argmax() * 30 == 3600
    assert (commands(False, {}) != commands(True, {}))[:120].any()


def test_learning_needs_an_earlier_day(tmp_path):
    keys = occupancy_file(tmp_path / "p.csv", lambda t: t.hour == 9) | {
        "run.start": "2012-12-11T08:00"
    }
    with pytest.raises(InputError, match="at least a whole day"):
        told(keys | LEARNED, [0])
