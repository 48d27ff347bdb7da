from datetime import datetime

import pytest

from cosim.inputs.rates import read_rate
from cosim.inputs.reading import Reading
from cosim.inputs.series import Window
from cosim.inputs.signal_table import read_signal_table
from cosim.inputs.weather import read_weather

WINDOW = Window(datetime(2013, 1, 15), 3600, 0)


def dated(folder, header, value):
    (folder / "f.csv").write_text(
        f"time,{header}\n2013-01-15 00:00,{value}\n2013-01-15 01:00,{value}\n"
    )
    return folder / "f.csv"


@pytest.mark.parametrize(
    ("section", "header", "value", "per_kwh"),
    [
        ("prices.heat", "USD/therm", 2.93071, 0.1),
        ("prices.heat", "EUR per GJ", 10, 0.036),
        ("prices.heat", "price [EUR/kWh]", 0.3, 0.3),
        ("emissions.heat", "gCO2eq/kWh", 200, 0.2),
        ("emissions.heat", "t/MWh", 0.2, 0.2),
        ("emissions.heat", "lb/MWh", 1000, 0.4535924),
    ],
)
def test_a_rate_is_converted_by_its_header(tmp_path, section, header, value, per_kwh):
    rate = read_rate(dated(tmp_path, header, value), WINDOW, Reading(section), None)
    assert rate.at(0.0) == pytest.approx(per_kwh, rel=1e-5)


@pytest.mark.parametrize(("header", "value"), [("T [℉]", 50), ("T (degR)", 509.67)])
def test_the_weather_is_converted_by_its_header(tmp_path, header, value):
    weather = read_weather(dated(tmp_path, header, value), WINDOW, Reading("weather"))
    assert weather.values["outdoor.T"][0] == 10


def test_a_row_of_units_may_hold_those_of_the_trade(tmp_path):
    (tmp_path / "f.csv").write_text("time,flow,load\nweek,cfm,Btu/h\n0,1,2\n1,1,2\n")
    table = read_signal_table(tmp_path / "f.csv", WINDOW, Reading("t"), hold=False)
    assert table.units == {"flow": "cfm", "load": "Btu/h"}
    assert table.columns[0].times[-1] == 604_800
