import pytest

from cosim.errors import InputError
from known_formats import meant, read, stamps

ENERGYPLUS = (
    "Date/Time,Environment:Site Outdoor Air Drybulb Temperature [C]({0}),"
    "EAST:Zone Mean Air Temperature [C]({0}),EAST:Zone People Occupant Count []({0}) \n"
)


def energyplus(folder, *times, frequency="TimeStep"):
    rows = "".join(f" {time}:00,{n},21,2 \n" for n, time in enumerate(times))
    return read(folder, ENERGYPLUS.format(frequency) + rows)


@pytest.mark.parametrize(("frequency", "convention"), [("TimeStep", "instant"), ("Hourly", None)])
def test_energyplus_names_the_outdoor_temperature(tmp_path, frequency, convention):
    data = energyplus(tmp_path, "12/31  24:00", "01/01  01:00", frequency=frequency)
    assert stamps(data.times) == ["2002-01-01T00:00", "2001-01-01T01:00"]
    assert (data.stamps, data.is_typical_year) == ("end", True)
    assert meant(data) == {"outdoor.T": ("degC", convention, [0, 1])}
    assert [column.unit for column in data.columns] == ["degC", "degC", None]


def test_energyplus_design_days_are_left_out(tmp_path):
    days = [f"{day}  {hour}" for day in ("01/21", "07/21", "01/21") for hour in ("01:00", "24:00")]
    data = energyplus(tmp_path, *days)
    assert meant(data)["outdoor.T"][2] == [4, 5]
    assert "design days before line 6" in data.notes[1]


def test_energyplus_run_periods_that_overlap_are_refused(tmp_path):
    with pytest.raises(InputError, match=":5: the dates start again"):
        energyplus(tmp_path, *["01/01  01:00", "01/02  01:00", "01/03  01:00"] * 2)


def test_boptest_weather_counts_from_the_new_year(tmp_path):
    text = "# a heading,,\nHGloHor,TDryBul,lat,lon,relHum,time\n5,270.15,0.5,-1,0.8,2678400\n"
    data = read(tmp_path, text)
    assert (stamps(data.times), data.is_typical_year) == (["2001-02-01T00:00"], True)
    assert (data.site.latitude, data.site.longitude) == pytest.approx((28.648, -57.296), abs=1e-3)
    assert meant(data) == {
        "outdoor.ghi": ("W/m2", None, [5]),
        "outdoor.T": ("K", None, [270.15]),
        "outdoor.RH": ("1", None, [0.8]),
    }


def test_boptest_rates_hold_from_their_stamp(tmp_path):
    text = "time,PriceElectricPowerDynamic,EmissionsElectricPower\n0,0.1,0.5\n900,0.2,0.5\n"
    assert meant(read(tmp_path, text)) == {
        "price": ("1/kWh", "start", [0.1, 0.2]),
        "emissions": ("kg/kWh", "start", [0.5, 0.5]),
    }
    assert read(tmp_path, text, counted=True).elapsed.tolist() == [0, 900]
