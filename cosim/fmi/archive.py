"""Unpacks an FMU, and refuses archives that would do harm on the way."""

import shutil
import stat
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from xml.parsers import expat

from cosim.errors import InputError

MAX_BYTES = 2 * 2**30
MAX_XML_BYTES = 256 * 2**20
MAX_ENTRIES = 100_000
DESCRIPTION = "modelDescription.xml"
_PARSED = (DESCRIPTION, "sources/buildDescription.xml")


def unpack(path: Path, folder: Path) -> None:
    """Unpacks the FMU at `path` into `folder`.

    Raises:
        InputError: It is no FMU, is too large, or has entries that lead out of the folder.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            entries = _checked_entries(path, archive)
            for name in filter(entries.__contains__, _PARSED):
                _check_xml(path, name, archive, entries[name])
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
        raise InputError(f"{path} is not an FMU: {cause}.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be unpacked: {error.strerror or error}.") from None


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
    if DESCRIPTION not in entries:
        raise InputError(f"{path} is not an FMU: it has no {DESCRIPTION} at its top level.")
    return entries


def _check_xml(path: Path, name: str, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> None:
    def refuse(*_: object) -> None:
        raise InputError(f"{path} is refused: its {name} declares XML entities.")

    if entry.file_size > MAX_XML_BYTES:
        raise InputError(
            f"{path}: its {name} is larger than the limit of {MAX_XML_BYTES // 2**20} MiB."
        )
    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    try:
        with archive.open(entry) as file:
            parser.ParseFile(file)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"{path} is not an FMU: its {name} is not valid XML: {error}.") from None
