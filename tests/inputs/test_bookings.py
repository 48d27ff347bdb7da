"""Rows with a start and an end: bookings, and series of intervals."""

from datetime import timedelta

import numpy as np
import pytest

from cosim import InputError
from readers import HOURS, occupancy, rate, said, written
from spelling import START


def at(hour):
    return str(START + timedelta(hours=hour))


def booked_hours(found, room=0):
    return np.flatnonzero(found.at(HOURS + 1800)[:, room]).tolist()


@pytest.mark.parametrize(
    ("header", "more"), [("", ()), (",Attendees", (3,)), (",Recurring", ("no",))]
)
def test_a_room_is_vacant_between_its_bookings(tmp_path, header, more):
    bookings = [
        ("a", 14, 16),
        ("b", 9, 10),
        ("a", 9, 13),
        ("a", 10, 11),
        ("a", 13, 14),
        ("b", 22, 26),
    ]
    rows = [(room, at(start), at(end), *more) for room, start, end in bookings]
    found = occupancy(written(tmp_path, f"Room,Start,End{header}", rows), ["a", "b"])
    assert (booked_hours(found), booked_hours(found, 1)) == (list(range(9, 16)), [9, 22, 23])


def test_one_rooms_calendar_need_not_name_it(tmp_path):
    path = written(
        tmp_path, "Subject,Start,End", [("Talk", at(9), at(10)), ("Review", at(15), at(17))]
    )
    found = occupancy(path, ["a"])
    assert booked_hours(found) == [9, 15, 16] and "names no room" in said(found)
    with pytest.raises(InputError, match="its bookings cover 2013-01-15 00:00 to 2013-01-16 00:00"):
        occupancy(path, ["a"], START + timedelta(days=365))


def test_a_cancelled_booking_is_refused_until_a_key_says_which_count(tmp_path):
    rows = [("a", at(9), at(10), "Confirmed"), ("a", at(15), at(17), "Cancelled")]
    path = written(tmp_path, "Room,Start,End,Status", rows)
    with pytest.raises(InputError, match=r'data.csv:3: .*rows = { "Status" = \["Confirmed"\] }'):
        occupancy(path, ["a"])
    assert booked_hours(occupancy(path, ["a"], rows={"Status": ["Confirmed"]})) == [9]


def test_a_booking_without_an_end_is_refused(tmp_path):
    rows = [("a", at(hour), at(hour + 1)) for hour in range(8)] + [("a", at(15), "")]
    with pytest.raises(InputError, match=r"data.csv:10: this booking has no end, or one before"):
        occupancy(written(tmp_path, "Room,Start,End", rows), ["a"])


def test_counts_over_intervals_are_a_series_with_gaps(tmp_path):
    def counts(hours):
        return written(tmp_path, "From,To,a", [(h, at(h + 1), int(h in (8, 9))) for h in hours])

    assert booked_hours(occupancy(counts(range(24)), ["a"])) == [8, 9]
    with pytest.raises(InputError, match=r"between 2013-01-15 12:00 and 2013-01-15 18:00"):
        occupancy(counts([*range(12), *range(18, 24)]), ["a"])


def test_a_price_holds_to_its_end_and_no_further(tmp_path):
    path = written(
        tmp_path, "From,To,price", [(0, at(7), 0.1), (7, at(19), 0.3), (23, at(31), 0.1)]
    )
    assert rate(path, hours=19).at(HOURS[[6, 7, 18]]).tolist() == [0.1, 0.3, 0.3]
    with pytest.raises(InputError, match=r"between 2013-01-15 19:00 and 2013-01-15 23:00"):
        rate(path)


def test_a_last_day_is_included(tmp_path):
    rows = [("2012-12-16", "2013-01-15", 0.1), ("2013-01-16", "2013-02-15", 0.3)]
    found = rate(written(tmp_path, "From,To,price", rows), hours=48)
    assert (found.at(np.array([23, 24]) * 3600).tolist(), said(found)) == ([0.1, 0.3], "")


def test_a_booking_may_have_a_duration_in_place_of_an_end(tmp_path):
    rows = [(9, "a", 120, 4), (15, "a", 60, 2)]
    path = written(tmp_path, "Start,Room,Duration (min),Attendees", rows)
    assert booked_hours(occupancy(path, ["a"])) == [9, 10, 15]
    with pytest.raises(InputError, match="Duration names no unit"):
        occupancy(written(tmp_path, "Start,Room,Duration,Attendees", rows), ["a"])


def test_a_log_that_never_shows_a_vacancy_is_noted(tmp_path):
    found = occupancy(written(tmp_path, "time,a", [(0, 2), (9, 4), (15, 3)]), ["a"])
    assert "never shows a as vacant" in said(found)


def test_a_misspelt_room_does_not_get_the_bookings_of_all(tmp_path):
    path = written(tmp_path, "Start,End,Room", [(9, at(10), 101), (11, at(13), 102)])
    assert booked_hours(occupancy(path, ["102"])) == [11, 12]
    with pytest.raises(InputError, match="there is no 103 under Room"):
        occupancy(path, ["103"])
