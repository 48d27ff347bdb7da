"""A zone made of copies of one room, against the zone that Modelica states, and a closed form."""

import shutil
import subprocess
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from cosim.errors import InputError
from cosim.export.compiler import find_compiler
from cosim.export.modelica.frontend import ModelSource, spot_package
from cosim.export.modelica_fmu import export_modelica, export_repeated

WALLS = [(1, 3), (3, 2)]
IN_MODELICA = "n=3, nWalls=2, wallFrom={1, 3}, wallTo={3, 2}"
VALUES = {"T_outdoor": 263.15, "G_wall[1]": 300, "G_wall[2]": 70, "Q_flow_spot[2]": 5000}
VALUES |= {"room[1].size": 0.5, "room[3].size": 2, "room[3].T_start": 290, "occupancy[1]": 1}
OWN_VALUES = {
    "Zone": {"T_supply": 303.15, "m_flow[3]": 0.1},
    "ThermostatZone": {"T_heat[1]": 296, "T_cool[2]": 295, "room[2].Q_flow_cool_max": 4500},
}


def repeated(name, count, walls, package=None):
    room = ModelSource(f"Spot.OneRoom.{name}", (package or spot_package(),))
    return export_repeated(room, name, count, walls)


def interface(fmu):
    description = fmpy.read_model_description(fmu)
    needs = {u.variable.name: {d.name for d in u.dependencies} for u in description.outputs}
    return {
        v.name: (v.causality, v.unit, v.start, v.min, v.max, needs.get(v.name))
        for v in description.modelVariables
        if v.causality in ("input", "output", "parameter")
    }


@pytest.mark.parametrize("name", OWN_VALUES)
def test_copies_of_a_room_are_the_zone(name):
    whole = export_modelica(ModelSource(f"Spot.{name}", (spot_package(),), IN_MODELICA), name)
    copies = repeated(name, 3, WALLS)
    assert validate_fmu(copies) == []
    assert interface(copies) == interface(whole)
    given = VALUES | OWN_VALUES[name]
    expected, result = (
        fmpy.simulate_fmu(fmu, stop_time=21600, output_interval=600, start_values=given)
        for fmu in (whole, copies)
    )
    for output in expected.dtype.names:
        assert result[output] == pytest.approx(expected[output], rel=1e-9)


@pytest.mark.parametrize(
    ("count", "capacity", "wall"), [(60, 2e6, 500), (60, 1e-2, 10), (8, 2e6, 1e12)]
)
def test_a_ring_of_rooms_matches_its_closed_form_however_stiff(count, capacity, wall):
    """A wave around the ring is an eigenvector, so it keeps its shape and decays."""
    rooms = range(1, count + 1)
    wave = np.cos(2 * np.pi * 3 * np.array(rooms) / count)
    given = {"T_outdoor": 280.0}
    for j in rooms:
        given |= {f"room[{j}].T_start": 290 + 5 * wave[j - 1], f"room[{j}].C": capacity}
        given[f"G_wall[{j}]"] = wall
    fmu = repeated("Zone", count, [(j, j % count + 1) for j in rooms])
    result = fmpy.simulate_fmu(fmu, stop_time=7200, output_interval=600, start_values=given)
    of_the_wave = 48 + 2 * wall * (1 - np.cos(2 * np.pi * 3 / count))
    time = result["time"] / capacity
    for j in rooms:
        expected = 280 + 10 * np.exp(-48 * time) + 5 * wave[j - 1] * np.exp(-of_the_wave * time)
        assert np.abs(result[f"T[{j}]"] - expected).max() < 1e-6


def test_a_parameter_out_of_range_is_named_with_its_room():
    messages = []
    with pytest.raises(FMICallException):
        fmpy.simulate_fmu(
            repeated("Zone", 3, WALLS),
            stop_time=60,
            start_values={"room[2].Q_flow_load": -1},
            logger=lambda *call: messages.append(call[-1].decode()),
        )
    assert messages == ["room[2].Q_flow_load is below its min of 0"]


def test_a_zone_whose_rooms_share_a_state_is_not_repeated(tmp_path):
    file = shutil.copytree(spot_package(), tmp_path / "Spot") / "Zone.mo"
    duct = "  Real duct(start=0, fixed=true);\nequation\n  der(duct) = sum(m_flow);\n"
    file.write_text(file.read_text().replace("equation\n", duct))
    with pytest.raises(InputError, match="its rooms share more than"):
        repeated("Zone", 3, [], file.parent)


def test_the_packed_sources_are_complete_and_clean(tmp_path):
    zipfile.ZipFile(repeated("ThermostatZone", 3, WALLS)).extractall(tmp_path)
    headers = Path(fmpy.__file__).parent / "c-code"
    command = [*find_compiler(), "-std=c99", "-Wall", "-Werror", f"-I{headers}", "-c", "fmi2.c"]
    done = subprocess.run(command, cwd=tmp_path / "sources", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
