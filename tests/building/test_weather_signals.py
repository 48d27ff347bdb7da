"""Sun, humidity and wind as signals of a run, and what a result says of its data files."""

import numpy as np
import pytest

import cosim
from cosim.inspection import inspect_file
from readers import written

BUILDING = """
[run]
duration = "2h"
start = 2013-01-15T10:00:00
step = "5min"
[control]
strategy = "schedule"
horizon = "1h"
[[zones]]
name = "z"
rooms = [{ name = "a" }]
"""
READER = '[components.reader]\ncontroller = "reader.py"\ninputs = { sun = "%s" }\n'


@pytest.fixture
def building(tmp_path):
    (tmp_path / "e.toml").write_text(BUILDING)
    rows = [(hour, 41, 10 * hour) for hour in range(24)]
    written(tmp_path, "time,Temp (°F),GHI (W/m2)", rows, "weather.csv")
    return tmp_path / "e.toml"


def test_generated_sun_humidity_and_wind_are_forecast_and_recorded(building):
    with cosim.Simulation(building) as sim:
        ahead = {name: sim.forecast(f"outdoor.{name}") for name in ("ghi", "dni", "RH", "wind")}
        sim.step(duration="2h")
        recorded = sim.result().timeseries
    for name, forecast in ahead.items():
        slots = recorded[f"outdoor.{name}"].to_numpy()[:12].reshape(len(forecast), -1)
        assert forecast == pytest.approx(slots.mean(axis=1)) and forecast.min() > 0


def test_keys_move_the_generated_sun(building):
    sydney = {"weather.latitude": -33.9, "weather.longitude": 151.2, "weather.utc_offset": 10}
    with cosim.Simulation(building, overrides=sydney | {"run.start": "2013-01-15T06:00"}) as sim:
        assert sim.read("outdoor.ghi") > 0
    with cosim.Simulation(building, overrides={"run.start": "2013-01-15T06:00"}) as sim:
        assert sim.read("outdoor.ghi") == 0


def test_whoever_reads_a_signal_that_the_file_lacks_is_told_why(building):
    keys = {"weather.file": str(building.parent / "weather.csv")}
    with cosim.Simulation(building, overrides=keys) as sim:
        assert (sim.read("outdoor.T"), sim.read("outdoor.ghi")) == (5, 100)
        for read in (sim.read, sim.forecast):
            with pytest.raises(cosim.InputError, match=r"weather\.csv has no column.*columns\.RH"):
                read("outdoor.RH")
    (building.parent / "reader.py").write_text(
        "import cosim\n\nclass Reader(cosim.Controller):\n"
        "    sun = cosim.Input('W/m2')\n    y = cosim.Output('1')\n\n"
        "    def step(self, time, length):\n        self.y = 0\n"
    )
    for signal in ("outdoor.dni", "forecast.outdoor.dni[2]"):
        building.write_text(BUILDING + READER % signal)
        with pytest.raises(cosim.InputError, match=r"outdoor\.dni is read.*weather\.latitude"):
            cosim.Simulation(building, overrides=keys)


def test_a_table_can_give_a_signal_that_the_file_lacks(building):
    written(building.parent, "time,rh [%]", [(hour, 40 + hour) for hour in range(24)], "rh.csv")
    table = '[components.t]\ntable = "rh.csv"\noutputs = { rh = "outdoor.RH" }\n'
    building.write_text(f'{BUILDING}[weather]\nfile = "weather.csv"\n{table}')
    with cosim.Simulation(building) as sim:
        assert sim.read("outdoor.RH") == pytest.approx(0.5)
        assert (np.diff(sim.forecast("outdoor.RH")) > 0).all()


def test_what_was_inferred_is_shown_and_stored(building):
    keys = {"weather.file": str(building.parent / "weather.csv")}
    stored = cosim.run(building, building.parent / "out", keys).summary["inputs"]["weather"]
    rows = [list(found.values()) for found in stored["inferred"]]
    assert {"column": "Temp (°F)", "unit": "degF"}.items() <= {k: v for k, v, _ in rows}.items()
    assert rows in [section.rows for section in inspect_file(building, keys)]


def test_the_buildings_zone_is_named_once(building):
    rows = [(f"2013-01-15T{hour:02}:00Z", hour / 100) for hour in range(24)]
    written(building.parent, "time,price", rows, "price.csv")
    prices = '[prices]\nheat = 0.1\nelectricity = { file = "price.csv" }\n'
    building.write_text(f'{BUILDING}{prices}[weather]\nfile = "weather.csv"\nutc_offset = -7\n')
    with cosim.Simulation(building) as sim:
        assert sim.read("prices.electricity") == 0.17
