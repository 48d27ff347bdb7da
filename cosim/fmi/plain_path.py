"""Gives an unpacked FMU a path that reads the same as a URI, since many FMUs do not decode one."""

import os
import re
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

from cosim.cache import cache_folder
from cosim.errors import RunError

_USUAL_FOLDERS = ("/tmp", "/var/tmp", "/dev/shm") if os.name == "posix" else ()


def plain_path(folder: Path, cleanup: ExitStack) -> Path:
    """Returns the folder, or a link to it if its path has characters that a URI escapes.

    Args:
        folder: An unpacked FMU.
        cleanup: Removes the link when it is closed.

    Raises:
        RunError: No link can be made, and the FMU is PythonFMU's, which would crash.
    """
    if not _escapes(folder):
        return folder
    for place in (*map(Path, _USUAL_FOLDERS), cache_folder()):
        if not _escapes(place):
            with suppress(OSError):
                holder = tempfile.TemporaryDirectory(prefix="cosim-", dir=place)
                link = Path(cleanup.enter_context(holder), "fmu")
                link.symlink_to(folder, target_is_directory=True)
                return link
    if (folder / "resources/slavemodule.txt").exists() and _escapes(folder) != {"%20"}:
        raise RunError(
            f"A Python FMU cannot run in the temporary folder {folder.parent}. "
            "Set TMPDIR to a folder whose path has only ASCII letters, digits, - and _."
        )
    return folder


def _escapes(path: Path) -> set[str]:
    return set(re.findall("%..", path.as_uri()))
