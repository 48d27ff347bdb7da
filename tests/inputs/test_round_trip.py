"""One series, written in random combinations of forms, comes back or is refused."""

import csv
import io
import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from cosim import InputError
from cosim.inputs.occupancy import OccupancyReading, read_occupancy
from cosim.inputs.rates import read_rate
from cosim.inputs.reading import Reading
from cosim.inputs.series import Window
from cosim.inputs.weather import read_weather

HOUR = timedelta(hours=1)
ZONES = ["Europe/Vienna", "America/New_York", "Asia/Tokyo"]
# Days of winter, summer, leap and new years, a doubtful order, and changes of the clock.
DAYS = ["2023-01-15", "2023-07-20", "2024-02-28", "2022-12-31", "2023-02-03", "2023-10-28"]
DAYS += ["2023-11-04", "2023-03-25"]
CODES = {
    "time": ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M %p", "%y/%m/%d %H:%M"],
    "stamp": ["%Y%m%d%H", "%Y%m%d:%H%M", "%d-%b-%Y %H:%M", "%d/%m/%y %H:%M"],
    "Date|Time": ["%d/%m/%Y|%H:%M", "%Y%m%d|%H%M"],
    "Date|Hour": ["%Y-%m-%d|%H"],
    "Year|Month|Day|Hour|Minute": ["%Y|%m|%d|%H|%M"],
}
# For each kind: its column's name, and units with the factor and the offset that give them.
KINDS = {
    "weather": (
        "Outdoor temp",
        [("°C", 1, 0), ("°F", 1.8, 32), ("K", 1, 273.15), ("0.1 °C", 10, 0)],
    ),
    "prices": ("Price", [("EUR/kWh", 1, 0), ("EUR/MWh", 1000, 0)]),
    "emissions": (
        "Carbon intensity",
        [("gCO2eq/kWh", 1000, 0), ("t/MWh", 1, 0), ("lb/MWh", 1000 / 0.45359237, 0)],
    ),
    "occupancy": ("office", [("", 1, 0)]),
}


@dataclass
class Table:
    titles: list
    header: list
    rows: list


def time_cells(choose, moments, zone, may_be_intervals):
    """Writes hours, given in UTC, for a building in `zone`."""
    forms = ["codes"] * 4 + ["offset", "name", "unix", "serial"]
    form = choose(forms + ["interval", "start and end", "hour ending"] * may_be_intervals)
    if form == "unix":
        scale = choose([1, 1000])
        return Table([], ["timestamp"], [[int(m.timestamp() * scale)] for m in moments])
    if form in ("offset", "name"):
        clock, code = choose([zone, UTC]), "%z" if form == "offset" else " %Z"
        return Table(
            [], ["time"], [[f"{m.astimezone(clock):%Y-%m-%d %H:%M{code}}"] for m in moments]
        )
    name, clock = choose([("", zone), ("UTC", UTC), ("UTC-05:00", timezone(-5 * HOUR))])
    shown = [m.astimezone(clock).replace(tzinfo=None) for m in moments]
    if form == "codes":
        names = choose(list(CODES))
        code = choose(CODES[names])
        header, rows = names.split("|"), [m.strftime(code).split("|") for m in shown]
    elif form == "serial":
        header = ["Date"]
        rows = [[round((m - datetime(1899, 12, 30)) / (24 * HOUR), 6)] for m in shown]
    elif form == "hour ending":
        header, rows = ["Date", "Hour Ending"], [[f"{m:%Y-%m-%d}", m.hour + 1] for m in shown]
    else:
        rows = [[f"{m:%d.%m.%Y %H:%M}", f"{m + HOUR:%d.%m.%Y %H:%M}"] for m in shown]
        header = ["Start", "End"]
        if form == "interval":
            header, rows = ["Period"], [[" - ".join(row)] for row in rows]
    if name and choose([True, False]):
        return Table([[f"Time zone: {name}"]], header, rows)
    header[0] += f" ({name})" if name else ""
    return Table([], header, rows)


def add_values(choose, table, kind, values):
    name, units = KINDS[kind]
    unit, factor, offset = choose(units)
    cells = [round(value * factor + offset, 5) for value in values]
    cells[3] = choose([cells[3], "", "unavailable", -999, 9999])  # before the run
    place = choose(["header", "title", "row", "column"]) if unit else None
    table.header.append(f"{name} ({unit})" if place == "header" else name)
    table.titles += [[f"Unit: {unit}"]] * (place == "title")
    table.header += ["unit"] * (place == "column")
    for row, cell in zip(table.rows, cells, strict=True):
        row += [cell, *[unit] * (place == "column")]
    if choose([True, False]):
        table.header.append("remark")
        for row in table.rows:
            row.append("")
        table.rows[9][-1] = 'checked,\n"twice"'
    table.rows = table.rows[:: choose([1, 1, -1])]
    if place == "row":
        table.rows.insert(0, [unit if cell == name else "" for cell in table.header])


def saved(choose, table):
    delimiter, mark = choose([(",", "."), (";", ","), ("\t", "."), ("\t", ",")])
    grouping, text = choose(["", ","]), io.StringIO()
    marks = str.maketrans(".,", ",.") if mark == "," else {}
    table.header[0] = choose(["", "", "#", "# "]) + table.header[0]
    rows = [
        [f"{c:{grouping}}".translate(marks) if isinstance(c, float) else c for c in row]
        for row in table.rows
    ]
    titles = choose([[], [["Exported", "2024-05-06"], []]]) + table.titles
    footer = choose([[], [["Total", *[""] * (len(table.header) - 2), "12"]]])
    csv.writer(text, delimiter=delimiter).writerows([*titles, table.header, *rows, *footer])
    return text.getvalue().encode(choose(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def read_back(path, kind, window, zone, times):
    if kind == "weather":
        return read_weather(path, window, Reading(kind, timezone=zone)).at(times)
    if kind == "occupancy":
        reading = OccupancyReading(kind, timezone=zone)
        return read_occupancy(path, window, reading, ["office"]).at(times)[:, 0]
    return read_rate(path, window, Reading(kind, timezone=zone), None).at(times)


def comes_back(path, kind, seed):
    """Returns False for a refusal, and fails on other values."""
    generator = random.Random(f"{kind} {seed}")
    choose, zone = generator.choice, ZoneInfo(generator.choice(ZONES))
    first = datetime.fromisoformat(choose(DAYS)).replace(tzinfo=zone).astimezone(UTC)
    moments = [first + hour * HOUR for hour in range(60)]
    low, high = {"weather": (-5, 12), "occupancy": (0, 1), "prices": (0.05, 1.5)}.get(
        kind, (0.1, 0.9)
    )
    values = [round(generator.uniform(low, high), 0 if kind == "occupancy" else 3) for _ in moments]
    table = time_cells(choose, moments, zone, kind != "weather")
    add_values(choose, table, kind, values)
    path.write_bytes(saved(choose, table))
    expected = {}  # of an hour that repeats, the first pass
    for moment, value in list(zip(moments, values, strict=True))[8:56]:
        expected.setdefault(moment.astimezone(zone).replace(tzinfo=None, fold=0), value)
    start = min(expected)
    times = np.array([(moment - start).total_seconds() for moment in expected])
    try:
        found = read_back(path, kind, Window(start, times[-1], 0), zone.key, times)
    except InputError as error:
        assert "date_order" in str(error), f"seed {seed}: {error}"
        return False
    assert found.astype(float) == pytest.approx(list(expected.values()), abs=1e-4), f"seed {seed}"
    return True


@pytest.mark.parametrize("kind", KINDS)
def test_a_series_comes_back_unless_its_dates_are_ambiguous(tmp_path, kind):
    assert sum(comes_back(tmp_path / "f.csv", kind, seed) for seed in range(80)) > 70
