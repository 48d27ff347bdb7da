"""Keeps built FMUs under a key made of all that went into them."""

import platform
import sys
import zipfile
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path

from cosim import files, units
from cosim.cache import cache_folder, digest, digest_of_files
from cosim.errors import RunError

_TOOLS = ("cosim", "casadi", "pythonfmu", "rumoca")


@cache
def exporter_digest() -> str:
    """Returns a digest of the code and the tools that export."""
    code = digest_of_files(Path(__file__).parent, "*.py", "*.c", "*.h")
    unit_definitions = digest_of_files(Path(units.__file__).parent, "*.py")
    return digest([code, unit_definitions, sys.platform, platform.machine(), *map(version, _TOOLS)])


def cached(name: str, content: Iterable[str], build: Callable[[str], Mapping[str, bytes]]) -> Path:
    """Returns the cached FMU for `content`. If there is none, `build(guid)` gives its files."""
    key = digest([exporter_digest(), name, *content])[:32]
    path = cache_folder() / key / f"{name}.fmu"
    if zipfile.is_zipfile(path):
        return path
    from filelock import FileLock  # it is slow to import, and most runs build nothing

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            if not zipfile.is_zipfile(path):
                _pack(_built(name, build, key), path)
    except OSError as error:
        raise RunError(
            f"{name}.fmu cannot be built in {cache_folder()}: {error.strerror}.\n"
            "Set COSIM_CACHE to a folder that you can write to."
        ) from None
    return path


def _built(name: str, build: Callable[[str], Mapping[str, bytes]], key: str) -> Mapping[str, bytes]:
    """Returns the FMU's files. A failure to make them is not the cache's."""
    try:
        return build(key)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        raise RunError(f"{name}.fmu cannot be built: {place}{error.strerror or error}.") from None


def _pack(members: Mapping[str, bytes], path: Path) -> None:
    with files.writing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name in sorted(members):
            entry = zipfile.ZipInfo(name)  # undated, so the same content has the same hash
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, members[name], zipfile.ZIP_DEFLATED)
