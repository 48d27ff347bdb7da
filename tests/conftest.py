import os

import pytest
from hypothesis import settings

import cosim
from support import EXPERIMENTS

pytest_plugins = ["required_tools"]

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Each property test is seeded by its own code, so one command draws the same examples each time.
# Hypothesis also draws constants from the modules imported so far, so another choice or order of
# tests can draw others. A property must therefore hold for all that its strategies can give.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, print_blob=True
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def fmu_cache(tmp_path_factory):
    """One new cache for all workers, so that every FMU under test is really built."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
        patch.setenv("COSIM_CACHE", str(shared / "cache"))
        yield


@pytest.fixture(scope="session", autouse=True)
def objections_file(tmp_path_factory):
    file = tmp_path_factory.mktemp("probe") / "objections.txt"
    file.touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PROBE_OBJECTIONS", str(file))
        yield file


@pytest.fixture(autouse=True)
def objections(objections_file):
    """Fails any test in which the probe saw FMI's rules broken, unless it takes the objections."""

    def take():
        lines = objections_file.read_text().splitlines()
        objections_file.write_text("")
        return lines

    yield take
    assert take() == []


@pytest.fixture
def run(tmp_path):
    """Runs a shipped experiment, or any file, for two morning hours unless told otherwise."""
    folders = (tmp_path / f"result{count}" for count in range(100))

    def run(file="s3.toml", overrides=None, **options):
        short = {"run.start": "2013-01-15T08:00", "run.duration": "2h", "control.baseline": "none"}
        return cosim.run(EXPERIMENTS / file, next(folders), short | (overrides or {}), **options)

    return run


@pytest.fixture
def constant(tmp_path):
    """Keys for steady weather, and rooms that are always in use (1) or never (0)."""

    def keys(outdoor, occupancy):
        lines = (f"2013-01-{day} 00:00,{outdoor},0,1\n" for day in (14, 15, 16, 17, 18, 19, 20, 21))
        (tmp_path / "still.csv").write_text("time,T,0,1\n" + "".join(lines))
        files = dict.fromkeys(("weather.file", "occupancy.file"), tmp_path / "still.csv")
        return files | {"occupancy.columns": list(occupancy)}

    return keys
