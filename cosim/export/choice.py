"""Chooses the compiler of a Modelica model: the built-in export, or OpenModelica."""

import json
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from cosim import files
from cosim.cache import cache_folder, digest, digest_of_files
from cosim.errors import InputError, RunError
from cosim.export.cache import exporter_digest
from cosim.export.libraries import STANDARD_LIBRARY, Library, used_libraries
from cosim.export.modelica.frontend import ModelSource
from cosim.export.modelica.sources import MissingValueError
from cosim.export.modelica_fmu import export_modelica, start_notes
from cosim.export.openmodelica.program import HOW_TO_INSTALL, find_omc

BUILT_IN = "builtin"


@dataclass(frozen=True)
class Request:
    """A model to export, and all that bears on its FMU."""

    model: ModelSource
    name: str
    """The FMU's identifier."""
    compiler: str = "auto"
    libraries: Sequence[Path] = ()
    """Folders in which libraries are looked for first."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """What the experiment sets. OpenModelica builds in those that its FMU would not take."""
    standalone: bool = False
    """Whether OpenModelica builds in all `parameters`, for another tool to start at."""


@dataclass(frozen=True)
class Export:
    """A model's FMU, and how it came about."""

    path: Path
    compiler: str = BUILT_IN
    """`builtin`, or `openmodelica` and its version."""
    notes: Sequence[str] = ()
    built_in_parameters: frozenset[str] = frozenset()
    """Those of the request's parameters that are part of the FMU, and are not to be set."""


def export(request: Request) -> Export:
    """Returns the FMU that the request's compiler makes. It is built unless cached.

    `auto` takes the built-in export unless that refuses, and then OpenModelica.

    Raises:
        InputError: No compiler that may be used takes the model.
    """
    libraries = used_libraries(request.model.roots, request.libraries)
    if request.compiler == BUILT_IN:
        path = _with_given(_with_libraries(request.model, libraries), request)
        return _as_export(path, request, 'Set `compiler = "auto"` to turn to OpenModelica.')
    if request.compiler == "openmodelica":
        return _by_omc(request, libraries)
    try:
        path = _by_built_in(request, libraries)
    except InputError as error:
        if find_omc() is None:
            raise InputError(
                f"{error}\nOpenModelica takes the whole language, and cosim uses it if it is "
                f"there. {HOW_TO_INSTALL}"
            ) from None
        cause = str(error)
    else:
        fixed = _fixed_parameters(path, request.parameters)
        if not fixed or find_omc() is None:
            return _as_export(path, request, f"OpenModelica can build it in. {HOW_TO_INSTALL}")
        cause = f"its FMU would not let {fixed[0]} be set."
    built = _by_omc(request, libraries)
    note = f"built by OpenModelica, since the built-in export declined: {cause.rstrip('.')}"
    return replace(built, notes=[note, *built.notes])


def needs_omc(request: Request) -> bool:
    """Tells whether `export` would turn to OpenModelica, without doing so."""
    if request.compiler != "auto":
        return request.compiler != BUILT_IN
    libraries = used_libraries(request.model.roots, request.libraries)
    try:
        return bool(_fixed_parameters(_by_built_in(request, libraries), request.parameters))
    except InputError:
        return True


def _as_export(fmu: Path, request: Request, remedy: str) -> Export:
    """Returns the built-in export's FMU with its notes, if it lets the parameters be set."""
    if fixed := _fixed_parameters(fmu, request.parameters):
        raise InputError(
            f"{fixed[0]} cannot be set, since it shapes the model, is a constant or is computed "
            f"from other parameters. Change it in the model.\n{remedy}"
        )
    return Export(fmu, notes=start_notes(fmu, request.parameters))


def _with_libraries(model: ModelSource, libraries: Sequence[Library]) -> ModelSource:
    """Returns the model with the libraries among its roots."""
    return replace(model, roots=(*model.roots, *(library.root for library in libraries)))


def _with_given(model: ModelSource, request: Request) -> Path:
    """Returns the built-in export's FMU. What is set bears on it only if a value is missing."""
    try:
        return export_modelica(model, request.name)
    except MissingValueError:
        return export_modelica(replace(model, given=tuple(request.parameters)), request.name)


def _by_omc(request: Request, libraries: Sequence[Library]) -> Export:
    from cosim.export.openmodelica.fmu import export_with_omc  # slow to import

    omc = find_omc()
    if omc is None:
        raise InputError(f"OpenModelica's omc is not on the path. {HOW_TO_INSTALL}")
    path, notes, modified = export_with_omc(
        omc, request.model, request.name, libraries, request.parameters, request.standalone
    )
    return Export(path, f"openmodelica {omc.version}", notes, modified)


def _by_built_in(request: Request, libraries: Sequence[Library]) -> Path:
    """Returns the built-in export's FMU. A refusal is cached as an FMU is."""
    own = Library(request.model.roots[0])
    if any(library.name == STANDARD_LIBRARY for library in (own, *libraries)):
        raise InputError(f"{request.model.name} uses the Modelica Standard Library.")
    model = _with_libraries(request.model, libraries)
    texts = (digest_of_files(root, "*.mo") for root in model.roots)
    key = digest([exporter_digest(), repr(model), *sorted(request.parameters), *texts])
    refusal = cache_folder() / f"refusal-{key[:32]}.json"
    with suppress(OSError, ValueError):
        raise InputError(json.loads(refusal.read_text()))
    try:
        return _with_given(model, request)
    except InputError as error:
        with suppress(RunError):
            files.write_text(refusal, json.dumps(str(error)))
        raise


def _fixed_parameters(fmu: Path, parameters: Mapping[str, Any]) -> list[str]:
    """Returns the parameters that the FMU has as constants, or computes from others."""
    if not parameters:
        return []
    with zipfile.ZipFile(fmu) as archive:
        description = ElementTree.fromstring(archive.read("modelDescription.xml"))
    fixed = [
        variable.attrib["name"]
        for variable in description.iter("ScalarVariable")
        if variable.get("variability") == "constant"
        or variable.get("causality") == "calculatedParameter"
    ]
    names = {*fixed, *(name.rpartition("[")[0] for name in fixed if name.endswith("]"))}
    return [name for name in parameters if name in names]
