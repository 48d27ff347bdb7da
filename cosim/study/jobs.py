"""A run packed with every file that it needs, and named by all that its result depends on."""

import json
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from cosim.cache import digest, digest_of_files
from cosim.errors import InputError
from cosim.experiment.document import as_document
from cosim.experiment.overrides import with_paths
from cosim.experiment.schema import Experiment
from cosim.experiment.values import split_class
from cosim.export.modelica_fmu import user_model
from cosim.slave.companions import pack_controller
from cosim.study.versions import Versions, imported_libraries, installed_versions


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

        document = with_paths("", as_document(experiment), pack)
        # An FMU may read a file that a parameter names. It stays where it is, but counts.
        named = [
            digest_of_files(Path(value))
            for table in experiment.components.values()
            for value in table.parameters.values()
            if isinstance(value, str) and os.path.isfile(value)  # noqa: PTH113 (any text is safe)
        ]
        content = json.dumps(document, default=str)
        versions = self._versions(self._optional_libraries(experiment, used))
        key = digest([name, content, *named, json.dumps(versions)])[:16]
        return Job(key, name, document, tuple(dict.fromkeys(used)), versions)

    def _optional_libraries(self, experiment: Experiment, bundles: list[str]) -> frozenset[str]:
        """Returns the libraries that the settings choose or the user's controllers import."""
        libraries: set[str] = {table.backend for table in experiment.components.values()}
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
    root = user_model(path, member).roots[0] if path.is_dir() or path.suffix == ".mo" else path
    paths = [root] if root.is_file() else [*root.rglob("*.mo"), *root.rglob("package.order")]
    return root.parent, {p.relative_to(root.parent).as_posix(): p.read_bytes() for p in paths}
