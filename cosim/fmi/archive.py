"""Unpacks an FMU or an SSP package, and refuses archives and XML that would do harm."""

import shutil
import stat
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from xml.parsers import expat

from cosim.errors import InputError

MAX_BYTES = 2 * 2**30
MAX_XML_BYTES = 256 * 2**20
MAX_ENTRIES = 100_000
DESCRIPTION = "modelDescription.xml"


@dataclass(frozen=True)
class Format:
    """A kind of archive."""

    name: str
    """As in "x is not an FMU"."""
    description: str
    """The XML file that it must have at its top level."""
    other_xml: tuple[str, ...] = ()
    """Further files that will be parsed, if it has them."""


FMU = Format("an FMU", DESCRIPTION, ("sources/buildDescription.xml",))


def unpack(path: Path, folder: Path, kind: Format = FMU) -> None:
    """Unpacks the archive at `path` into `folder`.

    Raises:
        InputError: It is of another kind, is too large, or has entries that lead out of it.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            entries = _checked_entries(path, archive)
            if kind.description not in entries:
                raise InputError(
                    f"{path} is not {kind.name}: it has no {kind.description} at its top level."
                )
            for name, entry in entries.items():
                target = folder / name
                target.parent.mkdir(parents=True, exist_ok=True)
                # A symbolic link becomes a plain file, and zipfile stops at the declared size.
                with archive.open(entry) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
                unix_mode = entry.external_attr >> 16
                if unix_mode & stat.S_IXUSR:
                    target.chmod(0o755)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        with path.open("rb") as file:
            pointer = file.read(30).startswith(b"version https://git-lfs")
        cause = "it is a Git LFS pointer. Run `git lfs pull`" if pointer else str(error).lower()
        raise InputError(f"{path} is not {kind.name}: {cause}.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be unpacked: {error.strerror or error}.") from None
    for name in (kind.description, *kind.other_xml):
        if name in entries:
            check_xml(folder / name, f"{path} is refused: its {name}")


def _checked_entries(path: Path, archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    listed = archive.infolist()
    if len(listed) > MAX_ENTRIES or sum(entry.file_size for entry in listed) > MAX_BYTES:
        raise InputError(
            f"{path} unpacks to more than the limit of {MAX_BYTES // 2**30} GiB or {MAX_ENTRIES} "
            "files."
        )
    entries = {}
    for entry in listed:
        spelled = entry.filename.replace("\\", "/")
        name = PurePosixPath(spelled)
        if name.is_absolute() or ".." in name.parts or spelled[1:2] == ":":
            raise InputError(
                f"{path} is refused: its entry {entry.filename!r} leads out of its folder."
            )
        if not spelled.endswith("/"):
            entries[str(name)] = entry
    return entries


def check_xml(file: Path, subject: str) -> None:
    """Checks that an XML file is safe to parse. `subject` begins the message of a refusal.

    Raises:
        InputError: It is too large, declares entities, or is not valid XML.
    """

    def refuse(*_: object) -> None:
        raise InputError(f"{subject} declares XML entities.")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    try:
        if file.stat().st_size > MAX_XML_BYTES:
            raise InputError(f"{subject} is larger than the limit of {MAX_XML_BYTES // 2**20} MiB.")
        with file.open("rb") as stream:
            parser.ParseFile(stream)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"{subject} is not valid XML: {error}.") from None
    except OSError as error:
        raise InputError(f"{subject} cannot be read: {error.strerror}.") from None
