"""Sun, humidity and wind from files, and the site."""

import re
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pvlib import irradiance, solarposition

from cosim import InputError
from cosim.inputs.dataset import Site
from cosim.inputs.location import Location
from cosim.inputs.reading import Reading
from cosim.inputs.series import Window
from cosim.inputs.weather import Outdoor, read_weather
from readers import HOURS, said, weather, written
from spelling import START

VIENNA = Site(48.2, 16.4)


def with_keys(path, timezone="Europe/Vienna", start=START, hours=23, **keys):
    reading = Reading("weather", timezone=timezone)
    return read_weather(path, Window(start, hours * 3600, 0), reading, None, Outdoor(**keys))


def one_column(folder, header, value):
    return written(folder, f"time,T [degC],{header}", [(h, 3, value) for h in range(-1, 26)])


def zenith(start=START):
    times = pd.date_range(start, periods=24, freq="h", tz="Europe/Vienna")
    return solarposition.get_solarposition(times, 48.2, 16.4).zenith


def epw(folder, damage=lambda hour, cells: cells):
    """The sun of each hour is 10 W/m² times the hour that it ends."""
    lines = ["LOCATION,Here,,,,,43.0,-81.0,-5.0,278", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    for day in [(1, 14), (1, 15), (1, 16), (7, 14), (7, 15), (7, 16)]:
        for hour in range(1, 25):
            cells = [hour, -3, 80, 99000, 0, 0, 300, 10 * hour, 200, 50, 0, 0, 0, 0, 180, 4.5]
            lines.append(",".join(map(str, [1999, *day, hour, 60, "?", *damage(hour, cells)])))
    (folder / "site.epw").write_text("\n".join(lines))
    return folder / "site.epw"


def test_a_known_format_gives_every_signal_and_its_site(tmp_path):
    found = weather(epw(tmp_path))
    at_half_past_nine = {signal: found.at(9.5 * 3600, signal) for signal in found.values}
    assert list(at_half_past_nine.values()) == [9.5, 100, 200, 50, 0.8, 4.5]
    assert found.location == Location(43, -81, -5, elevation=278)


def test_a_typical_year_follows_the_buildings_summer_time(tmp_path):
    july = datetime(2020, 7, 15)
    found = weather(epw(tmp_path), july, timezone="America/Toronto")
    assert (found.at(10 * 3600), found.location.utc_offset) == (9, -4)


@pytest.mark.parametrize(
    ("bad", "cause"), [(9999, "no value between"), (-700, "not possible"), ("x", "is .x.")]
)
def test_a_damaged_column_is_absent_with_the_cause(tmp_path, bad, cause):
    def damage(hour, cells):
        return [*cells[:7], bad, *cells[8:]] if 5 < hour < 15 else cells

    path = epw(tmp_path, lambda hour, cells: [*damage(hour, cells)[:8], 9999, *cells[9:]])
    found = weather(path)
    assert found.at(9 * 3600) == 9 and "outdoor.ghi" not in found.values
    assert re.search(cause, found.absent["outdoor.ghi"]) and said(found) == ""


@pytest.mark.parametrize(
    ("header", "value", "signal", "right"),
    [
        ("GHI", 500, "ghi", 500),
        ("Solar Radiation (W/m²)", 500, "ghi", 500),
        ("Globalstrahlung [kW/m2]", 0.5, "ghi", 500),
        ("global radiation (J/cm2)", 180, "ghi", 500),
        ("direct_normal_irradiance", 500, "dni", 500),
        ("Diffuse (Wh/m2)", 500, "dhi", 500),
        ("Rel Hum (%)", 80, "RH", 0.8),
        ("humidity", 80, "RH", 0.8),
        ("RH", 0.8, "RH", 0.8),
        ("Wind Spd (km/h)", 36, "wind", 10),
        ("wind_speed_mph", 10, "wind", 4.4704),
        ("WindSpeed [knots]", 36, "wind", 18.52),
        ("wind speed (0.1 m/s)", 45, "wind", 4.5),
    ],
)
def test_a_table_gives_signals_by_their_headers(tmp_path, header, value, signal, right):
    found = weather(one_column(tmp_path, header, value))
    assert found.at(HOURS[12], f"outdoor.{signal}") == pytest.approx(right)


@pytest.mark.parametrize(
    "header", ["Clearsky GHI", "Indoor humidity", "Humidity ratio", "Wind gust (m/s)", "Wind speed"]
)
def test_a_look_alike_or_a_speed_without_a_unit_is_no_signal(tmp_path, header):
    assert list(weather(one_column(tmp_path, header, 40)).values) == ["outdoor.T"]


def test_keys_name_a_column_and_its_unit(tmp_path):
    path = one_column(tmp_path, "ch4", 36)
    found = with_keys(path, columns={"outdoor.wind": "ch4"}, units={"outdoor.wind": "km/h"})
    assert found.at(0, "outdoor.wind") == 10
    with pytest.raises(InputError, match=r"no column ch5.*weather\.columns\.wind"):
        with_keys(path, columns={"outdoor.wind": "ch5"})


def test_the_global_sun_alone_is_split_once_the_site_is_known(tmp_path):
    angle = zenith()
    ghi = (800 * np.cos(np.radians(angle))).clip(lower=0).round()
    path = written(tmp_path, "time,T [degC],GHI", [(h, 3, ghi.iloc[h]) for h in range(24)])
    assert "weather.latitude" in weather(path).absent["outdoor.dni"]
    found, right = with_keys(path, site=VIENNA), irradiance.erbs(ghi, angle, angle.index)
    for part in ("dni", "dhi"):
        assert found.at(HOURS, f"outdoor.{part}") == pytest.approx(right[part].to_numpy(), abs=3)
    assert "Erbs" in said(found) and "at night" not in said(found)
    assert "shines at night" in said(with_keys(path, "America/Denver", site=VIENNA))


@pytest.mark.parametrize("missing", ["ghi", "dni", "dhi"])
def test_two_parts_of_the_sun_give_the_third(tmp_path, missing):
    height = np.cos(np.radians(zenith().to_numpy())).clip(0)
    sun = {"dni": 600 * (height > 0.1), "dhi": 200 * height}
    sun["ghi"] = sun["dni"] * height + sun["dhi"]
    right = sun.pop(missing)
    rows = zip(range(24), [3] * 24, *sun.values(), strict=True)
    found = with_keys(written(tmp_path, f"time,T [degC],{','.join(sun)}", rows), site=VIENNA)
    assert found.at(HOURS, f"outdoor.{missing}") == pytest.approx(right, abs=2)


@pytest.mark.parametrize("first", [datetime(2013, 3, 30), datetime(2013, 10, 26)])
def test_the_site_gives_the_suns_height_across_a_change_of_the_clock(tmp_path, first):
    rows = [(str(first + timedelta(hours=hour)), 3) for hour in range(73)]
    path = written(tmp_path, "time,T [degC]", rows)
    location = with_keys(path, start=first, hours=72, site=VIENNA).location
    for day in (first, first + timedelta(days=2)):
        angle = zenith(day)
        height = location.sun_height(angle.index.tz_localize(None).to_numpy())
        assert np.degrees(np.arccos(height)) == pytest.approx(angle.to_numpy(), abs=0.02)
