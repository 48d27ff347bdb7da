import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import settings

import cosim
from cosim.export.openmodelica.program import find_omc
from support import EXPERIMENTS

pytest_plugins = ["required_tools"]

# A shell starts a background job with Ctrl-C ignored, and the tests of Ctrl-C need it.
signal.signal(signal.SIGINT, signal.default_int_handler)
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
def empty_working_directory(tmp_path_factory):
    """Leaves the checkout, of which every isolated FMU would get a copy."""
    with pytest.MonkeyPatch.context() as patch:
        folder = tmp_path_factory.mktemp("far") / "from/other/files"
        folder.mkdir(parents=True)
        patch.chdir(folder)
        yield


@pytest.fixture(scope="session", autouse=True)
def hidden_omc(tmp_path_factory):
    """Takes omc off the path, since `auto` would hand it every model that a test wants refused."""
    found, folders = find_omc(), os.environ["PATH"].split(os.pathsep)
    for number, folder in enumerate(folders):
        if shutil.which("omc", path=folder):
            folders[number] = str(tmp_path_factory.mktemp("bin"))
            for program in Path(folder).absolute().iterdir():
                if program.name != "omc":
                    Path(folders[number], program.name).symlink_to(program)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", os.pathsep.join(folders))
        patch.delenv("OPENMODELICAHOME", raising=False)
        patch.delenv("MODELICAPATH", raising=False)
        yield found


@pytest.fixture
def omc(hidden_omc, monkeypatch):
    """Puts omc back on the path."""
    if hidden_omc is None:
        pytest.skip("OpenModelica is not installed")
    monkeypatch.setenv("PATH", f"{os.environ['PATH']}{os.pathsep}{hidden_omc.program.parent}")
    return hidden_omc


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
