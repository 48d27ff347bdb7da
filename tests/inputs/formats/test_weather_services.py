from datetime import timedelta

import pytest

from cosim.errors import InputError
from cosim.inputs.dataset import Site
from known_formats import meant, read, stamps

DWD = "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n"
KNMI = (
    "# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 901  5.180  52.100  1.90  Den Berg\n"
    "# STN,YYYYMMDD,   HH,   FF,    T,    Q,   RH,    U\n#\n"
    "  901,20230115,   24,   30,  -15,   36,    4,     \n"
)


def test_dwd_is_in_utc_with_a_code_for_missing(tmp_path):
    data = read(
        tmp_path, DWD + "  1;2023011523;  3;  -1.5; 80.0;eor\n  1;2023011600;  3;-999;81;eor"
    )
    assert stamps(data.times) == ["2023-01-15T23:00", "2023-01-16T00:00"]
    assert (data.zone.utcoffset(None), data.notes) == (timedelta(0), [])
    assert meant(data) == {
        "outdoor.T": ("degC", None, [-1.5, None]),
        "outdoor.RH": ("%", None, [80, 81]),
    }
    assert "may be in CET" in read(tmp_path, DWD + "1;1985011523;3;1;80;eor").notes[0]


@pytest.mark.parametrize(
    ("column", "stamp", "time", "seconds"),
    [("GS_10", "202306091210", "12:10", 600), ("FG_LBERG", "2023060912:19", "12:19", 3600)],
)
def test_dwd_sun_is_turned_from_energy_into_power(tmp_path, column, stamp, time, seconds):
    data = read(tmp_path, f"STATIONS_ID;MESS_DATUM;  QN;{column};eor\n1;{stamp};2;36;eor")
    assert stamps(data.times) == [f"2023-06-09T{time}"]
    assert meant(data) == {"outdoor.ghi": ("W/m2", "end", [36 * 100**2 / seconds])}


def test_knmi_is_in_tenths_and_its_rh_is_rain(tmp_path):
    data = read(tmp_path, KNMI)
    assert (stamps(data.times), data.site) == (
        ["2023-01-16T00:00"],
        Site(52.1, 5.18, 1.9, "Den Berg"),
    )
    assert meant(data) == {
        "outdoor.wind": ("m/s", None, [3]),
        "outdoor.T": ("degC", None, [-1.5]),
        "outdoor.ghi": ("W/m2", "end", [100]),
        "outdoor.RH": ("%", None, [None]),
    }


def test_several_stations_are_refused_until_one_is_chosen(tmp_path):
    text = KNMI + "  902,20230115,   24,   30,   70,   36,    4,   90\n"
    with pytest.raises(InputError, match=r'weather\.rows = \{ STN = "901" \}'):
        read(tmp_path, text)
    data = read(tmp_path, text, rows={"STN": 902})
    assert (meant(data)["outdoor.T"][2], data.lines.tolist(), data.site) == ([7], [6], None)


def test_keys_overrule_a_format(tmp_path):
    data = read(tmp_path, KNMI, stamps="start", missing=[-15])
    assert data.stamps == "start"
    assert meant(data)["outdoor.T"][2] == [None]
    assert meant(data)["outdoor.ghi"][1] is None


OPEN_METEO = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    "52.5,13.4,38.0,7200,Europe/Berlin,CEST\n\n"
    "time,temperature_2m (°F),dew_point_2m (°F),wind_speed_10m (kn),diffuse_radiation (W/m²)\n"
    "{},37.0,30,5,80\n{},NaN,30,6,90\n"
)


@pytest.mark.parametrize("daily", ["", "\ntime,temperature_2m_max (°F)\n2023-01-15,40\n"])
@pytest.mark.parametrize(
    "times", [("2023-01-15T14:00", "2023-01-15T15:00"), (1673784000, 1673787600)]
)
def test_open_meteo_keeps_one_offset_all_year(tmp_path, times, daily):
    data = read(tmp_path, OPEN_METEO.format(*times) + daily)
    assert stamps(data.times) == ["2023-01-15T12:00", "2023-01-15T13:00"]
    assert data.site == Site(52.5, 13.4, 38)
    assert meant(data) == {
        "outdoor.T": ("degF", None, [37, None]),
        "outdoor.wind": ("knot", None, [5, 6]),
        "outdoor.dhi": ("W/m2", "end", [80, 90]),
    }


def test_open_meteo_of_two_locations_needs_one_chosen(tmp_path):
    text = (
        "location_id,latitude,longitude,elevation,utc_offset_seconds\n0,52,13,38,0\n1,40,-74,5,-18000"
        "\n\nlocation_id,time,temperature_2m (°C)\n"
    ) + "".join(f"{n},2023-01-15T0{hour}:00,{n}\n" for n in (0, 1) for hour in (0, 1))
    with pytest.raises(InputError, match="location_id"):
        read(tmp_path, text)
    data = read(tmp_path, text, rows={"location_id": 1})
    assert (data.site, stamps(data.times)[0]) == (Site(40, -74, 5), "2023-01-15T05:00")
    assert meant(data)["outdoor.T"][2] == [1, 1]


def test_data_timezone_overrules_a_format(tmp_path):
    data = read(tmp_path, DWD + "1;1985071512;3;1;80;eor", data_timezone="Europe/Berlin")
    assert (stamps(data.times), data.notes) == (["1985-07-15T10:00"], [])
