from datetime import datetime, timedelta

import numpy as np
import pytest

from cosim.errors import InputError
from cosim.inputs.dataset import Site
from known_formats import meant, read, stamps

LOCATION = "LOCATION,Hill,XX,YY,TMYx,000000,43.5,-81.25,-5.0,278.0"
EPW_VALUES = "-3.5,-6,80,98400,0,0,290,310,620,95,0,0,0,0,260,2.5"


def epw(rows, per_hour=1):
    return "\n".join([LOCATION, f"DATA PERIODS,1,{per_hour},Data,Sunday,1/1,12/31", *rows])


@pytest.mark.parametrize("resave", [{}, {",": ";", ".": ","}, {",": "\t"}])
def test_epw_gives_sun_humidity_wind_and_site(tmp_path, resave):
    text = epw([f"1996,2,28,24,60,?,{EPW_VALUES}", "1987,3,1,1,60,?,99.9,0,999,0,0,0,0,9999"])
    data = read(tmp_path, text.translate(str.maketrans(resave)))
    assert (data.format, data.is_typical_year, data.stamps) == ("EPW", True, "instant")
    assert data.site == Site(43.5, -81.25, 278, "Hill")
    assert stamps(data.written) == ["2001-03-01T00:00", "2001-03-01T01:00"]
    assert stamps(data.times) == ["2001-03-01T05:00", "2001-03-01T06:00"]
    assert meant(data) == {
        "outdoor.T": ("degC", None, [-3.5, None]),
        "outdoor.RH": ("%", None, [80, None]),
        "outdoor.ghi": ("W/m2", "end", [310, None]),
        "outdoor.dni": ("W/m2", "end", [620, None]),
        "outdoor.dhi": ("W/m2", "end", [95, None]),
        "outdoor.wind": ("m/s", None, [2.5, None]),
    }


def test_epw_minutes_count_only_in_a_file_of_several_rows_an_hour(tmp_path):
    rows = [f"2016,2,29,1,{minute},?,1" for minute in (30, 60)]
    assert stamps(read(tmp_path, epw(rows, 2)).written) == ["2000-02-29T00:30", "2000-02-29T01:00"]
    assert stamps(read(tmp_path, epw(rows[:1])).written) == ["2000-02-29T01:00"]


def test_epw_of_several_years_keeps_its_dates(tmp_path):
    data = read(tmp_path, epw(["2013,1,1,1,0,?,-10", "2014,1,1,1,0,?,10"]))
    assert not data.is_typical_year
    assert stamps(data.written) == ["2013-01-01T01:00", "2014-01-01T01:00"]


@pytest.mark.parametrize("row", ["2013,2,30,1,0,?,1", "2013,1,1,x,0,?,1", "2013,1,1,2,0,?,warm"])
def test_a_damaged_row_is_refused_with_its_line(tmp_path, row):
    with pytest.raises(InputError, match=":4: this is not a valid EPW row"):
        meant(read(tmp_path, epw(["2013,1,1,1,0,?,1", row])))


def test_modelica_weather_has_the_columns_of_epw(tmp_path):
    values = EPW_VALUES.replace(",", "\t")
    data = read(tmp_path, f"#1\ndouble tab1(2,17)\n#{LOCATION}\n0.0\t{values}\n3.6E3  {values}\n")
    assert stamps(data.written) == ["2001-01-01T00:00", "2001-01-01T01:00"]
    assert data.site.latitude == 43.5
    assert meant(data)["outdoor.dni"] == ("W/m2", "end", [620, 620])


@pytest.mark.parametrize(("days", "year"), [(365, 2001), (366, 2000)])
def test_a_modelica_table_of_366_days_is_a_leap_year(tmp_path, days, year):
    rows = "".join(f"{hour * 3600},1\n" for hour in range(days * 24 + 1))
    data = read(tmp_path, f"#1\ndouble tab1({days * 24 + 1},2)\n{rows}")
    assert data.times[100 * 24] == np.datetime64(datetime(year, 1, 1) + timedelta(days=100))


def test_a_modelica_table_of_several_years_needs_the_first(tmp_path):
    text = f"#1\ndouble tab1(2,2)\n0 1\n{730 * 86400} 2\n"
    with pytest.raises(InputError, match="730 days and names no year"):
        read(tmp_path, text)
    data = read(tmp_path, text + "#DATA PERIODS,1,1,Data,Tuesday,1/1/2013,12/31/2014")
    assert stamps(data.times) == ["2013-01-01T00:00", "2015-01-01T00:00"]
    assert not data.is_typical_year


def test_one_of_several_modelica_tables_is_chosen_by_sheet(tmp_path):
    text = "#1\ndouble a(1,2)\n0 1\nfloat b(2,3) # flows\n0 2 3\n60 4 5\n"
    with pytest.raises(InputError, match=r"tables a.*b.*weather\.sheet"):
        read(tmp_path, text)
    data = read(tmp_path, text, counted=True, sheet="b")
    assert data.elapsed.tolist() == [0, 60]
    assert {c.name: c.numbers().tolist() for c in data.columns} == {"C2": [2, 4], "C3": [3, 5]}


def test_tmy3(tmp_path):
    data = read(
        tmp_path,
        '700000,"HILL, NORTH",XX,-9.0,55.5,-160.5,7\n'
        "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,Dry-bulb (C),Wspd (m/s)\n"
        "01/31/1997,24:00,0,1,4.0,-9900\n02/01/1988,01:00,12,1,-9900,2.1\n",
    )
    assert data.site == Site(55.5, -160.5, 7, "HILL, NORTH")
    assert stamps(data.times) == ["2001-02-01T09:00", "2001-02-01T10:00"]
    assert meant(data) == {
        "outdoor.ghi": ("W/m2", "end", [0, 12]),
        "outdoor.T": ("degC", None, [4, None]),
        "outdoor.wind": ("m/s", None, [None, 2.1]),
    }


def test_tmy2_is_in_tenths_and_a_city_may_have_two_words(tmp_path):
    sun = "05001400" + "0310E4" + "0620E4" + "0095E4" + "0000?0" * 4
    air = "07A703A7" + "-035A7" + "-060A7" + "080A7" + "1017A7" + "158A7" + "025A7"
    row = f" 62013124{sun}{air}0161A777777A70999999999013F8062F8000A788E7"
    data = read(tmp_path, f" 12345 LONG HILL              XX  -5 N 25 48 W  80 15     2\n{row}\n")
    assert data.site == Site(25.8, -80.25, 2, "LONG HILL XX")
    assert (stamps(data.written), data.is_typical_year) == (["2001-02-01T00:00"], True)
    assert meant(data) == {
        "outdoor.ghi": ("W/m2", "end", [310]),
        "outdoor.dni": ("W/m2", "end", [620]),
        "outdoor.dhi": ("W/m2", "end", [95]),
        "outdoor.T": ("degC", None, [-3.5]),
        "outdoor.RH": ("%", None, [80]),
        "outdoor.wind": ("m/s", None, [2.5]),
    }
