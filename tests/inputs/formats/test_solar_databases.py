import json

import pytest

from cosim.inputs.dataset import Site
from known_formats import meant, read, stamps

NSRDB = (
    "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
    "NSRDB,1,40.5,-108.5,{zone},2168,-7\nYear,Month,Day,Hour,Minute,DNI,Temperature,Cloud Type\n"
)
PVGIS = (
    "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t-8.5\nElevation (m):\t250\n"
)


@pytest.mark.parametrize(("zone", "utc"), [(-7, "2023-01-01T06:30"), (0, "2022-12-31T23:30")])
def test_nsrdb_is_in_its_time_zone_and_not_the_local_one(tmp_path, zone, utc):
    data = read(
        tmp_path, NSRDB.format(zone=zone) + "2022,12,31,23,30,0,-1.5,7\n2023,1,1,0,0,5,-2,7"
    )
    assert (stamps(data.times)[0], data.is_typical_year) == (utc, False)
    assert data.site == Site(40.5, -108.5, 2168)
    assert meant(data) == {
        "outdoor.dni": ("W/m2", None, [0, 5]),
        "outdoor.T": ("degC", None, [-1.5, -2]),
    }


def test_nsrdb_months_from_several_years_are_a_typical_year(tmp_path):
    data = read(tmp_path, NSRDB.format(zone=-7) + "2020,1,31,23,30,0,1,7\n2004,2,1,0,30,0,2,7")
    assert data.is_typical_year
    assert stamps(data.written) == ["2001-01-31T23:30", "2001-02-01T00:30"]


@pytest.mark.parametrize(("slope", "has_sun"), [(0, True), (30, False)])
def test_pvgis_sun_is_horizontal_only_on_a_level_plane(tmp_path, slope, has_sun):
    table = "time,G(i),T2m\n20160101:1210,300.5,3.44\n\nT2m: 2-m air temperature (degree Celsius)\n"
    data = read(tmp_path, f"{PVGIS}\nSlope: {slope} deg.\n{table}")
    assert (stamps(data.times), data.is_typical_year) == (["2016-01-01T12:10"], False)
    assert data.site == Site(45, -8.5, 250)
    assert ("outdoor.ghi" in meant(data)) == has_sun


@pytest.mark.parametrize(("offset", "convention"), [(0.17, None), (0.5, "start")])
def test_pvgis_typical_year(tmp_path, offset, convention):
    head = f"{PVGIS}Irradiance Time Offset (h): {offset}\nmonth,year\n1,2018\n"
    data = read(tmp_path, f"{head}time(UTC),T2m,Gb(n)\n20180101:1200,2.04,410.0\n")
    assert (stamps(data.times), data.is_typical_year) == (["2001-01-01T12:00"], True)
    assert meant(data) == {
        "outdoor.T": ("degC", None, [2.04]),
        "outdoor.dni": ("W/m2", convention, [410]),
    }


def test_pvgis_json(tmp_path):
    inputs = {
        "location": {"latitude": 45.0, "longitude": 8.0, "elevation": 250.0},
        "mounting_system": {"fixed": {"slope": {"value": 0, "optimal": False}}},
    }
    hourly = [{"time": "20130101:1210", "G(i)": 300.5, "T2m": -0.97, "Int": 0}]
    meta = {"inputs": {}, "outputs": {"hourly": {"variables": {}}}}
    data = read(
        tmp_path, json.dumps({"inputs": inputs, "outputs": {"hourly": hourly}, "meta": meta})
    )
    assert (stamps(data.times), data.site) == (["2013-01-01T12:10"], Site(45, 8, 250))
    assert meant(data) == {
        "outdoor.ghi": ("W/m2", None, [300.5]),
        "outdoor.T": ("degC", None, [-0.97]),
    }


@pytest.mark.parametrize(("zone", "notes"), [(1, 0), (-5, 1)])
def test_the_sun_in_an_epw_file_of_pvgis_is_not_for_the_hour_before(tmp_path, zone, notes):
    data = read(
        tmp_path,
        f"LOCATION,unknown,-,unknown,ECMWF/ERA,unknown,45.0,8.0,{zone},250\n"
        "COMMENTS 2,Irradiance Time Offset (h):-0.83\nDATA PERIODS,1,1,Data,Thursday,1/1,12/31\n"
        "2018,1,1,12,0,?,2,1,94,99870,9999,9999,283,410\n",
    )
    assert (meant(data)["outdoor.ghi"], len(data.notes)) == (("W/m2", None, [410]), notes)
