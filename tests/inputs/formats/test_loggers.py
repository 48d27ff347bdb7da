import pytest

from known_formats import read, stamps, values


@pytest.mark.parametrize(
    "header",
    [
        '"Plot Title: Roof"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 1, SEN S/N: 1)",'
        '"RH, % (LGR S/N: 1)","Host Connected (LGR S/N: 1)"',
        "#,Date-Time (EST),Temperature   (°F),RH   (%),Host Connected",
    ],
)
def test_hobo_gives_its_channels_without_the_events(tmp_path, header):
    rows = "1,01/15/2023 11:00:00 AM,37,50,\n2,01/15/2023 11:04:46 AM,,,Logged\n"
    data = read(tmp_path, f"{header}\n{rows}3,01/15/2023 01:00:00 PM,38,51,\n")
    assert (data.format, stamps(data.times)) == ("HOBO", ["2023-01-15T16:00", "2023-01-15T18:00"])
    assert [(c.unit, values(c)) for c in data.columns] == [("degF", [37, 38]), ("%", [50, 51])]


def test_home_assistant_states_may_be_unavailable(tmp_path):
    states = ["off", "unavailable", "on", "unknown"]
    rows = [f"binary_sensor.desk,{s},2023-01-15T0{n}:00:00.000Z" for n, s in enumerate(states)]
    data = read(tmp_path, "\n".join(["entity_id,state,last_changed", *rows]))
    columns = {column.name: column for column in data.columns}
    assert (data.format, stamps(data.times)[1]) == ("Home Assistant", "2023-01-15T01:00")
    assert values(columns["state"]) == [0, None, 1, None]
    assert set(columns["entity_id"].texts()) == {"binary_sensor.desk"}
