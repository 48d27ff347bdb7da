"""Tables as people save them: their stamps, headers, gaps and damage."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim import InputError
from readers import HOURS, hourly, in_one_folder, occupancy, weather
from spelling import START, Spelling, every, spellings
from support import DATA, needs_data

damages = st.tuples(
    st.integers(0, 9999),
    st.integers(0, 9),
    st.sampled_from([b"", b'"', b"\n", b",", b";", b"99", b"\xff", b"-", b":", b"e99"]),
)


@in_one_folder
@given(spellings, st.lists(damages, min_size=1, max_size=3))
@pytest.mark.slow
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


def test_what_is_ambiguous_is_refused_until_a_key_settles_it(tmp_path):
    path = hourly(tmp_path, [5] * 24, start=datetime(2013, 2, 1), stamp="day-first")
    with pytest.raises(InputError, match=r"no day is past the 12th.*weather\.date_order"):
        weather(path, datetime(2013, 2, 1))
    assert weather(path, datetime(2013, 1, 2), date_order="month-first").at(0) == 5
    path = hourly(tmp_path, [(5, 21)] * 24, ["Temp east", "Temp west"])
    with pytest.raises(InputError, match=r"Temp east, Temp west\. Set weather\.column"):
        weather(path)
    assert weather(path, column="temp EAST").at(0) == 5
    path = Spelling().write(
        tmp_path, ["room", "co2", "n"], [(START, "a", 400, 0), (START, "b", 900, 1)]
    )
    with pytest.raises(InputError, match=r"occupancy\.value_column"):
        occupancy(path, ["a"])
    assert occupancy(path, ["a", "b"], value_column="n").at(0).tolist() == [False, True]


def test_a_short_gap_and_a_held_forecast_are_reported(tmp_path):
    found = weather(hourly(tmp_path, [0, None, 4] + [7] * 21), lookahead=4 * 3600)
    assert found.at(np.array([1, 27]) * 3600).tolist() == [2, 7]
    assert "bridged" in found.origin.notes[0] and "hold its last value" in found.origin.notes[1]


@needs_data
def test_the_other_measured_files_open():
    assert -25 < weather(DATA / "weather/chicago.mos").at(HOURS).mean() < 10
    found = occupancy(DATA / "occupancy/mons_office_2015.txt", ["occupancy"], datetime(2015, 2, 3))
    assert found.at(HOURS[[3, 10]])[:, 0].tolist() == [False, True]


def test_a_row_of_units_belongs_to_the_header(tmp_path):
    (tmp_path / "t.csv").write_text("time,Temp,RH\n-,°F,%\n2013-01-15,50,1\n2013-01-16,50,1\n")
    assert weather(tmp_path / "t.csv").at(0) == 10


def test_a_name_matches_however_its_accents_are_stored(tmp_path):
    path = hourly(tmp_path, [1] * 24, ["Bu\u0308ro"])
    path.write_bytes(b"Exported by Zo\xeb\n" + path.read_bytes())
    assert occupancy(path, ["Büro"]).at(0)
