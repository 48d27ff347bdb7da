"""Short ways to write a data file and to read it back, for the tests of cosim.inputs."""

import numpy as np
from hypothesis import HealthCheck, settings

from cosim.inputs.occupancy import OccupancyReading, read_occupancy
from cosim.inputs.reading import Reading
from cosim.inputs.series import Window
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
