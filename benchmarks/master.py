"""A day of two coupled C FMUs, through our master, a bare FMPy loop and libcosim.

Each records every output at every step. Only the stepping is timed, and the best of a few rounds.
"""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from time import perf_counter
from typing import Any

import fmpy
import numpy as np
from fmpy.fmi2 import FMU2Slave

from benchmarks.figure import Figure
from cosim.export.modelica.frontend import ModelSource, spot_package
from cosim.export.modelica_fmu import export_modelica
from cosim.fmi.backends import in_process
from cosim.fmi.package import Package
from cosim.master.loop import Master
from cosim.master.system import Column, Component, System
from cosim.master.wiring import Wiring

STEP, STEPS, ROUNDS = 30, 2880, 7
INPUTS: dict[str, dict[str, str | float]] = {
    "SpotRegion": {"heater": 1.0},
    "Room": {"T_outdoor": 263.15, "Q_flow_spot": "SpotRegion.Q_flow_room"},
}
Packages = dict[str, Package]
Timing = tuple[float, float]
"""Seconds, and the room's last recorded temperature."""


def _references(package: Package) -> dict[str, int]:
    return {v.name: v.valueReference for v in package.description.modelVariables}


def _outputs(package: Package) -> list[int]:
    return [output.variable.valueReference for output in package.description.outputs]


def ours(packages: Packages) -> Timing:
    components = []
    for name, package in packages.items():
        model = in_process(package.blueprint())
        outputs = {f"{name}.{variable}": variable for variable in model.outputs}
        components.append(Component(name, model, INPUTS[name], outputs))
    signals = [signal for component in components for signal in component.outputs]
    system = System(components, STEP, STEPS, [Column(signal, [signal]) for signal in signals])
    blocks: list[Any] = []
    with Master(system, Wiring(system), lambda _, rows: blocks.append(rows)) as master:
        began = perf_counter()
        master.advance(STEPS)
        master.flush()
        return perf_counter() - began, blocks[-1][-1, signals.index("Room.T")]


def bare_fmpy(packages: Packages) -> Timing:
    slaves = []
    for name, package in packages.items():
        slave = FMU2Slave(
            guid=package.description.guid,
            modelIdentifier=package.description.coSimulation.modelIdentifier,
            unzipDirectory=str(package.folder),
        )
        slave.instantiate()
        slave.setupExperiment(startTime=0)
        slave.enterInitializationMode()
        for variable, value in INPUTS[name].items():
            if isinstance(value, float):
                slave.setReal([_references(package)[variable]], [value])
        slave.exitInitializationMode()
        slaves.append(slave)
    desk, room = slaves
    desk_outputs, room_outputs = map(_outputs, packages.values())
    heat = desk_outputs.index(_references(packages["SpotRegion"])["Q_flow_room"])
    inlet, rows = [_references(packages["Room"])["Q_flow_spot"]], []
    began = perf_counter()
    for tick in range(STEPS):
        rows.append(desk.getReal(desk_outputs) + room.getReal(room_outputs))
        room.setReal(inlet, [rows[-1][heat]])
        desk.doStep(tick * STEP, STEP)
        room.doStep(tick * STEP, STEP)
    seconds = perf_counter() - began
    for slave in slaves:
        slave.terminate()
        slave.freeInstance()
    return seconds, rows[-1][-1]


def libcosim(packages: Packages) -> Timing:
    from libcosimpy.CosimEnums import CosimVariableType
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimLogging import CosimLogLevel, log_output_level
    from libcosimpy.CosimObserver import CosimObserver
    from libcosimpy.CosimSlave import CosimLocalSlave

    log_output_level(CosimLogLevel.ERROR)
    execution = CosimExecution.from_step_size(STEP * 10**9)
    slaves = [CosimLocalSlave(str(package.path), name) for name, package in packages.items()]
    desk, room = map(execution.add_local_slave, slaves)
    of_desk, of_room = map(_references, packages.values())
    execution.real_initial_value(desk, of_desk["heater"], INPUTS["SpotRegion"]["heater"])
    execution.real_initial_value(room, of_room["T_outdoor"], INPUTS["Room"]["T_outdoor"])
    execution.connect_real_variables(desk, of_desk["Q_flow_room"], room, of_room["Q_flow_spot"])
    # Its own recorder, so that the whole day runs in C++.
    observer = CosimObserver.create_time_series(STEPS + 1)
    execution.add_observer(observer)
    for slave, package in zip((desk, room), packages.values(), strict=True):
        for reference in _outputs(package):
            observer.start_time_series(slave, reference, CosimVariableType.REAL)
    execution.step(1)  # which initialises
    began = perf_counter()
    execution.step(STEPS - 2)
    seconds = perf_counter() - began
    return seconds, observer.time_series_real_samples(room, of_room["T"], STEPS - 1, 1)[2][-1]


def measure(_: Path) -> Iterator[Figure]:
    desk, room = (export_modelica(ModelSource(f"Spot.{n}", (spot_package(),)), n) for n in INPUTS)
    masters = {"ours": ours, "FMPy": bare_fmpy}
    if find_spec("libcosimpy"):
        masters["libcosim"] = libcosim
    with Package(desk) as one, Package(room) as other:
        packages = dict(zip(INPUTS, (one, other), strict=True))
        rounds = np.array([[run(packages) for run in masters.values()] for _ in range(ROUNDS)])
    np.testing.assert_allclose(rounds[..., 1], rounds[0, 0, 1], rtol=1e-10)
    best = dict(zip(masters, rounds[..., 0].min(axis=0), strict=True))

    def ratio(what: str, one: str, other: str, **target: float) -> Figure:
        detail = f"{best[one] * 1e3:.0f} ms against {best[other] * 1e3:.0f} ms"
        return Figure(what, best[one] / best[other], detail, **target)

    yield ratio(f"master / bare loop of FMPy {fmpy.__version__}", "ours", "FMPy", at_most=2)
    if "libcosim" in best:
        yield ratio("master / libcosimpy", "ours", "libcosim", at_most=1)
