from datetime import timedelta

import pytest

from cosim.errors import InputError
from cosim.inputs.dataset import Site
from known_formats import meant, read, stamps

LCD = (
    "STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,HourlyWindSpeed,HourlyStationPressure,REM\n"
)


@pytest.mark.parametrize(
    ("station", "pressure", "units"),
    [
        ("72000099999", "", ("degF", "mph")),
        ("USW00099999", "", ("degC", "m/s")),
        ("USW00099999", "29.93", ("degF", "mph")),
    ],
)
def test_lcd_units_follow_the_pressure_or_else_the_version(tmp_path, station, pressure, units):
    rows = [f"{station},2023-01-15T{hour}:51:00,FM-15,37,9,{pressure}," for hour in (12, 13)]
    data = read(tmp_path, LCD + "\n".join(rows))
    assert (meant(data)["outdoor.T"][0], meant(data)["outdoor.wind"][0]) == units
    assert data.zone is None


def test_lcd_keeps_one_good_report_a_time_and_finds_its_zone(tmp_path):
    data = read(
        tmp_path,
        f"{LCD}72000099999,2023-01-15T21:51:00,FM-15,37,9,,METAR KXXX 160351Z 00000KT\n"
        "72000099999,2023-01-15T21:51:00,FM-12,38,9,,SYN\n"
        "72000099999,2023-01-15T22:51:00,FM-15,80s,9,,\n"
        "72000099999,2023-01-15T23:51:00,FM-15,35,*,,\n"
        "72000099999,2023-01-15T23:59:00,SOD,,,,\n",
    )
    assert data.zone.utcoffset(None) == timedelta(hours=-6)
    assert stamps(data.times) == ["2023-01-16T03:51", "2023-01-16T05:51"]
    assert (meant(data)["outdoor.T"][2], meant(data)["outdoor.wind"][2]) == ([37, 35], [9, None])
    assert data.lines.tolist() == [2, 5]
    assert "(3 of 5)" in data.notes[-1]


def test_lcd_of_two_stations_is_refused(tmp_path):
    rows = [f"7200009999{n},2023-01-15T1{n}:51:00,FM-15,37,9,," for n in (1, 2)]
    with pytest.raises(InputError, match=r"weather\.rows"):
        read(tmp_path, LCD + "\n".join(rows))


ISD_TABLE = "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,WND,TMP,DEW\n" + "".join(
    f'1,2016-01-15T0{hour}:00:00,60.75,-12.5,205,"090,1,N,0030,1","{air},{code}","+0100,1"\n'
    for hour, air, code in [(0, "+0200", 1), (1, "+9999", 9), (2, "+0500", 3), (3, "-0022", 1)]
)
ISD_FIXED = "".join(
    f"000000000199999201601150{hour}004+60750-012500FM-12+020599999V020"
    f"0901N003019999999N999999999{air}{code}+01001999999\n"
    for hour, air, code in [(0, "+0200", 1), (1, "+9999", 9), (2, "+0500", 3), (3, "-0022", 1)]
)
ISD_LITE = "".join(
    f"2016 01 15 0{hour}{air:6}   100 -9999    90    30 -9999 -9999 -9999\n"
    for hour, air in [(0, 200), (1, -9999), (3, -22)]
)


@pytest.mark.parametrize("text", [ISD_TABLE, ISD_FIXED, ISD_LITE], ids=["table", "fixed", "lite"])
def test_isd_is_in_tenths_and_utc(tmp_path, text):
    data = read(tmp_path, text)
    assert stamps(data.times) == ["2016-01-15T00:00", "2016-01-15T03:00"]
    assert data.zone.utcoffset(None) == timedelta(0)
    assert data.site == (None if text == ISD_LITE else Site(60.75, -12.5, 205))
    assert meant(data)["outdoor.T"] == ("degC", None, [20, -2.2])
    assert meant(data)["outdoor.wind"] == ("m/s", None, [3, 3])
    # Steam tables give 1228 Pa at 10 °C and 2339 Pa at 20 °C.
    assert meant(data)["outdoor.RH"][2][0] == pytest.approx(100 * 1228 / 2339, abs=0.1)
