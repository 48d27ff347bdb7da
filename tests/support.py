"""Helpers that several test modules share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter

from cosim.building.description import describe
from cosim.building.supervisor import supervisor_parameters, supervisor_structure
from cosim.components.takeover import Takeover
from cosim.controller import Declaration
from cosim.controllers.mpc.settings import Settings, Structure
from cosim.controllers.mpc.supervisor import Supervisor
from cosim.export.modelica.frontend import ModelSource, spot_package
from cosim.export.modelica_fmu import export_modelica, user_model
from cosim.master.loop import Master
from cosim.master.system import Column, System
from cosim.master.wiring import Wiring
from cosim.runs.cases import load_experiment

ROOT = Path(__file__).parent.parent
EXPERIMENTS = ROOT / "experiments"
DATA = Path(os.environ.get("COSIM_DATA", ROOT.parent / "shared" / "data")).absolute()
needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="the measured data is not part of the project; set COSIM_DATA"
)
VIENNA_AND_LONDON = {
    "weather.file": DATA / "weather/london_ontario.epw",
    "occupancy.file": DATA / "occupancy/vienna_2013.csv",
    "occupancy.columns": ["o1_1", "o1_2", "o1_3", "o3", "o4", "ki"],
}


def cli(*arguments, **options):
    command = [sys.executable, "-m", "cosim", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def settings_of(file, overrides):
    experiment = load_experiment(EXPERIMENTS / file, overrides)
    building, control = describe(experiment), experiment.control
    structure = supervisor_structure(building, control)
    given = supervisor_parameters(building, control, Takeover([]))
    values = {}
    for name, declared in vars(Supervisor(**structure)).items():
        if isinstance(declared, Declaration) and "." in name:
            if declared.shape:
                values[name] = np.array([given[f"{name}[{j + 1}]"] for j in range(*declared.shape)])
            else:
                values[name] = given[name]
    return Settings.from_values(TypeAdapter(Structure).validate_python(structure), values)


def spot_fmu(name, modifications=""):
    source = ModelSource(f"Spot.{name}", (spot_package(),), modifications)
    return export_modelica(source, name.rpartition(".")[2])


def export_text(folder, text):
    """The FMU of a model named M."""
    (folder / "M.mo").write_text(text)
    return export_modelica(user_model(folder / "M.mo", None), "M")


def simulate(components, step, ticks, units=None):
    """The master after the run, and a table of every signal."""
    names = [signal for component in components for signal in component.outputs]
    system = System(components, step, ticks, [Column(name, [name]) for name in names], units or {})
    blocks = [np.empty((0, len(names)))]
    with Master(system, Wiring(system), lambda _, rows: blocks.append(rows)) as master:
        master.advance(ticks)
        master.flush()
    return master, pd.DataFrame(np.vstack(blocks), columns=names)


def write_files(folder, files):
    """Writes texts to their paths within a folder, and makes the folders that they need."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
