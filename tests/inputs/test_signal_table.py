"""Tables that drive a component's inputs."""

import re
from datetime import datetime

import openpyxl
import pytest

import cosim
import probe
from cosim.inspection import inspect_file
from spelling import STAMPS, Spelling, every


def run(folder, file="in.csv", overrides=None, duration="8h", **keys):
    settings = {"start": datetime(2013, 1, 15), "duration": duration, "step": "30min"}
    path = probe.experiment(folder, {"t": {"table": str(file), **keys}}, **settings)
    return cosim.run(path, folder / "out", overrides, overwrite=True)


def ramp(hours):
    return "".join(f"2013-01-15 {hour:02}:00,{2 * hour}\n" for hour in hours)


@pytest.mark.parametrize("stamp", STAMPS)
def test_dates_in_every_spelling_give_the_same_ramp(tmp_path, stamp):
    rows = every(60, [(2.0 * hour,) for hour in range(9)])
    file = Spelling(stamp=stamp, delimiter=";", title=True).write(tmp_path, ["u"], rows)
    assert list(run(tmp_path, file).timeseries["t.u"]) == list(range(16))


@pytest.mark.parametrize(
    ("header", "end"),
    [("time", 28800), ("t [s]", 28800), ("Time (h)", 8), ("time_min", 480), ("hour", 8)],
)
def test_the_time_is_in_the_unit_that_its_header_names(tmp_path, header, end):
    (tmp_path / "in.csv").write_text(f"Saved 2014-03-02\n{header},u\n0,0\n{end},16\n")
    assert list(run(tmp_path).timeseries["t.u"]) == list(range(16))
    section, _ = inspect_file(tmp_path / "in.csv", {})
    assert section.rows[0][:3] == ["u", "0 s", "28800 s"]


@pytest.mark.parametrize(("header", "end"), [("time", 28800), ("Time (h)", 8), ("time_min", 480)])
def test_a_column_named_time_need_not_be_the_first(tmp_path, header, end):
    (tmp_path / "in.csv").write_text(f"u,time_constant,{header}\n0,5,0\n16,5,{end}\n")
    assert list(run(tmp_path).timeseries["t.u"]) == list(range(16))


@pytest.mark.parametrize("footer", ["Total,72", "```"])
def test_a_stray_last_row_is_left_out_and_named(tmp_path, footer):
    (tmp_path / "in.csv").write_text(f"time,u\n{ramp(range(9))}{footer}\n")
    result = run(tmp_path)
    assert list(result.timeseries["t.u"]) == list(range(16))
    assert "line 11 has no time" in result.summary["warnings"][0]


def test_a_first_column_that_is_no_time_is_refused(tmp_path):
    (tmp_path / "in.csv").write_text("flow [m3/h],u\n0,0\n99999,16\n")
    with pytest.raises(cosim.InputError, match="should be a time in"):
        run(tmp_path)


@pytest.mark.parametrize("interpolation", ["linear", "hold"])
def test_a_long_gap_is_refused_and_a_short_one_reported(tmp_path, interpolation):
    (tmp_path / "in.csv").write_text("time,u\n" + ramp([0, 1, 2, 7, 8, 9, 10, 11]))
    with pytest.raises(cosim.InputError, match=r"in\.csv:4: u has no value between .*02:00 and"):
        run(tmp_path, interpolation=interpolation)
    result = run(tmp_path, interpolation=interpolation, max_gap="4h")
    assert result.timeseries["t.u"][9] == {"linear": 9, "hold": 4}[interpolation]
    assert "1 short gap was bridged" in result.summary["warnings"][0]


def test_empty_cells_are_a_gap_too(tmp_path):
    rows = (f"{hour},{'' if 1 < hour < 7 else hour}\n" for hour in range(9))
    (tmp_path / "in.csv").write_text("hours,u\n" + "".join(rows))
    with pytest.raises(cosim.InputError, match="no value between 3600 s and 25200 s"):
        run(tmp_path)


def test_uneven_rows_are_the_corners_of_a_curve(tmp_path):
    (tmp_path / "in.csv").write_text("time,u\n" + ramp([0, 1, 7, 9, 20]))
    result = run(tmp_path)
    assert (list(result.timeseries["t.u"]), result.summary["warnings"]) == (list(range(16)), [])


def test_times_in_utc_are_noted_or_turned_into_the_buildings(tmp_path):
    (tmp_path / "in.csv").write_text("time,u\n2013-01-14 23:00Z,-2\n2013-01-15 09:00Z,18\n")
    assert "components.t.timezone" in run(tmp_path).summary["warnings"][0]
    assert run(tmp_path, timezone="Europe/Vienna").timeseries["t.u"][0] == -2


def test_the_key_that_a_refusal_names_settles_it(tmp_path):
    book = openpyxl.Workbook()
    for value, sheet in enumerate([book.active, book.create_sheet("second")]):
        for row in (["time", "u"], ["01/02/2013", value], ["01/03/2013", value]):
            sheet.append(row)
    book.save(tmp_path / "in.xlsx")
    overrides = {"run.start": "2013-02-15"}
    for answer in ("second", "day-first"):
        with pytest.raises(cosim.InputError) as refusal:
            run(tmp_path, "in.xlsx", overrides)
        overrides[re.search(r"Set (\S+)\.$", str(refusal.value))[1]] = answer
    assert set(run(tmp_path, "in.xlsx", overrides).timeseries["t.u"]) == {1}


@pytest.mark.parametrize("start", [43200.5, 1673784000])
def test_with_a_start_time_numbers_that_look_like_dates_count(tmp_path, start):
    rows = "".join(f"{start + 30 * n},{n},2023,1,15\n" for n in range(61))
    (tmp_path / "in.csv").write_text("time,u,year,month,day\n" + rows)
    found = run(tmp_path, duration="30min", start_time=start).timeseries
    assert (found["t.u"][0], found["t.year"][0]) == (0, 2023)
