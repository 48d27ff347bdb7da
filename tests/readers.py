"""Short ways to write a data file and to read it back, for the tests of cosim.inputs."""

from datetime import timedelta

import numpy as np
from hypothesis import HealthCheck, settings

from cosim.inputs.occupancy import OccupancyReading, read_occupancy
from cosim.inputs.rates import read_rate
from cosim.inputs.reading import Reading
from cosim.inputs.series import Window
from cosim.inputs.signal_table import read_signal_table
from cosim.inputs.tabular.content import read_content
from cosim.inputs.tabular.general import read_general
from cosim.inputs.weather import read_weather
from spelling import START, Spelling, every

HOURS = np.arange(24) * 3600.0
in_one_folder = settings(
    max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


def weather(path, start=START, hours=23, lookahead=0, column=None, **keys):
    return read_weather(
        path, Window(start, hours * 3600, lookahead), Reading("weather", **keys), column
    )


def occupancy(path, rooms, start=START, hours=23, **keys):
    return read_occupancy(
        path, Window(start, hours * 3600, 0), OccupancyReading("occupancy", **keys), rooms
    )


def hourly(folder, values, header=("T",), start=START, **spelling):
    rows = [value if isinstance(value, tuple) else (value,) for value in values]
    return Spelling(**spelling).write(folder, header, every(60, rows, start))


def dataset(folder, text, counted=False, **keys):
    """Reads a text, or bytes, with the general reader."""
    (folder / "f.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    reading = Reading("data", **keys)
    return read_general(read_content(folder / "f.csv", reading), reading, counted)


def shown(times):
    return [
        str(time).replace("T", " ") if not np.isnat(time) else "NaT"
        for time in times.astype("datetime64[m]")
    ]


def inferred(data):
    return {inference.key: inference.value for inference in data.inferences}


def rate(path, section="prices.electricity", start=START, hours=23, column=None, **keys):
    return read_rate(path, Window(start, hours * 3600, 0), Reading(section, **keys), column)


def table(path, start=START, hours=23, hold=False, **keys):
    return read_signal_table(path, Window(start, hours * 3600, 0), Reading("t", **keys), hold)


def written(folder, header, rows, name="data.csv"):
    """Writes rows as they are given. A number in first place counts hours from START."""
    lines = [
        ",".join(map(str, [START + timedelta(hours=t) if isinstance(t, int | float) else t, *rest]))
        for t, *rest in rows
    ]
    (folder / name).write_text("\n".join([header, *lines]) + "\n", encoding="utf-8")
    return folder / name


def said(found):
    """Returns all notes on a file as one text."""
    return "\n".join(found.origin.notes)
