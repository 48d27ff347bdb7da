"""Loads an experiment, and builds and checks all that it needs before anything is written."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.building.catalog import modelica_defaults
from cosim.components.factory import Factory, Packages
from cosim.errors import InputError
from cosim.experiment.document import read_experiment, validated
from cosim.experiment.schema import Experiment
from cosim.runs.assembly import Assembly, assemble
from cosim.ssp import is_ssp


@dataclass(frozen=True)
class Case:
    """An experiment under one strategy, ready to run any number of times."""

    path: Path
    experiment: Experiment
    assembly: Assembly
    fmus: Mapping[str, Path]
    compilers: Mapping[str, str]
    """What built each of the `fmus` that is made of a Modelica model."""


def load_experiment(path: Path, overrides: Mapping[str, Any] | None = None) -> Experiment:
    """Reads and validates an experiment or an SSP file, with the Modelica package's defaults."""
    if not is_ssp(path):
        return read_experiment(path, overrides or {}, modelica_defaults())
    from cosim.ssp.translation import translate  # slow to import

    translation = translate(path, overrides or {})
    experiment = validated(translation.document, path, modelica_defaults())
    experiment.notes.extend(translation.notes)
    return experiment


@contextmanager
def blamed_on(path: Path) -> Iterator[None]:
    """Puts the file's name before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def prepare(
    experiment: Experiment,
    path: Path,
    packages: Packages,
    controls: Sequence[str] = (),
    *,
    displace: bool = False,
    standalone: bool = False,
) -> Case:
    """Returns an experiment's own case. The options are those of `assemble` and `Factory`."""
    with blamed_on(path):
        factory = Factory(
            packages, experiment.control.interface, standalone, experiment.run.compiler
        )
        assembly = assemble(experiment, factory, controls, displace)
    built = factory.compilers
    compilers = {name: built[file] for name, file in factory.files.items() if file in built}
    return Case(path, experiment, assembly, factory.files, compilers)


@contextmanager
def prepared(experiment: Experiment, path: Path, standalone: bool = False) -> Iterator[list[Case]]:
    """Provides the experiment's case, and then its baseline's if it has one."""
    variants = [experiment]
    if experiment.control.baseline != "none":
        variants.append(experiment.baseline())
    with Packages() as packages:
        yield [prepare(variant, path, packages, standalone=standalone) for variant in variants]
