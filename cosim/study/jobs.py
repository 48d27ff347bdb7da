"""A run packed with every file that it needs, and named by all that its result depends on."""

import json
import os
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cosim.cache import code_digest, digest, digest_of_files
from cosim.errors import InputError
from cosim.experiment.document import as_document
from cosim.experiment.overrides import with_paths
from cosim.experiment.schema import Experiment
from cosim.experiment.values import split_class
from cosim.export.modelica_fmu import user_model
from cosim.export.python_fmu import modules_of
from cosim.runs.summary import LIBRARIES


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
    code: str


class Packer:
    """Packs experiments as jobs, and collects the files that they need in `bundles`.

    It reads each file once, so an edit during the sweep cannot slip under an older key.
    """

    def __init__(self) -> None:
        self.bundles: dict[str, Bundle] = {}
        self._packed: dict[Path, str] = {}
        self._versions = [f"{name} {version(name)}" for name in LIBRARIES]

    def job(self, name: str, experiment: Experiment) -> Job:
        """Returns the job of an experiment."""
        used: list[str] = []

        def pack(reference: Path) -> str:
            if reference not in self._packed:
                self._packed[reference] = self._pack(reference)
            used.append(self._packed[reference].partition("/")[0])
            return self._packed[reference]

        document = with_paths("", as_document(experiment), pack)
        # An FMU may read a file that a parameter names. It stays where it is, but counts.
        named = [
            digest_of_files(Path(value))
            for table in experiment.components.values()
            for value in table.parameters.values()
            if isinstance(value, str) and os.path.isfile(value)  # noqa: PTH113 (any text is safe)
        ]
        content = json.dumps(document, default=str)
        key = digest([name, content, *named, code_digest(), *self._versions])[:16]
        return Job(key, name, document, tuple(dict.fromkeys(used)), code_digest())

    def _pack(self, reference: Path) -> str:
        """Bundles a file with its companions, and returns the path that a job uses for it."""
        path, member = (reference, None) if reference.exists() else split_class(str(reference))
        try:
            folder, files = _with_companions(path, member)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
        name = digest(part for item in sorted(files.items()) for part in item)[:16]
        self.bundles.setdefault(name, Bundle(str(folder), files))
        return f"{name}/{path.relative_to(folder).as_posix()}" + (f":{member}" if member else "")


def _with_companions(path: Path, member: str | None) -> tuple[Path, dict[str, bytes]]:
    if path.suffix == ".py":
        return path.parent, modules_of(path)
    root = user_model(path, member).roots[0] if path.is_dir() or path.suffix == ".mo" else path
    paths = [root] if root.is_file() else [*root.rglob("*.mo"), *root.rglob("package.order")]
    return root.parent, {p.relative_to(root.parent).as_posix(): p.read_bytes() for p in paths}
