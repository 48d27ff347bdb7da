"""Builds and checks all that a run needs, before anything is written."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.building.assembly import Assembly, assemble
from cosim.building.catalog import modelica_defaults
from cosim.building.library import Library
from cosim.building.users import refuse_undeclared_kelvin, users_components
from cosim.errors import InputError
from cosim.experiment.document import read_experiment
from cosim.experiment.schema import Experiment
from cosim.master.loop import Master
from cosim.master.loops import feedthrough_loops
from cosim.master.wiring import Wiring


@dataclass(frozen=True)
class Case:
    """One strategy of an experiment."""

    path: Path
    experiment: Experiment
    assembly: Assembly
    wiring: Wiring
    fmus: Mapping[str, Path]

    def notes(self) -> list[str]:
        loops = feedthrough_loops(self.assembly.system, self.wiring) if self.assembly.users else ()
        return [*self.assembly.notes, *loops]


def load_experiment(path: Path, overrides: Mapping[str, Any] | None = None) -> Experiment:
    return read_experiment(path, overrides or {}, modelica_defaults())


@contextmanager
def blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


@contextmanager
def prepared(experiment: Experiment, path: Path) -> Iterator[list[Case]]:
    """The experiment's case, and then its baseline's."""
    variants = [experiment] + (
        [] if experiment.control.baseline == "none" else [experiment.baseline()]
    )
    with ExitStack() as libraries:
        cases = []
        with blamed_on(path):
            for variant in variants:
                library = libraries.enter_context(Library(variant.control.interface))
                assembly = assemble(variant, list(users_components(variant, library)), library)
                cases.append(Case(path, variant, assembly, Wiring(assembly.system), library.files))
        yield cases


@contextmanager
def initialised(case: Case) -> Iterator[Master]:
    with ExitStack() as stack:
        with blamed_on(case.path):
            master = stack.enter_context(Master(case.assembly.system, case.wiring))
            values = master.signals()
            for component in case.assembly.users:
                refuse_undeclared_kelvin(component, case.wiring, values)
        yield master
