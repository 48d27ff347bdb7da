"""Cost, emissions and peak power."""

import numpy as np
import pandas as pd
import pytest

from cosim import InputError
from cosim.building.bill import Peak

SHORT = {"control.horizon": "2h"}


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
