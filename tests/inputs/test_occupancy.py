"""Occupancy from a user's file."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim import InputError
from readers import HOURS, in_one_folder, occupancy
from spelling import START, Spelling, every, spellings


@in_one_folder
@given(
    spellings,
    st.lists(st.tuples(st.booleans(), st.booleans()), min_size=24, max_size=24),
    st.sampled_from([(0, 1), ("FALSE", "true"), (0.25, 0.5), (0, 7), ("vacant", "Occupied")]),
    st.sampled_from([("desk a", "Büro"), ("101", "102")]),
    st.booleans(),
)
@pytest.mark.slow
def test_every_spelling_gives_the_same_occupancy(tmp_path, spelling, truth, words, rooms, long):
    header, rows = rooms, every(60, [[words[flag] for flag in row] for row in truth])
    if long:
        header = ["room", "present"]
        rows = [(moment, *pair) for moment, *row in rows for pair in zip(rooms, row, strict=True)]
    found = occupancy(spelling.write(tmp_path, header, rows), rooms)
    np.testing.assert_array_equal(found.at(HOURS[:-1] + 3599), truth[:-1])


@pytest.mark.parametrize("long", [False, True])
def test_a_log_of_changes_holds_each_value(tmp_path, long):
    wide = "time,a,b\n{0}00:00,0,0\n{0}08:12:40,1,\n{0}09:00,,1\n{0}09:05,,0\n{0}17:30,0,\n"
    changes = ["00:00,a,0", "00:00,b,0", "08:12:40,a,1", "09:00,b,1", "09:05,b,0", "17:30,a,0"]
    tall = "\n{0}".join(["time,room,x", *changes])
    (tmp_path / "log.csv").write_text((tall if long else wide).format("2013-01-15 "))
    found = occupancy(tmp_path / "log.csv", ["a", "b"], hours=24)
    times = np.array([8.2, 8.22, 9.05, 17.49, 23]) * 3600
    assert found.at(times).T.tolist() == [[0, 1, 1, 1, 0], [0, 0, 1, 0, 0]]


def test_a_log_with_even_rows_needs_saying(tmp_path):
    hours = [0, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]
    rows = [(START + timedelta(hours=hour), i % 2) for i, hour in enumerate(hours)]
    path = Spelling().write(tmp_path, ["a"], rows)
    with pytest.raises(InputError, match=r"occupancy\.log"):
        occupancy(path, ["a"], hours=18)
    assert occupancy(path, ["a"], log=True).at(HOURS[7:10])[:, 0].tolist() == [0, 1, 0]
