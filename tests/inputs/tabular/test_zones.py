"""The time zone that a table states, wherever it does."""

import pytest

from cosim import InputError
from readers import dataset, inferred, shown


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("time,T\n{} UTC,1", 12),
        ("time,T\n{} GMT+1,1", 11),
        ("time,T\n{}-05:00,1", 17),
        ("time,T\n{} EST,1", 17),
        ("time,T\n{} Europe/Vienna,1", 11),
        ("time,T\n{}+01:00[Europe/Vienna],1", 11),
        ("Datetime (UTC),T\n{},1", 12),
        ("datetime_utc,T\n{},1", 12),
        ("HourUTC,T\n{},1", 12),
        ('"Date Time, GMT-05:00",T\n{},1', 17),
        ("MTU (CET/CEST),T\n{},1", 11),
        ("Time (Eastern Standard Time),T\n{},1", 17),
        ("time,T\nUTC,degC\n{},1", 12),
        ("time,tz,T\n{},America/Denver,1", 19),
        ("All times are in UTC+2\ntime,T\n{},1", 10),
        ("# Time zone: Asia/Tokyo\ntime,T\n{},1", 3),
        ("Timezone,-7\ntime,T\n{},1", 19),
    ],
)
def test_a_stated_zone_is_believed(tmp_path, text, utc):
    data = dataset(tmp_path, text.format("2023-01-15 12:00"))
    assert shown(data.times) == [f"2023-01-15 {utc:02}:00"]
    assert shown(data.written) == ["2023-01-15 12:00"]
    assert "data_timezone" in inferred(data)


@pytest.mark.parametrize(
    "head", ["Export time: 2023-02-01 08:00 UTC\ntime", "Date/Time", "Site: WEST wing\nlocal time"]
)
def test_other_words_state_no_zone(tmp_path, head):
    assert dataset(tmp_path, f"{head},T\n2023-01-15 12:00,1\n").zone is None


def test_the_key_overrules_the_file(tmp_path):
    data = dataset(tmp_path, "time,T\n2023-01-15 12:00Z,1\n", data_timezone="UTC-5")
    assert shown(data.times) == ["2023-01-15 17:00"]
    assert "data.data_timezone overrules" in data.notes[0]


def test_an_abbreviation_of_several_zones_is_the_buildings_or_refused(tmp_path):
    text = "time,T\n2023-01-15 12:00 CST,1\n"
    assert shown(dataset(tmp_path, text, timezone="Asia/Shanghai").times) == ["2023-01-15 04:00"]
    with pytest.raises(InputError, match=r"several time zones\. Set data\.data_timezone"):
        dataset(tmp_path, text, timezone="Europe/Vienna")


def test_a_winter_name_includes_summer_unless_the_rows_deny_it(tmp_path):
    text, keys = "time (CET),T\n2023-07-01 12:00,1\n", {"timezone": "Europe/Vienna"}
    data = dataset(tmp_path, text, **keys)
    assert shown(data.times) == ["2023-07-01 10:00"] and "summer time" in data.notes[0]
    data = dataset(tmp_path, text + "2024-03-31 02:30,1\n", **keys)
    assert (shown(data.times)[0], data.notes) == ("2023-07-01 11:00", [])
    data = dataset(tmp_path, text.replace("CET", "LST"), **keys)
    assert shown(data.times) == ["2023-07-01 11:00"]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("written", "utc"),
    [
        ("01:00 02:00 02:00 03:00", "23:00 00:00 01:00 02:00"),
        ("01:00 01:00 02:00 02:00 02:00 02:00", "23:00 23:00 00:00 00:00 01:00 01:00"),
        ("01:10 02:50 02:05 03:30 04:00", "23:10 00:50 01:05 02:30 03:00"),
    ],
)
def test_the_order_of_rows_tells_a_repeated_hour_apart(tmp_path, written, utc, way):
    rows = "".join(f"2023-10-29 {time},1\n" for time in written.split()[::way])
    data = dataset(tmp_path, "time,T\n" + rows, data_timezone="Europe/Berlin")
    assert [time[11:] for time in shown(data.times)] == utc.split()[::way]


def test_of_utc_and_local_times_the_one_that_can_be_used_is_taken(tmp_path):
    text = "time (UTC),time (local),T\n2023-01-15 11:00,2023-01-15 12:00,1\n"
    assert inferred(dataset(tmp_path, text))["time_columns"] == "time (local)"
    assert inferred(dataset(tmp_path, text, timezone="CET"))["time_columns"] == "time (UTC)"
