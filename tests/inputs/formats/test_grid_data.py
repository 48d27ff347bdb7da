import pytest

from cosim.errors import InputError
from known_formats import meant, read, stamps, values

OLD = '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|XX"\n'
NEW = '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"\n'


def test_entsoe_keeps_both_passes_of_the_autumn_hour_and_drops_the_skipped_one(tmp_path):
    hours = [("27.03", 1, 10), ("27.03", 2, ""), ("27.03", 3, 30)]
    hours += [("30.10", 1, 1), ("30.10", 2, 2), ("30.10", 2, -3), ("30.10", 3, "n/e")]
    rows = [f'"{d}.2022 0{h}:00 - {d}.2022 0{h + 1}:00","{price}","EUR"' for d, h, price in hours]
    data = read(tmp_path, OLD + "\n".join(rows))
    assert [time[5:13] for time in stamps(data.times)] == (
        ["03-27T00", "03-27T01", "10-29T23", "10-30T00", "10-30T01", "10-30T02"]
    )
    assert stamps(data.ends)[2:5] == stamps(data.times)[3:]
    assert meant(data) == {"price": ("EUR/MWh", None, [10, 30, 1, 2, -3, None])}


def test_entsoe_quarter_hours_with_slashes_are_day_first(tmp_path):
    row = '"01/02/2025 00:45:00 - 01/02/2025 01:00:00","BZN|XX","Sequence {}","{}",""\n'
    text = NEW + row.format(1, 80) + row.format(2, 90)
    with pytest.raises(InputError, match="several of Sequence"):
        read(tmp_path, text)
    data = read(tmp_path, text, rows={"Sequence": "Sequence 2"})
    assert stamps([*data.times, *data.ends]) == ["2025-01-31T23:45", "2025-02-01T00:00"]
    assert meant(data) == {"price": ("EUR/MWh", None, [90])}


def test_electricity_maps_is_in_grams_and_utc(tmp_path):
    data = read(
        tmp_path,
        "Datetime (UTC),Zone Id,Carbon Intensity gCO₂eq/kWh (direct),"
        "Carbon Intensity gCO₂eq/kWh (LCA),Renewable Percentage\n"
        "2023-01-01 00:00:00,XX,150,200,70\n2023-01-01 01:00:00,XX,151,201,70\n",
    )
    assert (stamps(data.times)[0], str(data.zone), data.stamps) == (
        "2023-01-01T00:00",
        "UTC",
        "start",
    )
    assert [(c.unit, values(c)) for c in data.columns if c.meaning == "emissions"] == [
        ("g/kWh", [150, 151]),
        ("g/kWh", [200, 201]),
    ]
