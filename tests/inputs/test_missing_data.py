"""Codes and words for a missing value, and gaps beside a change of step."""

import numpy as np
import pytest

from cosim import InputError
from readers import HOURS, inferred, occupancy, rate, said, table, weather, written

LOADERS = {
    "weather": weather,
    "price": rate,
    "emissions": lambda path, **keys: rate(path, "emissions.heat", **keys),
    "occupancy": lambda path, **keys: occupancy(path, ["u"], **keys),
    "table": table,
}


@pytest.mark.parametrize("code", [-999, 9999, -9999, 999.9, -99.9, "unavailable"])
@pytest.mark.parametrize("kind", LOADERS)
def test_a_code_is_a_gap_in_any_kind_of_series(tmp_path, kind, code):
    path = written(tmp_path, "time,u", [(h, code if h == 5 else 0.25) for h in range(24)])
    found = LOADERS[kind](path)
    assert found.at(HOURS).ravel().tolist() == [False if kind == "occupancy" else 0.25] * 24
    assert "1 short gap was bridged" in said(found)
    assert code == "unavailable" or f"{code} under u is taken for a missing value" in said(found)


@pytest.mark.parametrize("kind", LOADERS)
def test_a_long_stretch_of_codes_is_refused(tmp_path, kind):
    path = written(tmp_path, "time,u", [(h, -999 if 4 < h < 12 else 0.25) for h in range(24)])
    with pytest.raises(InputError, match=r"data.csv:6: u has no value between"):
        LOADERS[kind](path)


def test_nines_among_values_of_their_size_are_values(tmp_path):
    path = written(tmp_path, "time,g/kWh", [(h, 999 if h == 5 else 700) for h in range(24)])
    found = rate(path, "emissions.heat")
    assert found.at(HOURS[5]) == 0.999 and "missing" not in inferred(found.origin)


def test_a_key_keeps_a_code(tmp_path):
    path = written(tmp_path, "time,EUR/MWh", [(h, 9999 if h == 5 else 80) for h in range(24)])
    assert (rate(path).at(HOURS[5]), rate(path, missing=[]).at(HOURS[5])) == (0.08, 9.999)


@pytest.mark.parametrize("hours", [range(24), [0, 1, 8, 18, 23]])
def test_a_table_keeps_9999_for_no_limit_with_a_note(tmp_path, hours):
    path = written(tmp_path, "time,limit", [(h, 40 if 8 <= h < 18 else 9999) for h in hours])
    found = table(path, hold=True)
    assert found.at(HOURS[[3, 9, 20]])[:, 0].tolist() == [9999, 40, 9999]
    assert "9999 under limit is taken as it stands" in said(found)


@pytest.mark.parametrize("word", ["unavailable", -999])
def test_a_log_has_a_gap_where_it_says_that_it_does_not_know(tmp_path, word):
    def log(back_at):
        rows = [(0, 0), (2.2, 1), (3, word), (back_at, 0), (15.1, 1), (15.5, ""), (22, 0)]
        return written(tmp_path, "time,a", rows)

    brief = occupancy(log(3.5), ["a"])
    assert brief.at(np.array([3.2, 4, 21]) * 3600)[:, 0].tolist() == [1, 0, 1]
    assert "1 short gap was bridged" in said(brief)
    with pytest.raises(InputError, match=r"no value between 2013-01-15 03:00 and 2013-01-15 12:00"):
        occupancy(log(12), ["a"])


def two_steps(folder, without=(0, 0)):
    """As many rows by the hour as by the quarter."""
    hours = [*range(-48, 0), *(quarter / 4 for quarter in range(97))][:120]
    rows = [(h, 0.25) for h in hours if not without[0] < h < without[1]]
    return written(folder, "time,u", rows)


@pytest.mark.parametrize("kind", LOADERS)
def test_a_change_of_step_is_no_gap_and_hides_none(tmp_path, kind):
    assert "gap" not in said(LOADERS[kind](two_steps(tmp_path), hours=17))
    assert "1 short gap" in said(LOADERS[kind](two_steps(tmp_path, (5, 6)), hours=17))
    with pytest.raises(InputError, match=r"between 2013-01-15 05:00 and 2013-01-15 11:00"):
        LOADERS[kind](two_steps(tmp_path, (5, 11)), hours=17)


def test_a_gap_in_the_fine_part_of_a_coarse_file_is_found(tmp_path):
    hours = [*range(-24 * 200, 0, 24), *range(7), *range(20, 30)]
    with pytest.raises(InputError, match=r"between 2013-01-15 06:00 and 2013-01-15 20:00"):
        weather(written(tmp_path, "time,T", [(hour, 3) for hour in hours]))


def test_a_much_coarser_stretch_is_refused_or_noted(tmp_path):
    def coarse_after(fine_rows):
        hours = [*range(-fine_rows, 0), *range(0, 120, 12)]
        return written(tmp_path, "time,price", [(hour, 0.2) for hour in hours])

    with pytest.raises(InputError, match=r"no value between.*electricity\.max_gap"):
        rate(coarse_after(100))
    assert "the step is 12 h" in said(rate(coarse_after(12)))


def test_a_long_wait_in_uneven_prices_is_noted(tmp_path):
    path = written(tmp_path, "time,price", [(h, 0.2) for h in (0, 0.2, 1, 1.5, 3, 3.1, 22)])
    assert "no gap in the 18.9 h after line 7" in said(rate(path))
    assert said(rate(path, log=True)) == ""


@pytest.mark.parametrize("code", [-999, 9999])
def test_a_code_is_found_among_large_values_of_either_sign(tmp_path, code):
    rows = [(h, code if h == 5 else 3000 - 140 * h) for h in range(24)]
    assert rate(written(tmp_path, "time,EUR/MWh", rows)).at(HOURS[5]) == 2.44
