"""The plant's FMUs, against closed forms, an energy balance and another master."""

import subprocess
import zipfile
from contextlib import ExitStack
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from cosim.export.compiler import find_compiler
from cosim.fmi.backends import in_process
from cosim.fmi.package import Package
from cosim.master.system import Component
from support import ROOT, simulate, spot_fmu

DAY = 86400
CASES = sorted(path.stem for path in (ROOT / "modelica/Spot/Validation").glob("[A-Z]*.mo"))


@pytest.mark.parametrize("case", CASES)
def test_each_validation_case_holds_for_a_day(case):
    fmu = spot_fmu(f"Validation.{case}")
    assert validate_fmu(fmu) == []
    result = fmpy.simulate_fmu(fmu, stop_time=DAY, output_interval=30)
    assert result["time"][-1] == DAY
    assert np.abs(result["deviation"]).max() < (1e-3 if case == "AirHandlerLoads" else 1e-6)


@pytest.mark.parametrize("capacity", [2e6, 1e3, 1e-3])
def test_a_room_matches_its_closed_form_however_stiff(capacity):
    given = {"T_outdoor": 263.15, "T_supply": 303.15, "m_flow[1]": 0.1, "occupancy[1]": 1}
    result = fmpy.simulate_fmu(
        spot_fmu("Zone"),
        stop_time=DAY,
        output_interval=30,
        start_values=given | {"room[1].C": capacity},
    )
    settled = (48 * 263.15 + 100 * 303.15 + 200) / 148
    expected = settled + (294.15 - settled) * np.exp(-148 / capacity * result["time"])
    assert np.abs(result["T[1]"] - expected).max() < 1e-6


@pytest.mark.parametrize("capacity", [0, -1])
def test_an_impossible_capacity_is_an_error(capacity):
    with pytest.raises(FMICallException):
        fmpy.simulate_fmu(spot_fmu("Zone"), stop_time=60, start_values={"room[1].C": capacity})


def test_a_saved_state_repeats_the_run(tmp_path):
    path = spot_fmu("SpotRegion")
    description = fmpy.read_model_description(path)
    reference = {v.name: [v.valueReference] for v in description.modelVariables}
    fmu = fmpy.instantiate_fmu(fmpy.extract(path, tmp_path), description)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    fmu.setReal(reference["heater"], [1])
    fmu.doStep(0, 600)
    saved = fmu.serializeFMUstate(fmu.getFMUstate())
    fmu.doStep(600, 600)
    first = fmu.getReal(reference["dT"])
    fmu.setReal(reference["heater"], [0])
    fmu.doStep(1200, 600)
    fmu.setFMUstate(fmu.deSerializeFMUstate(saved))
    fmu.doStep(600, 600)
    assert fmu.getReal(reference["dT"]) == first
    assert first[0] == pytest.approx(700 / 142.5 * (1 - np.exp(-1200 * 142.5 / 2e5)))
    fmu.freeInstance()


def test_the_packed_sources_are_complete_and_clean(tmp_path):
    zipfile.ZipFile(spot_fmu("AirHandler")).extractall(tmp_path)
    headers = Path(fmpy.__file__).parent / "c-code"
    command = [*find_compiler(), "-std=c99", "-Wall", "-Werror", f"-I{headers}", "-c", "fmi2.c"]
    done = subprocess.run(command, cwd=tmp_path / "sources", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert b"fmi2DoStep" in (tmp_path / "sources/fmi2.o").read_bytes()


@pytest.mark.slow
def test_coupled_fmus_conserve_energy(run):
    walls = [{"between": ["office1", "office2"], "conductance": 0.05}]
    settings = {"run.start": "2013-01-15", "run.duration": "24h", "physics.desk_gain": 0.5}
    result = run(overrides=settings | {"zones.offices.walls": walls})
    table, step = result.timeseries, 30
    now, then = table[:-1].reset_index(), table[1:].reset_index()
    stored = gained = 0
    for room in result.summary["rooms"]:
        size = 2 if room == "boardroom" else 1
        T = (now[f"{room}.T"] + then[f"{room}.T"]) / 2
        gained += (
            step
            * (
                size * 0.048 * (now["outdoor.T"] - T)
                + now[f"{room}.mass_flow"] * (now["ahu.T_supply"] - T)
                + size * 0.2 * now[f"{room}.occupancy"]
            ).sum()
        )
        stored += size * 2000 * (table[f"{room}.T"].iloc[-1] - 21)
        if size == 1:
            stored += 200 * (table[f"{room}.T_desk"] - table[f"{room}.T"]).iloc[-1]
    heaters = step * now["power.spot_heater"].sum()
    # Against the heaters' energy alone, since that is what crosses from one FMU to another.
    assert heaters > 3600
    assert abs(stored - gained - heaters) < 1e-3 * heaters


def test_libcosim_gives_the_same_result():
    pytest.importorskip("libcosimpy")
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimObserver import CosimObserver
    from libcosimpy.CosimSlave import CosimLocalSlave

    inputs = {
        "SpotRegion": {"heater": 1.0},
        "Zone": {
            "T_outdoor": 263.15,
            "m_flow[1]": 0.05,
            "Q_flow_spot[1]": "SpotRegion.Q_flow_room",
        },
        "AirHandler": {"T_return": "Zone.T[1]", "T_supply": 303.15, "reuse": 0.5, "V_flow": 0.04},
    }
    with ExitStack() as stack:
        packages = {name: stack.enter_context(Package(spot_fmu(name))) for name in inputs}
        models = {name: in_process(package.blueprint()) for name, package in packages.items()}
        components = [
            Component(name, model, inputs[name], {f"{name}.{v}": v for v in model.outputs})
            for name, model in models.items()
        ]
        ours, _ = simulate(components, 30, 2880)

    execution = CosimExecution.from_step_size(30 * 10**9)
    slaves = {name: CosimLocalSlave(str(package.path), name) for name, package in packages.items()}
    index = {name: execution.add_local_slave(slave) for name, slave in slaves.items()}

    def locate(signal):
        name, _, variable = signal.partition(".")
        return index[name], packages[name].elements()[variable].reference

    for name, bindings in inputs.items():
        for variable, source in bindings.items():
            if isinstance(source, str):
                execution.connect_real_variables(*locate(source), *locate(f"{name}.{variable}"))
            else:
                execution.real_initial_value(*locate(f"{name}.{variable}"), source)
    observer = CosimObserver.create_last_value()
    execution.add_observer(observer)
    execution.step(2880)
    assert ours.signals()["AirHandler.E_heating"] > 1e6
    for signal, value in ours.signals().items():
        slave, reference = locate(signal)
        assert observer.last_real_values(slave, [reference])[0] == pytest.approx(value, rel=1e-12)
