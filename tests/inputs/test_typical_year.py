"""EPW, TMY3 and Modelica weather files."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from readers import HOURS, weather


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
