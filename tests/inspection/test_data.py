"""`cosim inspect` on a data file."""

from cosim.inspection import inspect_file
from readers import hourly, written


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


def uses(path, **keys):
    """Returns the text on how a file would be used, and its inferences by key."""
    section = inspect_file(path, keys)[1]
    return section.text, {key: value for key, value, _ in section.rows}


def test_inspect_shows_each_inference_until_its_key_is_set(tmp_path):
    rows = [(f"2013-01-15T{hour:02}:00Z", -999 if hour == 5 else 250) for hour in range(24)]
    path = written(tmp_path, "time,Carbon (g/kWh)", rows)
    text, found = uses(path)
    assert text == "As emissions: Carbon (g/kWh), from 0.25 to 0.25 kg per kWh."
    assert {"timezone": "UTC", "missing": "-999", "unit": "g/kWh"}.items() <= found.items()
    text, found = uses(path, **{"emissions.heat.timezone": "Asia/Tokyo", "unit": "lb/MWh"})
    assert "from 0.113398" in text and not {"timezone", "unit"} & found.keys()


def test_inspect_shows_sensors_and_bookings_apart(tmp_path):
    rows = [
        (h, name, t) for h in range(9) for name, t in (("outdoor_temp", 4), ("office_temp", 21))
    ]
    path = written(tmp_path, "time,sensor,value", rows)
    assert [row[0] for row in inspect_file(path, {})[0].rows] == ["outdoor_temp", "office_temp"]
    assert len(inspect_file(path, {"rows.sensor": "office_temp"})[0].rows) == 1
    path = written(tmp_path, "Start,End,Room", [(9, "2013-01-15 10:00", "a")])
    assert uses(path)[0] == "As occupancy: a room can read a."


def test_a_word_in_one_column_does_not_stop_inspect(tmp_path):
    rows = [(hour, 3, "trace" if hour == 7 else hour) for hour in range(24)]
    temperature, rain = inspect_file(written(tmp_path, "time,Temp,Rain", rows), {})[0].rows
    assert temperature[4:6] == ["3", "3"] and "'trace' under Rain" in rain[1]
