"""Time zones, changes of the clock, and stamps that are for an interval."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from cosim import InputError
from cosim.inputs.rates import read_rate
from cosim.inputs.reading import Reading
from cosim.inputs.series import Window
from readers import HOURS, inferred, occupancy, rate, said, table, weather, written
from spelling import START

# The zone, and the moment in UTC at which its clocks go back.
AUTUMNS = [
    ("Europe/Berlin", datetime(2023, 10, 29, 1, tzinfo=UTC)),
    ("America/New_York", datetime(2023, 11, 5, 6, tzinfo=UTC)),
    ("America/Santiago", datetime(2023, 4, 2, 3, tzinfo=UTC)),  # at midnight
    ("Africa/Cairo", datetime(2023, 10, 26, 21, tzinfo=UTC)),  # at the end of a Thursday
    ("America/Sao_Paulo", datetime(2018, 2, 18, 2, tzinfo=UTC)),
]
FORMS = ["utc", "offsets", "bare", "bare with the key"]


def stamped(form, zone, moments):
    """Returns stamps in one of FORMS, and the keys that go with it."""
    local = [moment.astimezone(ZoneInfo(zone)) for moment in moments]
    shown = {"utc": moments, "offsets": local}.get(form) or [m.replace(tzinfo=None) for m in local]
    keys = {"timezone": zone} if form in ("utc", "bare with the key") else {}
    return [moment.isoformat() for moment in shown], keys


def clock(moment, zone):
    return moment.astimezone(ZoneInfo(zone)).replace(tzinfo=None)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("zone", "change"), AUTUMNS)
def test_a_change_in_the_repeated_hour_is_kept(tmp_path, zone, change, form):
    log = [(-900, 0), (-400, 1), (-393, 0), (-10, 1), (5, 0), (1500, 1)]
    stamps, keys = stamped(form, zone, [change + timedelta(minutes=m) for m, _ in log])
    path = written(tmp_path, "time,a", zip(stamps, (value for _, value in log), strict=True))
    found = occupancy(path, ["a"], clock(change - timedelta(hours=2), zone), 8, **keys)
    assert found.at(np.array([100, 115, 121, 400]) * 60)[:, 0].tolist() == [0, 1, 0, 0]
    assert "the first pass counts" in said(found)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("zone", "change"), AUTUMNS)
def test_a_series_keeps_the_first_pass_of_the_repeated_hour(tmp_path, zone, change, form):
    quarters = range(-12, 17)
    stamps, keys = stamped(form, zone, [change + timedelta(minutes=15 * q) for q in quarters])
    path = written(tmp_path, "time,price", zip(stamps, quarters, strict=True))
    found = rate(path, start=clock(change - timedelta(hours=2), zone), hours=4, **keys)
    assert found.at(np.arange(16) * 900).tolist() == [*range(-8, 0), *range(4, 12)]


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_the_hour_that_clocks_skip_is_no_gap(tmp_path, stamps):
    starts = [datetime(2023, 3, 25, 20, tzinfo=UTC) + timedelta(hours=h) for h in range(16)]
    shift = timedelta(hours=stamps == "end")
    rows = [((m + shift).isoformat(), clock(m, "Europe/Berlin").hour / 100) for m in starts]
    keys = {"timezone": "Europe/Berlin", "stamps": stamps, "max_gap": 60}
    found = rate(
        written(tmp_path, "time,price", rows), start=datetime(2023, 3, 26), hours=6, **keys
    )
    assert (found.at(HOURS[[0, 1, 3, 4]] + 1800) * 100).round().tolist() == [0, 1, 3, 4]
    assert said(found) == ""


def test_two_values_on_an_ordinary_night_are_refused(tmp_path):
    path = written(
        tmp_path, "time,price", [(0, 1), (1, 2), (1, 3), *((h, 1) for h in range(2, 24))]
    )
    with pytest.raises(InputError, match=r"data.csv:4: price has a second, different value"):
        rate(path)


def test_utc_is_noted_or_turned_into_the_zone_that_any_table_names(tmp_path):
    rows = [(f"{START + timedelta(hours=hour):%Y-%m-%dT%H:%M}Z", hour / 100) for hour in range(48)]
    path = written(tmp_path, "time,price", rows)
    as_written = rate(path)
    assert as_written.at(0) == 0 and "prices.electricity.timezone" in said(as_written)
    assert rate(path, timezone="America/Denver").at(0) == rate(path, timezone="UTC-7").at(0) == 0.07
    window = Window(START, 3600, 0, timezone="America/Denver")
    found = read_rate(path, window, Reading("prices.heat"), None)
    assert (found.at(0), inferred(found.origin)["timezone"]) == (0.07, "America/Denver")
    with pytest.raises(InputError, match=r"Denver is not a time zone.*electricity\.timezone"):
        rate(path, timezone="Denver")


def test_a_stamp_that_ends_its_interval_holds_back_to_the_one_before(tmp_path):
    ends = [*range(1, 13), *(12 + quarter / 4 for quarter in range(1, 49))]
    path = written(tmp_path, "time,u", [(end, end) for end in ends])
    times = np.array([0, 11.9, 12, 12.3, 23.9]) * 3600
    assert rate(path, hours=24, stamps="end").at(times).tolist() == [1, 12, 12.25, 12.5, 24]
    assert table(path, hold=True, stamps="end").at(times)[:, 0].tolist() == [1, 12, 12.25, 12.5, 24]


@pytest.mark.parametrize(("stamps", "lag"), [("instant", 0), ("start", 0.5), ("end", -0.5)])
def test_a_mean_is_placed_at_the_middle_of_its_interval(tmp_path, stamps, lag):
    path = written(tmp_path, "time,T [degC]", [(hour, hour) for hour in range(-2, 26)])
    assert weather(path, stamps=stamps).at(HOURS) == pytest.approx(np.arange(24) - lag)
    assert table(path, stamps=stamps).at(HOURS)[:, 0] == pytest.approx(np.arange(24) - lag)


def test_rooms_that_change_together_on_an_autumn_night_both_do(tmp_path):
    day = "2013-10-06 "
    log = [("00:00", 0, 0), ("02:06", 1, ""), ("02:06", "", 1), ("09:30", 0, 0)]
    path = written(tmp_path, "time,a,b", [(day + time, *flags) for time, *flags in log])
    assert occupancy(path, ["a", "b"], datetime(2013, 10, 6)).at(2.2 * 3600).all()
