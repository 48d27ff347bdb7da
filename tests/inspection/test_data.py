"""`cosim inspect` on a data file."""

from cosim.inspection import inspect_file
from readers import hourly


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
