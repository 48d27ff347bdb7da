"""Finds the files to which a system description refers."""

import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import unquote

from cosim import files
from cosim.cache import cache_folder
from cosim.errors import InputError
from cosim.fmi.archive import Format, unpack
from cosim.fmi.package import Package

SSP = Format("an SSP package", "SystemStructure.ssd")


class Resources(ExitStack):
    """An unpacked .ssp, or the folder of a bare .ssd. Closing it removes what was unpacked."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        if not path.is_file():
            raise InputError(f"{path}: there is no such file.")
        self._packed = path.suffix.lower() == ".ssp"
        self._packages: dict[Path, Package] = {}
        self._located: set[Path] = set()
        self.description = path.absolute()
        """The system description, an .ssd file."""
        if self._packed:
            with ExitStack() as cleanup:
                folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="cosim-")))
                unpack(path, folder, SSP)
                self.push(cleanup.pop_all())
            self.description = folder / SSP.description

    def other_variants(self) -> list[str]:
        """Returns the names of a package's further system descriptions."""
        found = self.description.parent.glob("*.ssd") if self._packed else ()
        return sorted(file.name for file in found if file != self.description)

    def unused_parameter_files(self) -> list[str]:
        """Returns a package's parameter sets and mappings that `locate` was not asked for."""
        folder = self.description.parent
        found = set(folder.rglob("*.ss[vm]")) if self._packed else set()
        return sorted(str(file.relative_to(folder)) for file in found - self._located)

    def locate(self, uri: str, within: Package | None = None) -> Path:
        """Returns the file that a relative URI names, from the description or within an FMU.

        Raises:
            InputError: The URI is not relative, leads out of an archive, or names no file.
        """
        first_segment = uri.partition("/")[0]
        relative = unquote(uri)
        if ":" in first_segment or relative.startswith("/") or "#" in uri or "?" in uri:
            raise InputError(
                f"the source {uri} is not a relative path, and nothing else is supported. Put the "
                "file beside the description, and name it like resources/Model.fmu."
            )
        base = within.folder if within else self.description.parent
        file = Path(os.path.normpath(base / relative))
        if (within or self._packed) and not file.is_relative_to(base):
            raise InputError(f"the source {uri} leads out of its archive. Pack the file into it.")
        if not os.path.isfile(file):  # noqa: PTH113 (this one takes any name)
            raise InputError(f"the source {uri} is missing.")
        self._located.add(file)
        return file

    def fmu(self, uri: str) -> Package:
        """Returns the FMU that a URI names. Its `path` outlasts these resources."""
        file = self.locate(uri)
        if file not in self._packages:
            self._packages[file] = self.enter_context(Package(self._lasting(file)))
        return self._packages[file]

    def _lasting(self, file: Path) -> Path:
        """Copies a package's FMU into the cache, so that a stored experiment can name it."""
        if not self._packed:
            return file
        digest = files.sha256(file)
        copy = cache_folder() / "ssp" / digest[:32] / file.name
        if not copy.is_file() or files.sha256(copy) != digest:
            with files.writing(copy) as partial:
                shutil.copyfile(file, partial)
        return copy
