"""A small building for the real engine, and weather whose temperature is known at every hour."""

import itertools
import math
import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest
import tomli_w

import cosim
from cosim.energyplus.engine import engine_folders

HEADER = """LOCATION,Testville,-,-,-,0,45,15,1,100
DESIGN CONDITIONS,0
TYPICAL/EXTREME PERIODS,0
GROUND TEMPERATURES,0
HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0
COMMENTS 1,
COMMENTS 2,
DATA PERIODS,1,1,Data,Sunday,1/1,12/31
"""


def weather_row(day, hour):
    number = day.timetuple().tm_yday
    season = -math.cos(2 * math.pi * (number - 15) / 365)
    T = 12 + 14 * season - 4 * math.cos(2 * math.pi * (hour - 3) / 24) + 3 * math.sin(number * 1.3)
    height = max(math.sin(math.pi * (hour - 8.5) / 8), 0) if 8 < hour < 17 else 0
    direct, diffuse = 300 * height * (1 + math.sin(number * 2.1)), 90 * height
    sun = f"{direct * height * (0.65 + 0.25 * season) + diffuse:.0f},{direct:.0f},{diffuse:.0f}"
    return (
        f"2001,{day.month},{day.day},{hour},0,?,{T:.1f},{T - 10:.1f},50,100000,0,0,300,{sun},"
        "0,0,0,0,180,3,5,5,20,77777,9,999999999,0,0,0,88,0,0,0\n"
    )


@pytest.fixture(scope="session", autouse=True)
def engine():
    if not engine_folders():
        pytest.skip("EnergyPlus is not installed")


@pytest.fixture(scope="session")
def epw(tmp_path_factory):
    path = tmp_path_factory.mktemp("weather") / "site.epw"
    days = (date(2001, 1, 1) + timedelta(n) for n in range(365))
    path.write_text(HEADER + "".join(weather_row(d, h) for d in days for h in range(1, 25)))
    return path


@pytest.fixture(scope="session")
def pavilion():
    return Path(__file__).with_name("pavilion.idf")


@pytest.fixture
def variant(pavilion, tmp_path):
    """Writes the pavilion with each text replaced, and with more objects."""

    def write(replacements=None, more=""):
        path = Path(shutil.copy(pavilion, tmp_path))
        text = path.read_text()
        for old, new in (replacements or {}).items():
            assert old in text
            text = text.replace(old, new)
        path.write_text(text + more)
        return path

    return write


@pytest.fixture
def alone(pavilion, epw, tmp_path):
    """Writes an experiment with nothing but the model, for two winter days."""

    def write(outputs, inputs=None, run=None, **keys):
        table = {"energyplus": str(pavilion), "outputs": outputs, "inputs": inputs or {}} | keys
        document = {
            "run": {"start": "2013-01-14", "duration": "2d", "step": "10min"} | (run or {}),
            "weather": {"file": str(epw)},
            "components": {"model": table},
        }
        (tmp_path / "alone.toml").write_text(tomli_w.dumps(document))
        return tmp_path / "alone.toml"

    return write


@pytest.fixture
def simulate(alone, tmp_path):
    count = itertools.count()

    def run(*arguments, overrides=None, **keys):
        return cosim.run(alone(*arguments, **keys), tmp_path / f"out{next(count)}", overrides)

    return run
