"""Dates and times in the forms that tables write them."""

import pytest

from cosim import InputError
from readers import dataset, inferred, shown

NOON = ["2023-01-15 12:00", "2023-01-15 13:00"]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("time", "20230115T120000", "20230115T130000"),
        ("time", "20230115:1200", "20230115:1300"),
        ("MESS_DATUM", "2023011512", "2023011513"),
        ("TIMESTAMP", "202301151200", "202301151300"),
        ("stamp", "20230115120000", "20230115130000"),
        ("date,time", "20230115,1200", "20230115,1300"),
        ("Year,Month,Day,Hour,Minute", "2023,1,15,12,0", "2023,1,15,13,0"),
        ("Jahr,Monat,Tag,Zeit", "2023,1,15,12:00", "2023,1,15,13:00"),
        ("YEAR,DOY,HR", "2023,15,12", "2023,15,13"),
        ("timestamp", "1673784000", "1673787600"),
        ("id,ts", "a,1673784000000", "a,1673787600000"),
        ("time", "1673784000000000000", "1673787600000000000"),
        ("Date,Time", "44941,12:00", "44941,13:00"),
        ("Date,Time", "44941,0.5", "44941,0.541666667"),
        ("Date", "44941.5", "44941.54167"),
        ("Date,Time", "2023-01-15,0.5", "2023-01-15,0.541666667"),
        ("time", "2023年1月15日 12:00", "2023年1月15日 13:00"),
        ("time", "15. 1. 2023 12.00", "15. 1. 2023 13.00"),
        ("time", "15. Januar 2023 12:00 Uhr", "15. Januar 2023 13:00 Uhr"),
        ("time", '"Sun, Jan 15, 2023 at 12 PM"', '"Sun, Jan 15, 2023 at 1 PM"'),
        ("time", "15JAN2023:12:00:00", "15JAN2023:13:00:00"),
        ("time (yy/mm/dd)", "23/01/15 12:00", "23/01/15 13:00"),
        ("Time,Date", "12:00,15.01.2023", "13:00,15.01.2023"),
    ],
)
def test_a_form_of_time_is_read(tmp_path, header, first, second):
    keys = {"stamps": "instant"} if "Minute" in header or "HR" in header else {}
    data = dataset(tmp_path, f"{header},T\n{first},3\n{second},4\n", **keys)
    assert shown(data.times) == NOON
    assert data.columns[-1].numbers().tolist() == [3, 4]


def test_keys_reach_a_form_that_is_not_known(tmp_path):
    text = "T,when,hour\n3,Sunday 015/2023,12h\n4,Sunday 015/2023,13h\n"
    with pytest.raises(InputError, match=r"data\.time_format"):
        dataset(tmp_path, text)
    data = dataset(tmp_path, text, time_columns=["when", "hour"], time_format="%A %j/%Y %Hh")
    assert (shown(data.times), [column.name for column in data.columns]) == (NOON, ["T"])
    with pytest.raises(InputError, match=r"f\.csv:2: 'Sunday 015/2023' is not a time like %Y"):
        dataset(tmp_path, text, time_columns=["when"], time_format="%Y")


def test_a_short_year_comes_first_where_only_so_the_days_follow_each_other(tmp_path):
    rows = [f"23/01/{day} {hour}:00,1\n" for day in (15, 16) for hour in (6, 12, 18)]
    data = dataset(tmp_path, "time,T\n" + "".join(rows))
    assert (shown(data.times)[-1], data.notes) == ("2023-01-16 18:00", [])
    assert inferred(data)["date_order"] == "year-first"
    data = dataset(tmp_path, "time,T\n" + "".join(rows[:3]))
    assert shown(data.times)[0] == "2015-01-23 06:00"
    assert "could be year-first; data.date_order" in data.notes[0]


def by_hour(header, hours, day="2023-01-15"):
    return f"Date,{header},price\n" + "".join(f"{day},{hour},1\n" for hour in hours)


@pytest.mark.parametrize(
    ("header", "hours", "first", "stamps"),
    [
        ("Hour", range(24), "00:00", None),
        ("Hour", range(1, 25), "01:00", "end"),
        ("Hour Ending", range(5, 9), "05:00", "end"),
        ("Hour Ending", ["05:00", "06:00"], "05:00", "end"),
        ("Hour", ["00-01", "01-02"], "00:00", "start"),
        ("Settlement Period", range(1, 49), "00:00", "start"),
    ],
)
def test_numbered_hours_say_which_end_they_stamp(tmp_path, header, hours, first, stamps):
    data = dataset(tmp_path, by_hour(header, hours))
    assert (shown(data.times)[0], data.stamps) == (f"2023-01-15 {first}", stamps)


def test_hours_that_could_count_from_zero_or_one_need_a_key(tmp_path):
    with pytest.raises(InputError, match=r"Set data\.stamps"):
        dataset(tmp_path, by_hour("Hour", range(5, 9)))
    assert dataset(tmp_path, by_hour("Hour", range(5, 9)), stamps="end").stamps == "end"


@pytest.mark.parametrize(
    ("day", "hours", "zone", "midnight"),
    [
        ("2023-10-29", range(1, 26), "Europe/Madrid", 22),
        ("2023-03-26", range(1, 24), "Europe/Madrid", 23),
        ("2023-11-05", [1, 2, 25, *range(3, 25)], "America/Los_Angeles", 7),
        ("2023-11-05", [1, 2, 2, *range(3, 25)], "America/Chicago", 5),
        ("2023-03-12", [1, 2, *range(4, 25)], "America/Chicago", 6),
    ],
)
def test_a_day_of_23_or_25_hours_is_even_in_utc(tmp_path, day, hours, zone, midnight):
    data = dataset(tmp_path, by_hour("Hour Ending", hours, day), data_timezone=zone)
    found = [int(time[11:13]) for time in shown(data.times)]
    assert found == [(midnight + n) % 24 for n in range(1, len(hours) + 1)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("MTU", "15.01.2023 {0}:00 - 15.01.2023 {1}:00"),
        ("period", "2023-01-15T{0}:00/2023-01-15T{1}:00"),
        ("Date,Time", "2023-01-15,{0}:00-{1}:00"),
        ("period", "2023-01-15 {0}:00 - {1}:00"),
        ("valid_to,valid_from", "2023-01-15 {1}:00,2023-01-15 {0}:00"),
        ("Datum,von,bis", "15.01.2023,{0}:00,{1}:00"),
        ("Start Date,Start Time,End Date,End Time", "1/15/2023,{0}:00,1/15/2023,{1}:00"),
    ],
)
def test_an_interval_has_a_start_and_an_end(tmp_path, header, row):
    data = dataset(tmp_path, f"{header},n\n{row.format(12, 13)},1\n{row.format(13, 14)},2\n")
    assert (shown(data.times), data.stamps) == (NOON, "start")
    assert shown(data.ends) == ["2023-01-15 13:00", "2023-01-15 14:00"]
    assert [column.name for column in data.columns] == ["n"]


def test_a_last_day_is_included_and_an_end_may_be_open(tmp_path):
    text = "from,to,price\n2023-01-01,2023-01-31,1\n2023-02-01,,2\n2023-03-01,2023-03-31,3\n"
    ends = [time[:10] for time in shown(dataset(tmp_path, text).ends)]
    assert ends == ["2023-02-01", "NaT", "2023-04-01"]
    assert dataset(tmp_path, text, end_column="").ends is None


def test_dates_without_a_year_are_a_typical_year(tmp_path):
    data = dataset(tmp_path, "time,T\n02/28 24:00,1\n03/01 01:00,2\n")
    assert shown(data.times) == ["2001-03-01 00:00", "2001-03-01 01:00"]
    assert data.is_typical_year


@pytest.mark.parametrize("start", [0, 43200, 20230115])
def test_a_components_seconds_are_not_taken_for_dates(tmp_path, start):
    data = dataset(tmp_path, f"time,u\n{start},1\n{start + 1},2\n", counted=True)
    assert data.elapsed.tolist() == [start, start + 1]


def test_an_end_that_is_not_the_rows_is_noted_but_a_damaged_booking_refused(tmp_path):
    rows = "".join(f"2023-01-15 {hour}:00,2022-12-31,1\n" for hour in range(3))
    data = dataset(tmp_path, "time,warranty end,T\n" + rows)
    assert data.ends is None and "data.end_column" in data.notes[0]
    with pytest.raises(InputError, match=r"f\.csv:2: this row ends before it starts"):
        dataset(tmp_path, "start,end,n\n" + rows)
