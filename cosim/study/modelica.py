"""What a sweep's worker needs for a Modelica model, beside the model's own files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cosim.cache import digest, digest_of_files
from cosim.experiment.values import split_class
from cosim.export.choice import Request, needs_omc
from cosim.export.libraries import Library, used_libraries
from cosim.export.modelica_fmu import user_model
from cosim.study.versions import MODELICA_LIBRARY, OPENMODELICA


@dataclass(frozen=True)
class ModelicaNeeds:
    """What stays where it is, and yet decides a run's result."""

    libraries: Sequence[Path] = ()
    software: frozenset[str] = frozenset()
    """The names of the compiler and the libraries, as `installed_versions` takes them."""
    files_digest: str = ""
    """Of the files that the model names by an absolute path."""


def modelica_needs(
    reference: str, compiler: str, folders: Sequence[Path], parameters: Sequence[str]
) -> ModelicaNeeds:
    """Returns the needs of the model that a table's keys name. `parameters` are those it sets."""
    model = user_model(*split_class(reference))
    libraries = [library.root for library in used_libraries(model.roots, folders)]
    software = {f"{MODELICA_LIBRARY}{root}" for root in libraries}
    name = model.name.rpartition(".")[2]
    if needs_omc(Request(model, name, compiler, folders, dict.fromkeys(parameters))):
        software.add(OPENMODELICA)
    outside = Library(model.roots[0]).outside_files()
    return ModelicaNeeds(libraries, frozenset(software), digest(map(digest_of_files, outside)))
