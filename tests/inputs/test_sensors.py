"""Several sensors in one table, and the choice of the outdoor temperature's column."""

import pytest

from cosim import InputError
from readers import HOURS, inferred, occupancy, rate, said, table, weather, written


def two_sensors(folder, header, names, values=(4, 21), lag=0.5):
    rows = [(h + i * lag, names[i], values[i] + h / 100) for h in range(25) for i in (0, 1)]
    return written(folder, f"time,{header},value", rows)


@pytest.mark.parametrize("lag", [0, 0.5])
@pytest.mark.parametrize("header", ["sensor", "Point Name", "Messstelle"])
def test_two_sensors_are_never_merged_into_the_weather(tmp_path, header, lag):
    path = two_sensors(tmp_path, header, ["A7", "B2"], lag=lag)
    with pytest.raises(InputError, match=r"A7, B2.*weather\.(column|rows)"):
        weather(path)
    assert weather(path, column="A7").at(HOURS[10] + 1800) == pytest.approx(4.105)
    found = weather(two_sensors(tmp_path, header, ["outside_temp", "office_temp"], lag=lag))
    assert found.at(HOURS[10] + 1800) == pytest.approx(4.105)
    assert "that of outside_temp, and not office_temp" in said(found)


def test_each_sensor_has_the_unit_of_its_rows(tmp_path):
    kinds = [("outdoor_temperature", 50, "°F"), ("outdoor_humidity", 80, "%")]
    rows = [(hour, *kind) for hour in range(24) for kind in kinds]
    found = weather(written(tmp_path, "time,sensor,value,unit", rows))
    assert (found.at(0), found.at(0, "outdoor.RH")) == (10, 0.8)


@pytest.mark.parametrize("lag", [0, 0.5])
@pytest.mark.parametrize("read", [rate, table, lambda path: occupancy(path, ["value"])])
def test_no_other_kind_of_series_merges_sensors(tmp_path, read, lag):
    with pytest.raises(InputError, match=r'device tells several series apart: p, q.*rows = { "dev'):
        read(two_sensors(tmp_path, "device", "pq", (0, 1), lag))


def test_a_column_of_remarks_or_a_replaced_sensor_makes_no_second_series(tmp_path):
    rows = [(h, "old" if h < 9 else "new", ["snow", "fog"][h % 2], h) for h in range(24)]
    found = weather(written(tmp_path, "time,sensor,sky,T [degC]", rows))
    assert (found.at(HOURS).tolist(), said(found)) == (list(range(24)), "")
    bands = [(hour, "peak" if hour % 24 == 7 else "off-peak", 0.1) for hour in (0, 7, 22, 31, 46)]
    assert rate(written(tmp_path, "time,name,price", bands)).at(0) == 0.1


@pytest.mark.parametrize(
    ("outdoor", "other"),
    [
        ("Outdoor", "Office temp"),
        ("Outside air (°C)", "Temperature"),
        ("OAT", "Zone Temp"),
        ("Temp out", "Temp in"),
        ("Außentemperatur", "Raumtemperatur"),
        ("Temperature", "Room temperature"),
        ("Temperature in °C", "Outdoor humidity"),
        ("Temp", "Outdoor light"),
    ],
)
def test_the_outdoor_temperature_is_told_from_other_columns(tmp_path, outdoor, other):
    found = weather(written(tmp_path, f"time,{other},{outdoor}", [(h, 21, 4) for h in range(24)]))
    assert (found.at(0), inferred(found.origin)["column"]) == (4, outdoor)


@pytest.mark.parametrize(
    "header", ["Roof,Office temp", "Outdoor,Temp", "Outdoor temp,Outside temp"]
)
def test_two_plausible_temperatures_are_refused(tmp_path, header):
    with pytest.raises(InputError, match=r"could be any of.*weather\.column"):
        weather(written(tmp_path, f"time,{header}", [(h, 4, 21) for h in range(24)]))


def test_an_indoor_temperature_alone_is_noted(tmp_path):
    found = weather(written(tmp_path, "time,Office temp [degC]", [(h, 21) for h in range(24)]))
    assert "is taken for the outdoor temperature" in said(found)


@pytest.mark.parametrize(("header", "names"), [("id", [1, 2]), ("sensor", [1, 2]), ("who", "pq")])
def test_sensors_that_take_turns_are_found_by_their_values(tmp_path, header, names):
    rows = [(h + i / 2, names[i], (3, 21)[i], (80, 40)[i]) for h in range(24) for i in (0, 1)]
    path = written(tmp_path, f"time,{header},temp,rh", rows)
    with pytest.raises(InputError, match=rf"{header} tells several series apart"):
        weather(path)
    assert weather(path, rows={header: names[0]}).at(1800) == 3
    for found in (table(path), rate(path, column="temp")):
        assert f"under {header} are read as one series" in said(found)


@pytest.mark.parametrize(
    ("read", "units"),
    [(weather, ["°C", "°F"]), (rate, ["EUR/kWh", "EUR/MWh"]), (table, ["W", "kW"])],
)
def test_a_series_that_changes_its_unit_is_refused(tmp_path, read, units):
    path = written(tmp_path, "time,value,unit", [(h, 5, units[h > 6]) for h in range(24)])
    with pytest.raises(InputError, match=f"in several units: {units[0]}, {units[1]}"):
        read(path)


def test_the_course_of_the_day_is_not_taken_for_two_sensors(tmp_path):
    rows = [(hour, *[("night", 2), ("day", 9)][hour // 12 % 2]) for hour in range(0, 240, 12)]
    assert weather(written(tmp_path, "time,part,T", rows)).at(6 * 3600) == 5.5


def test_a_known_format_without_a_temperature_gives_none(tmp_path):
    rows = "".join(f"1;20130115{hour:02};10;3.5;20;eor\n" for hour in range(24))
    (tmp_path / "wind.txt").write_text("STATIONS_ID;MESS_DATUM;QN_3;F;D;eor\n" + rows)
    with pytest.raises(InputError, match="no temperature is named"):
        weather(tmp_path / "wind.txt")
