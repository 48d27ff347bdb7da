"""`cosim doctor`: uses each part of the toolchain on a problem whose answer is known."""

import math
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from unittest.mock import patch

import tomli_w

from cosim import files
from cosim.cache import cache_folder
from cosim.energyplus.engine import engine_folders, find_engine, release
from cosim.energyplus.weather import mild_rows
from cosim.errors import RunError
from cosim.export.compiler import find_compiler
from cosim.export.libraries import installed_libraries
from cosim.export.modelica_fmu import export_modelica, user_model
from cosim.export.openmodelica.program import HOW_TO_INSTALL, find_omc
from cosim.export.python_fmu import python_fmus_run_here
from cosim.results.folder import Result
from cosim.runner import require_complete, run_experiment
from cosim.runs.cases import load_experiment

_DECAY = "model Decay output Real x(start=1, fixed=true); equation der(x) = -x; end Decay;"
_CLOCK = """
from cosim import Controller, Output

class Clock(Controller):
    x = Output("s")

    def step(self, time, length):
        self.x = time
"""
_IF_ABSENT = {"OpenModelica": f"optional, for all of Modelica and its libraries. {HOW_TO_INSTALL}"}
_LAMP = """
Building, yard; GlobalGeometryRules, UpperLeftCorner, Counterclockwise, World;
Timestep, 6; Schedule:Constant, on, , 1; Exterior:Lights, lamp, on, 100;
"""
_EPW = """LOCATION,Nowhere,-,-,-,0,45,0,0,0
DESIGN CONDITIONS,0
TYPICAL/EXTREME PERIODS,0
GROUND TEMPERATURES,0
HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0
COMMENTS 1,
COMMENTS 2,
DATA PERIODS,1,1,Data,Sunday,1/1,12/31"""
Finding = tuple[str, str, str]
"""The part, one of ok, FAILED and absent, and a detail."""


def examine() -> Iterator[Finding]:
    """Tries each part of the toolchain, and yields what was found."""
    solvers = {"ipopt": "casadi", "cyipopt": "cyipopt"}
    trials: list[tuple[str, bool, Callable[[Path], str]]] = [
        ("Modelica export and C compiler", True, _export),
        ("OpenModelica", bool(find_omc()), _openmodelica),
        ("FMPy, in a child process", True, partial(_simulate, backend="fmpy")),
        ("PyFMI", bool(find_spec("pyfmi")), partial(_simulate, backend="pyfmi")),
        ("EnergyPlus", bool(engine_folders()), _energyplus),
        ("PythonFMU", python_fmus_run_here(), _python_fmu),
        *(
            (
                f"solver {name}",
                name == "ipopt" or bool(find_spec(name)),
                partial(_plan, solver=name, package=package),
            )
            for name, package in solvers.items()
        ),
    ]
    yield _attempt("cache", _cache, cache_folder())
    # An empty cache, so that everything is really built.
    with (
        tempfile.TemporaryDirectory(prefix="cosim-") as folder,
        patch.dict(os.environ, COSIM_CACHE=folder),
    ):
        for name, installed, trial in trials:
            if installed:
                yield _attempt(name, trial, Path(folder))
            else:
                yield name, "absent", _IF_ABSENT.get(name, "optional")


def _attempt(name: str, trial: Callable[[Path], str], folder: Path) -> Finding:
    try:
        return name, "ok", trial(folder)
    except Exception as error:  # a broken library can raise anything
        return name, "FAILED", str(error) or repr(error)


def _cache(folder: Path) -> str:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=folder):
        return str(folder)


def _decay(folder: Path) -> Path:
    files.write_text(folder / "Decay.mo", _DECAY)
    return export_modelica(user_model(folder / "Decay.mo", None), "Decay")


def _export(folder: Path) -> str:
    _decay(folder)
    return f"rumoca {version('rumoca')}, {' '.join(find_compiler())}"


def _run(folder: Path, document: dict[str, Any]) -> Result:
    path = folder / "trial.toml"
    files.write_text(path, tomli_w.dumps(document))
    result = run_experiment(
        load_experiment(path), path, folder / "out", overwrite=True, report=False
    )
    require_complete(result)
    return result


def _expect(result: Result, signal: str, value: float) -> None:
    found = result.timeseries[signal].iloc[-1]
    if not math.isclose(found, value, rel_tol=1e-3):
        raise RunError(f"{signal} came out as {found:g}, and should be {value:g}.")


def _after_a_second(folder: Path, table: dict[str, str], value: float) -> None:
    document = {"run": {"duration": "1.5s", "step": "0.5s"}, "components": {"trial": table}}
    _expect(_run(folder, document), "trial.x", value)


def _simulate(folder: Path, backend: str) -> str:
    _after_a_second(folder, {"fmu": str(_decay(folder)), "backend": backend}, math.exp(-1))
    return f"{backend} {version(backend)}"


def _openmodelica(folder: Path) -> str:
    files.write_text(folder / "Decay.mo", _DECAY)
    _after_a_second(folder, {"modelica": "Decay.mo", "compiler": "openmodelica"}, math.exp(-1))
    omc = find_omc()
    assert omc is not None
    found = [f"{each.name} {each.version()}".strip() for each in installed_libraries()]
    libraries = ", ".join(found) or "none in MODELICAPATH or ~/.openmodelica/libraries"
    return f"omc {omc.version} at {omc.program}; libraries: {libraries}"


def _energyplus(folder: Path) -> str:
    """A lamp of 100 W has drawn 60 kJ after 10 minutes."""
    engine = find_engine()
    files.write_text(folder / "lamp.idf", f"Version, {release(engine.version)};{_LAMP}")
    files.write_text(folder / "mild.epw", "\n".join([_EPW, *mild_rows(leap=False), ""]))
    lamp = {"energyplus": "lamp.idf", "outputs": {"Electricity:Facility": "E"}}
    document = {
        "run": {"duration": "20min", "step": "10min"},
        "weather": {"file": "mild.epw"},
        "components": {"lamp": lamp},
    }
    _expect(_run(folder, document), "E", 60_000)
    return f"{engine.version} in {engine.folder}"


def _python_fmu(folder: Path) -> str:
    files.write_text(folder / "clock.py", _CLOCK)
    _after_a_second(folder, {"controller": "clock.py"}, 1)
    return f"pythonfmu {version('pythonfmu')}"


def _plan(folder: Path, solver: str, package: str) -> str:
    """The cheapest way to hold an empty room at 18 °C is just enough air at 30 °C."""
    files.write_text(folder / "still.csv", "time,T,room\n2013-01-15,-10,0\n2013-01-16,-10,0\n")
    document = {
        "run": {"duration": "10min", "initial_temperature": 18},
        "weather": {"file": "still.csv"},
        "occupancy": {"file": "still.csv"},
        "control": {"solver": solver, "horizon": "1h", "interface": "direct"},
        "physics": {"envelope": 0.05, "air_density": 1.2, "air_heat_capacity": 1},
        "zones": [{"name": "zone", "rooms": [{"name": "room"}]}],
    }
    _expect(_run(folder, document), "zone.flow", 0.05 * (18 + 10) / (1.2 * (30 - 18)))
    return f"{package} {version(package)}, pyomo {version('pyomo')}"
