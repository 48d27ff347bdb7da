"""Weather and presence from files as people save them."""

import zipfile
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cosim import InputError
from cosim.inputs.presence import PresenceReading, read_presence
from cosim.inputs.series import Window
from cosim.inputs.tabular import source
from cosim.inputs.tabular.table import Reading
from cosim.inputs.weather import read_weather
from cosim.inspection import inspect_file
from spelling import START, Spelling, every, spellings
from support import DATA, needs_data

HOURS = np.arange(24) * 3600.0
in_one_folder = settings(
    max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture]
)

damages = st.tuples(
    st.integers(0, 9999),
    st.integers(0, 9),
    st.sampled_from([b"", b'"', b"\n", b",", b";", b"99", b"\xff", b"-", b":", b"e99"]),
)


def weather(path, start=START, hours=23, lookahead=0, column=None, **keys):
    return read_weather(
        path, Window(start, hours * 3600, lookahead), Reading("weather", **keys), column
    )


def presence(path, rooms, start=START, hours=23, **keys):
    return read_presence(
        path, Window(start, hours * 3600, 0), PresenceReading("occupancy", **keys), rooms
    )


def hourly(folder, values, header=("T",), start=START, **spelling):
    rows = [value if isinstance(value, tuple) else (value,) for value in values]
    return Spelling(**spelling).write(folder, header, every(60, rows, start))


@in_one_folder
@given(
    spellings,
    st.lists(st.integers(-300, 400), min_size=24, max_size=24),
    st.sampled_from([("Temp (°C)", 1, 0), ("Temp (°F)", 1.8, 32), ("T_out [K]", 1, 273.15)]),
)
def test_every_spelling_gives_the_same_weather(tmp_path, spelling, tenths, unit):
    name, factor, offset = unit
    rows = every(60, [(55, round(value / 10 * factor + offset, 2)) for value in tenths])
    found = weather(spelling.write(tmp_path, ["Humidity", name], rows))
    assert found.at(HOURS).tolist() == [value / 10 for value in tenths]
    assert found.origin.notes == []


@in_one_folder
@given(
    spellings,
    st.lists(st.tuples(st.booleans(), st.booleans()), min_size=24, max_size=24),
    st.sampled_from([(0, 1), ("FALSE", "true"), (0.25, 0.5), (0, 7), ("vacant", "Occupied")]),
    st.sampled_from([("desk a", "Büro"), ("101", "102")]),
    st.booleans(),
)
def test_every_spelling_gives_the_same_presence(tmp_path, spelling, truth, words, rooms, long):
    header, rows = rooms, every(60, [[words[flag] for flag in row] for row in truth])
    if long:
        header = ["room", "present"]
        rows = [(moment, *pair) for moment, *row in rows for pair in zip(rooms, row, strict=True)]
    found = presence(spelling.write(tmp_path, header, rows), rooms)
    np.testing.assert_array_equal(found.at(HOURS[:-1] + 3599), truth[:-1])


@in_one_folder
@given(spellings, st.lists(damages, min_size=1, max_size=3))
def test_a_damaged_file_is_read_or_refused_and_never_a_crash(tmp_path, spelling, damages):
    path = spelling.write(tmp_path, ["T"], every(60, [(1.5,)] * 24))
    content = bytearray(path.read_bytes())
    for offset, length, instead in damages:
        place = offset % len(content)
        content[place : place + length] = instead
    path.write_bytes(content)
    try:
        assert np.isfinite(weather(path).at(HOURS)).all()
    except InputError as error:
        assert path.name in str(error)


@pytest.mark.parametrize("long", [False, True])
def test_a_log_of_changes_holds_each_value(tmp_path, long):
    wide = "time,a,b\n{0}00:00,0,0\n{0}08:12:40,1,\n{0}09:00,,1\n{0}09:05,,0\n{0}17:30,0,\n"
    changes = ["00:00,a,0", "00:00,b,0", "08:12:40,a,1", "09:00,b,1", "09:05,b,0", "17:30,a,0"]
    tall = "\n{0}".join(["time,room,x", *changes])
    (tmp_path / "log.csv").write_text((tall if long else wide).format("2013-01-15 "))
    found = presence(tmp_path / "log.csv", ["a", "b"], hours=24)
    times = np.array([8.2, 8.22, 9.05, 17.49, 23]) * 3600
    assert found.at(times).T.tolist() == [[0, 1, 1, 1, 0], [0, 0, 1, 0, 0]]


@pytest.mark.parametrize("name", ["Wind speed", "RH (%)", "Dew point"])
def test_another_quantity_is_not_taken_for_the_temperature(tmp_path, name):
    with pytest.raises(InputError, match=r"no temperature is named.*weather\.column"):
        weather(hourly(tmp_path, [3] * 24, [name]))
    assert weather(hourly(tmp_path, [(3, 7)] * 24, [name, "value"])).at(0) == 7


def test_a_log_with_even_rows_needs_saying(tmp_path):
    hours = [0, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]
    rows = [(START + timedelta(hours=hour), i % 2) for i, hour in enumerate(hours)]
    path = Spelling().write(tmp_path, ["a"], rows)
    with pytest.raises(InputError, match=r"occupancy\.log"):
        presence(path, ["a"], hours=18)
    assert presence(path, ["a"], log=True).at(HOURS[7:10])[:, 0].tolist() == [0, 1, 0]


@pytest.mark.parametrize("day", [datetime(2013, 3, 31), datetime(2013, 10, 27)])
def test_utc_and_local_stamps_agree_across_a_clock_change(tmp_path, day):
    zone = ZoneInfo("Europe/Vienna")
    moments = [day.replace(tzinfo=UTC) + timedelta(hours=hour) for hour in range(-3, 26)]
    found = []
    for shown, keys in ((UTC, {"timezone": "Europe/Vienna"}), (zone, {})):
        lines = (f"{m.astimezone(shown).isoformat()},{m.astimezone(zone).hour}\n" for m in moments)
        (tmp_path / "t.csv").write_text("time,T\n" + "".join(lines))
        found.append(weather(tmp_path / "t.csv", day, **keys).at(HOURS).tolist())
    assert found[0] == found[1] == list(range(24))


def typical_year(folder, kind, missing=()):
    """Each temperature is a tenth of the day of the month, plus the hour at which it is read."""
    lines = []
    for index in range(8760):
        begins = datetime(2001, 1, 1) + timedelta(hours=index)
        month, day, hour = begins.month, begins.day, begins.hour + 1
        value = (
            {"epw": 99.9, "mos": 99.9, "tmy3": -9900}[kind] if index in missing else day / 10 + hour
        )
        lines.append(
            {
                "epw": f"{1990 + month},{month},{day},{hour},0,?9,{value},-3,80",
                "mos": f"{(index + 1) * 3600.0}\t{value}\t-3",
                "tmy3": f"{month:02}/{day:02}/{1990 + month},{hour:02}:00,0,{value}",
            }[kind]
        )
    head = {
        "epw": "LOCATION,Here\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
        "mos": "#1\ndouble tab1(8760,3)\n#C1 Time",
        "tmy3": "1,Here\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),Dry-bulb (C)",
    }[kind]
    (folder / f"year.{kind}").write_text("\n".join([head, *lines]))
    return folder / f"year.{kind}"


@pytest.mark.parametrize("kind", ["epw", "mos", "tmy3"])
def test_a_typical_year_fits_any_year(tmp_path, kind):
    path = typical_year(tmp_path, kind, missing=[14 * 24 + 4])
    usual = weather(path, datetime(2031, 1, 15))
    assert usual.at(HOURS[[0, 1, 5]]).tolist() == pytest.approx([25.4, 2.5, 6.5])
    assert "1 short gap was bridged" in usual.origin.notes[0]
    leap = weather(path, datetime(2016, 2, 29), hours=48)
    assert leap.at(np.array([3, 27]) * 3600).tolist() == pytest.approx([5.8, 3.1])
    assert "no 29 February" in leap.origin.notes[0]
    new_year = weather(path, datetime(2013, 12, 31, 23), hours=3)
    assert new_year.at(HOURS[:3]).tolist() == pytest.approx([26.1, 27.1, 1.1])


def test_what_is_ambiguous_is_refused_until_a_key_settles_it(tmp_path):
    path = hourly(tmp_path, [5] * 24, start=datetime(2013, 2, 1), stamp="day-first")
    with pytest.raises(InputError, match=r"no day is past the 12th.*weather\.date_order"):
        weather(path, datetime(2013, 2, 1))
    assert weather(path, datetime(2013, 1, 2), date_order="month-first").at(0) == 5
    path = hourly(tmp_path, [(5, 21)] * 24, ["Temp out", "Temp in"])
    with pytest.raises(InputError, match=r"Temp out, Temp in\. Set weather\.column"):
        weather(path)
    assert weather(path, column="temp OUT").at(0) == 5
    path = Spelling().write(
        tmp_path, ["room", "co2", "n"], [(START, "a", 400, 0), (START, "b", 900, 1)]
    )
    with pytest.raises(InputError, match=r"occupancy\.value_column"):
        presence(path, ["a"])
    assert presence(path, ["a", "b"], value_column="n").at(0).tolist() == [False, True]


def test_two_sheets_of_data_need_a_choice(tmp_path):
    book = openpyxl.load_workbook(path := hourly(tmp_path, [5] * 24, workbook=True))
    book.copy_worksheet(book.active)["B2"] = 7
    book.save(path)
    with pytest.raises(InputError, match=r"Set weather\.sheet"):
        weather(path)
    assert weather(path, sheet="Sheet Copy").at(0) == 7


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            [5] * 6 + [None] * 5 + [5] * 13,
            r"data.csv:7: T has no value between 2013-01-15 05:00 and",
        ),
        ([5] * 10, r"data.csv:11: T covers .* but the run lasts"),
        ([5, 5, 999] + [5] * 21, r"data.csv:4: 999 °C is not a possible"),
        ([5, 5, "mild"] + [5] * 21, r"data.csv:4: 'mild' under T is not a number"),
    ],
)
def test_nothing_is_guessed(tmp_path, values, message):
    with pytest.raises(InputError, match=message):
        weather(hourly(tmp_path, values))


def test_a_short_gap_and_a_held_forecast_are_reported(tmp_path):
    found = weather(hourly(tmp_path, [0, None, 4] + [7] * 21), lookahead=4 * 3600)
    assert found.at(np.array([1, 27]) * 3600).tolist() == [2, 7]
    assert "bridged" in found.origin.notes[0] and "hold its last value" in found.origin.notes[1]


def test_files_past_the_limit_are_refused_unread(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(source.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 1024 MiB"):
        weather(tmp_path / "huge.csv")
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**21))
    with pytest.raises(InputError, match="unpacks to more than"):
        weather(tmp_path / "bomb.xlsx")


def test_inspect_shows_how_a_file_is_understood(tmp_path):
    path = hourly(
        tmp_path, [50, None, None] + [59] * 21, ["Temp (°F)"], stamp="american", title=True
    )
    table, use = inspect_file(path, {})
    assert "24 rows from line 4, month-first dates" in table.text
    assert table.rows == [
        [
            "Temp (°F)",
            "2013-01-15 00:00",
            "2013-01-15 23:00",
            "1h",
            "50",
            "59",
            "1",
            "2h after line 4",
        ]
    ]
    assert "Temp (°F), in degF" in use.text


@needs_data
@pytest.mark.parametrize(
    ("name", "start", "first"),
    [
        ("weather/eccc_kitchener_waterloo_2016-01.csv", datetime(2016, 1, 1), -1.7),
        ("authors/Tempwinter1.csv", datetime(2016, 1, 1), -14.285),
    ],
)
def test_measured_weather_opens(name, start, first):
    assert weather(DATA / name, start).at(0) == first


@needs_data
def test_a_month_with_three_days_of_values_ends_there():
    july = DATA / "weather/eccc_kitchener_waterloo_2016-07.csv"
    assert 5 < weather(july, datetime(2016, 7, 2)).at(HOURS).mean() < 30
    with pytest.raises(InputError, match="covers 2016-07-01 00:00 to 2016-07-0"):
        weather(july, datetime(2016, 7, 15))


@needs_data
def test_the_other_measured_files_open():
    assert -25 < weather(DATA / "weather/chicago.mos").at(HOURS).mean() < 10
    found = presence(DATA / "occupancy/mons_office_2015.txt", ["occupancy"], datetime(2015, 2, 3))
    assert found.at(HOURS[[3, 10]])[:, 0].tolist() == [False, True]


def test_a_row_of_units_belongs_to_the_header(tmp_path):
    (tmp_path / "t.csv").write_text("time,Temp,RH\n-,°F,%\n2013-01-15,50,1\n2013-01-16,50,1\n")
    assert weather(tmp_path / "t.csv").at(0) == 10


def test_a_name_matches_however_its_accents_are_stored(tmp_path):
    path = hourly(tmp_path, [1] * 24, ["Bu\u0308ro"])
    path.write_bytes(b"Exported by Zo\xeb\n" + path.read_bytes())
    assert presence(path, ["Büro"]).at(0)
