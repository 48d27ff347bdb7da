"""Whoever owns a signal owns its forecast."""

import numpy as np
import pytest

import cosim
import probe

SHORT = {"control.horizon": "1h", "run.duration": "30min"}
SPY = """
from cosim import Controller, Input, Output

class Spy(Controller):
    ahead = Input(shape=(6,))
    seen = Output(shape=(6,))

    def step(self, time, length):
        self.seen = self.ahead

class Oracle(Controller):
    now = Output("K")
    first = Output("K")

    def step(self, time, length):
        self.now, self.first = 263.15 + time / 600, 278.15
"""


@pytest.fixture
def spied(run, tmp_path):
    """Runs S1 with some components, and returns a signal's forecast by row, and the notes."""
    (tmp_path / "spy.py").write_text(SPY)

    def spied(signal, components, **keys):
        spy = {"controller": f"{tmp_path}/spy.py:Spy", "inputs": {"ahead": f"forecast.{signal}"}}
        result = run("s1.toml", SHORT | keys | {"components": components | {"spy": spy}})
        seen = result.timeseries.filter(like="spy.seen").to_numpy()
        return seen, " ".join(result.summary["warnings"])

    return spied


@pytest.mark.parametrize(
    ("signal", "unit", "values", "expected"),
    [
        ("outdoor.T", " [degF]", (14, 32), [-10, -10, -5, 0, 0, 0]),
        ("office2.occupancy", "", (0, 1), [0, 0, 0.5, 1, 1, 1]),
        ("t.u", "", (3, 5), [3, 3, 4, 5, 5, 5]),
        ("weight.heat", "", (0.1, 0.7), [0.5, 0.5, 2, 3.5, 3.5, 3.5]),
    ],
)
def test_a_table_is_forecast_from_its_own_rows(spied, tmp_path, signal, unit, values, expected):
    (tmp_path / "t.csv").write_text(f"time,u{unit}\n0,{values[0]}\n1500,{values[1]}\n")
    outputs = {"t.u": {}, "weight.heat": {"u": "prices.heat"}}.get(signal, {"u": signal})
    table = {"table": tmp_path / "t.csv", "interpolation": "hold", "outputs": outputs}
    keys = {"prices": {"heat": 9, "electricity": 0.3}, "control.objective": "cost"}
    seen, notes = spied(signal, {"t": table}, **keys)
    assert seen[0] == pytest.approx(expected)
    assert "forecast" not in notes


def test_a_table_in_place_of_the_weather_gives_the_run_of_the_weather_file(run, tmp_path):
    (tmp_path / "w.csv").write_text("time,T [degC]\n2013-01-15 00:00,-30\n2013-01-16 00:00,-6\n")
    table = {"table": tmp_path / "w.csv", "outputs": {"T": "outdoor.T"}}
    keys = SHORT | {"forecast.outdoor_error": 1}
    direct = run("s1.toml", keys | {"weather.file": tmp_path / "w.csv"})
    taken = run("s1.toml", keys | {"components.w": table})
    np.testing.assert_allclose(taken.timeseries[list(direct.timeseries)], direct.timeseries)
    assert taken.summary["inputs"]["weather"] == {"generated": False, "component": "w"}


def test_a_forecast_past_a_tables_end_is_noted(spied, tmp_path):
    (tmp_path / "t.csv").write_text("time,u\n0,0\n1800,6\n")
    seen, notes = spied("t.u", {"t": {"table": tmp_path / "t.csv"}})
    assert list(seen[0, 3:]) == [6, 6, 6]
    assert "t: forecasts that reach past the table's end hold its last values" in notes


def test_a_controllers_signal_is_forecast_by_itself_or_as_its_present_value(spied, tmp_path):
    outputs = {"now": "outdoor.T", "first": "forecast.outdoor.T[1]"}
    oracle = {"controller": f"{tmp_path}/spy.py:Oracle", "outputs": outputs}
    seen, notes = spied("outdoor.T", {"oracle": oracle})
    np.testing.assert_allclose(seen[::20], [[5, *[now] * 5] for now in (-10, -9, -8)])
    assert "the forecast of outdoor.T is the present value" in notes


def test_a_forecast_can_be_supplied_for_the_supervisor_alone(run, tmp_path):
    (tmp_path / "t.csv").write_text("time,u\n0,-40\n9000,-40\n")
    table = {"table": tmp_path / "t.csv", "outputs": {"u": "forecast.outdoor.T[1]"}}
    keys = SHORT | {"run.initial_temperature": 18}
    plain, warned = run("s1.toml", keys), run("s1.toml", keys | {"components.t": table})
    assert warned.plans["cost"][0] > 1.05 * plain.plans["cost"][0]
    assert warned.timeseries["outdoor.T"].equals(plain.timeseries["outdoor.T"])


def test_a_run_without_zones_has_forecasts_where_its_step_allows(tmp_path):
    (tmp_path / "t.csv").write_text("time,u\n0,0\n8,8\n")
    components = {"t": {"table": "t.csv"}, "p": {"inputs": {"u": "forecast.t.u[2]"}}}
    path, keys = probe.experiment(tmp_path, components), {"control.horizon": "2s"}
    result = cosim.run(path, tmp_path / "out", keys | {"control.period": "1s"})
    assert result.timeseries["p.echo"][0] == (1 + 1.25 + 1.5 + 1.75) / 4
    with pytest.raises(cosim.InputError, match=r"whole multiple of run\.step"):
        cosim.run(path, tmp_path / "other", keys | {"control.period": "0.3s"})
