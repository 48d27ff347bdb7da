"""A run packed with every file that it needs, and named by all that its result depends on."""

import json
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from cosim.cache import digest, digest_of_files
from cosim.energyplus import SUFFIXES
from cosim.energyplus.engine import release
from cosim.energyplus.model_file import read_model
from cosim.errors import InputError
from cosim.experiment.components import ComponentTable
from cosim.experiment.document import as_document
from cosim.experiment.overrides import with_paths
from cosim.experiment.schema import Experiment
from cosim.experiment.values import split_class
from cosim.export.libraries import Library
from cosim.export.modelica_fmu import user_model
from cosim.slave.companions import pack_controller
from cosim.study.modelica import ModelicaNeeds, modelica_needs
from cosim.study.versions import (
    ENERGYPLUS,
    OPENMODELICA,
    Versions,
    imported_libraries,
    installed_versions,
)


@dataclass(frozen=True)
class Bundle:
    """A file, or files that belong together, by their paths within `folder`."""

    folder: str
    files: dict[str, bytes]


@dataclass(frozen=True)
class Job:
    """One run of a sweep. `key` is a digest of all that its result depends on."""

    key: str
    name: str
    document: dict[str, Any]
    """The experiment. Its paths start with a bundle's digest."""
    bundles: tuple[str, ...]
    versions: Versions
    """What the machine that does it must have installed."""


class Packer:
    """Packs experiments as jobs, and collects the files that they need in `bundles`.

    It reads each file once, so an edit during the sweep cannot slip under an older key.
    """

    def __init__(self) -> None:
        self.bundles: dict[str, Bundle] = {}
        self._packed: dict[tuple[Path, frozenset[str]], str] = {}
        self._read = cache(Path.read_bytes)
        self._imports = cache(imported_libraries)
        self._needs = cache(modelica_needs)
        self._model = cache(read_model)
        self._versions = cache(installed_versions)

    def job(self, name: str, experiment: Experiment) -> Job:
        """Returns the job of an experiment."""
        used: list[str] = []

        def pack(reference: Path) -> str:
            texts = _text_parameters(experiment, reference)
            if (reference, texts) not in self._packed:
                self._packed[reference, texts] = self._pack(reference, texts)
            packed = self._packed[reference, texts]
            used.append(packed.partition("/")[0])
            return packed

        document = as_document(experiment)
        needs = {
            key: self._modelica_needs(table, experiment.run.compiler)
            for key, table in experiment.components.items()
        }
        for key in needs:
            document["components"][key].pop("libraries", None)
        document = with_paths("", document, pack)
        for key, need in needs.items():
            if need.libraries:  # too large to send, so each worker must have the same
                document["components"][key]["libraries"] = list(map(str, need.libraries))
        # An FMU may read a file that a parameter names. It stays where it is, but counts.
        named = [
            digest_of_files(Path(value))
            for table in experiment.components.values()
            for value in table.parameters.values()
            if isinstance(value, str) and os.path.isfile(value)  # noqa: PTH113 (any text is safe)
        ]
        named += [need.files_digest for need in needs.values()]
        content = json.dumps(document, default=str)
        software = self._optional_libraries(experiment, used)
        versions = self._versions(software.union(*(need.software for need in needs.values())))
        key = digest([name, content, *named, json.dumps(versions)])[:16]
        return Job(key, name, document, tuple(dict.fromkeys(used)), versions)

    def _modelica_needs(self, table: ComponentTable, default_compiler: str) -> ModelicaNeeds:
        if table.modelica is None:
            return ModelicaNeeds()
        compiler = default_compiler if table.compiler == "auto" else table.compiler
        return self._needs(
            table.modelica, compiler, tuple(table.libraries), tuple(table.parameters)
        )

    def _optional_libraries(self, experiment: Experiment, bundles: list[str]) -> frozenset[str]:
        """Returns the libraries that the settings choose or the user's controllers import."""
        libraries: set[str] = {table.backend for table in experiment.components.values()}
        if experiment.run.compiler == "openmodelica":
            libraries.add(OPENMODELICA)
        for table in experiment.components.values():
            if table.energyplus:
                libraries.add(ENERGYPLUS + release(self._model(table.energyplus).engine.version))
        if experiment.control.solver == "cyipopt":
            libraries.add("cyipopt")
        for name in bundles:
            for path, content in self.bundles[name].files.items():
                if path.endswith(".py"):
                    libraries |= self._imports(content)
        return frozenset(libraries)

    def _pack(self, reference: Path, texts: frozenset[str]) -> str:
        """Bundles a file with its companions, and returns the path that a job uses for it."""
        path, member = (reference, None) if reference.exists() else split_class(str(reference))
        try:
            if path.suffix == ".py":
                folder, files = path.parent, pack_controller(path, texts, self._read)
            elif path.suffix.lower() in SUFFIXES:
                paths = [path, *self._model(path).companions()]
                folder = Path(os.path.commonpath([each.parent for each in paths]))
                files = {each.relative_to(folder).as_posix(): self._read(each) for each in paths}
            else:
                folder, files = _with_companions(path, member)
        except OSError as error:
            raise InputError(
                f"{error.filename or path}: cannot be read: {error.strerror}."
            ) from None
        name = digest(part for item in sorted(files.items()) for part in item)[:16]
        self.bundles.setdefault(name, Bundle(str(folder), files))
        return f"{name}/{path.relative_to(folder).as_posix()}" + (f":{member}" if member else "")


def _text_parameters(experiment: Experiment, controller: Path) -> frozenset[str]:
    """Returns the texts that the experiment gives to a controller, which may name its files."""
    return frozenset(
        value
        for table in experiment.components.values()
        if table.controller and Path(table.controller) == controller
        for value in table.parameters.values()
        if isinstance(value, str)
    )


def _with_companions(path: Path, member: str | None) -> tuple[Path, dict[str, bytes]]:
    root, paths = path, [path]
    if path.is_dir() or path.suffix == ".mo":
        root = user_model(path, member).roots[0]
        paths = Library(root).files()
    return root.parent, {p.relative_to(root.parent).as_posix(): p.read_bytes() for p in paths}
