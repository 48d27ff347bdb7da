"""Expands an experiment into the system that the master runs."""

from cosim.building.control import spots, supervisor
from cosim.building.formulas import formulas
from cosim.building.library import Library
from cosim.building.plant import plant
from cosim.building.signals import recorded_columns, signal_units
from cosim.building.sources import Conditions, sources
from cosim.experiment.schema import Experiment
from cosim.master.system import System


def assemble(experiment: Experiment, conditions: Conditions, library: Library) -> System:
    components = [
        *sources(experiment, conditions),
        *formulas(experiment),
        supervisor(experiment, library),
        *spots(experiment, library),
        *plant(experiment, library),
    ]
    return System(
        [component for component in components if component.outputs],
        experiment.run.step,
        experiment.ticks(experiment.run.duration),
        recorded_columns(experiment),
        signal_units(experiment),
    )
