"""Compiles an FMU that comes with C sources and no binary for this machine."""

import zipfile
from pathlib import Path
from typing import Any

from cosim import files
from cosim.errors import InputError, RunError
from cosim.export.cache import cached
from cosim.export.compiler import compile_library


def compiled_binary(fmu: Path, unpacked: Path, configuration: Any) -> bytes:
    """Returns the FMU's library, compiled by FMPy's build `configuration` unless cached."""

    def build(_guid: str) -> dict[str, bytes]:
        sources = []
        flags = [
            "-fvisibility=default",
            "-w",
            "-DDISABLE_PREFIX",
            "-DFMI3_OVERRIDE_FUNCTION_PREFIX",
        ]
        for group in configuration.sourceFileSets:
            sources += [_source_path(fmu, unpacked, name) for name in group.sourceFiles]
            flags += [f"-I{_source_path(fmu, unpacked, name)}" for name in group.includeDirectories]
            flags += [
                f"-D{d.name}" + (f"={d.value}" if d.value else "")
                for d in group.preprocessorDefinitions
            ]
        try:
            return {"library": compile_library(unpacked / "sources", sources, flags)}
        except RunError as error:
            raise InputError(
                f"{fmu} has no binary for this machine, and its sources do not compile.\n{error}"
            ) from None

    with zipfile.ZipFile(
        cached("compiled", [files.sha256(fmu), configuration.modelIdentifier], build)
    ) as archive:
        return archive.read("library")


def _source_path(fmu: Path, unpacked: Path, name: str) -> str:
    path = (unpacked / "sources" / name).resolve()
    if not path.is_relative_to(unpacked.resolve()):
        raise InputError(f"{fmu} is refused: its source {name!r} lies outside of it.")
    return str(path)
