"""Sun through windows, and the gains that the supervisor expects."""

import numpy as np
import pytest

import cosim
from cosim.runs.cases import load_experiment, prepared
from support import EXPERIMENTS

WINDOWS = [{"area": 4, "azimuth": 180, "g_value": 0.5}]
ROOF = {"area": 1, "azimuth": 0, "tilt": 0, "g_value": 1}


@pytest.fixture
def equinox(tmp_path):
    """Keys for a day on which the sun stands over the equator, seen from 45° north on Greenwich."""
    rows = "".join(f"2013-03-{19 + h // 24} {h % 24:02}:00,10,300,800,100\n" for h in range(72))
    header = "time,T [degC],GHI [W/m2],DNI [W/m2],DHI [W/m2]\n"
    (tmp_path / "sun.csv").write_text(header + rows)
    weather = {"file": tmp_path / "sun.csv", "latitude": 45, "longitude": 0, "timezone": "UTC"}
    run = {"run.start": "2013-03-20T06:00", "run.duration": "12h", "run.step": "1min"}
    return {"weather": weather, "control.strategy": "schedule"} | run


def zones(*rooms, equipment="thermostats"):
    return {"zones": [{"name": "z", "equipment": equipment, "rooms": list(rooms)}]}


def test_the_sun_on_each_side_follows_the_geometry(run, equinox):
    east = {"area": 2, "azimuth": 90, "g_value": 0.5}
    rooms = [{"name": n, "windows": w} for n, w in {"s": WINDOWS, "e": [east], "r": [ROOF]}.items()]
    table = run("s1.toml", equinox | zones(*rooms)).timeseries.iloc[120:-120]
    # The equation of time is -7.5 min on that day.
    angle, half = np.radians((table["time"] / 3600 - 6 - 7.5 / 60) * 15), np.sqrt(0.5)
    diffuse = 0.1 / 2 + 0.2 * 0.3 / 2
    expected = {
        "s.sun": 2 * (0.8 * half * np.cos(angle) + diffuse),
        "e.sun": 0.8 * np.maximum(-np.sin(angle), 0) + diffuse,
        "r.sun": 0.8 * half * np.cos(angle) + 0.1,
    }
    for signal, values in expected.items():
        assert table[signal].to_numpy() == pytest.approx(values, abs=0.005), signal


def test_the_sun_enters_the_room_and_has_a_forecast(equinox):
    keys = equinox | zones({"name": "a", "windows": WINDOWS}, {"name": "b"})
    keys |= {"physics.load": 0, "run.start": "2013-03-20T11:00", "run.duration": "2h"}
    set_points = {"a.T_heat": 21, "a.T_cool": 21, "b.T_heat": 21, "b.T_cool": 21}
    with cosim.Simulation(EXPERIMENTS / "s1.toml", controls=set_points, overrides=keys) as sim:
        ahead = sim.forecast("a.sun")
        sim.step(set_points, "2h")
        table = sim.result().timeseries
    by_slot = table["a.sun"].groupby(table["time"] // 600).mean()
    assert ahead[:12] == pytest.approx(by_slot)
    later = table.iloc[30:].mean()
    assert later["b.heat"] - later["a.heat"] == pytest.approx(later["a.sun"], rel=1e-3)


def test_windows_need_the_sun_and_the_site(run, equinox, constant):
    room = zones({"name": "a", "windows": WINDOWS})
    with pytest.raises(cosim.InputError, match=r"need outdoor\.ghi, which the weather lacks"):
        run("s1.toml", room | constant(0, "1"))
    with pytest.raises(cosim.InputError, match=r"need the site.*latitude"):
        run("s1.toml", room | equinox | {"weather": {"file": equinox["weather"]["file"]}})


def test_a_model_expects_its_own_sun_and_daily_gains(equinox):
    model = {"capacity": 2000, "envelope": 0.05, "load": 0, "mass_capacity": 1e4}
    model |= {"sun": {"south": 2}, "mass_sun_share": 0.25, "daily_gains": list(range(24))}
    keys = equinox | zones({"name": "a", "windows": WINDOWS, "model": model}, equipment="air")
    keys |= {"control.strategy": "NS", "run.start": "2013-03-20T11:00", "run.duration": "1h"}
    path = EXPERIMENTS / "s1.toml"
    with prepared(load_experiment(path, keys), path) as cases:
        names, forecasts = (
            ("sun", "expected_gain", "expected_mass_gain"),
            cases[0].assembly.forecasts,
        )
        sun, air, mass = (forecasts.predict(f"a.{name}", 0, present=None) for name in names)
    assert mass == pytest.approx(0.25 * sun)
    assert air == pytest.approx(0.75 * sun + np.repeat([11, 12, 13, 14], 6))
