"""The outdoor temperature from a user's file."""

from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim import InputError
from readers import HOURS, hourly, in_one_folder, weather
from spelling import every, spellings
from support import DATA, needs_data


@in_one_folder
@given(
    spellings,
    st.lists(st.integers(-300, 400), min_size=24, max_size=24),
    st.sampled_from([("Temp (°C)", 1, 0), ("Temp (°F)", 1.8, 32), ("T_out [K]", 1, 273.15)]),
)
@pytest.mark.slow
def test_every_spelling_gives_the_same_weather(tmp_path, spelling, tenths, unit):
    name, factor, offset = unit
    rows = every(60, [(55, round(value / 10 * factor + offset, 2)) for value in tenths])
    found = weather(spelling.write(tmp_path, ["Humidity", name], rows))
    assert found.at(HOURS).tolist() == [value / 10 for value in tenths]
    assert [note for note in found.origin.notes if "1252" not in note] == []


@pytest.mark.parametrize("name", ["Wind speed", "RH (%)", "Dew point"])
def test_another_quantity_is_not_taken_for_the_temperature(tmp_path, name):
    with pytest.raises(InputError, match=r"no temperature is named.*weather\.column"):
        weather(hourly(tmp_path, [3] * 24, [name]))
    assert weather(hourly(tmp_path, [(3, 7)] * 24, [name, "value"])).at(0) == 7


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (
            [5] * 6 + [None] * 5 + [5] * 13,
            r"data.csv:7: T has no value between 2013-01-15 05:00 and",
        ),
        ([5] * 10, r"data.csv:11: T covers .* but the run lasts"),
        ([5, 5, 85] + [5] * 21, r"data.csv:4: 85 °C is not a possible"),
        ([5, 5, "mild"] + [5] * 21, r"data.csv:4: 'mild' under T is not a number"),
    ],
)
def test_a_gap_or_a_bad_value_is_refused_with_its_line(tmp_path, values, message):
    with pytest.raises(InputError, match=message):
        weather(hourly(tmp_path, values))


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
