"""A private working directory, in which the files of the real one can still be read."""

import os
import shutil
import tempfile
from collections import deque
from contextlib import suppress
from pathlib import Path

_COPIED_ENTRIES = 300
_COPIED_BYTES = 32 * 2**20
_LEVELS_ABOVE = 3
_PREFIX = "cosim-"
_SIGN_OF_A_RESULT = "timeseries.parquet"
"""In the name of a file of every result folder, finished or not."""


class WorkingDirectory:
    """A temporary likeness of the current directory, which lasts until `close`.

    The nearest and smallest files are copies, so that what an earlier run left behind is not
    shared. The rest are symbolic links, as are the entries of the directories above.

    Attributes:
        path: The directory to work in.
    """

    def __init__(self) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
        self.path = self._root = Path(self._temporary.name)
        self._copies: dict[Path, tuple[int, int]] = {}
        self._linked_files: dict[Path, tuple[int, int]] = {}
        self._bytes_left, self._entries_left = _COPIED_BYTES, _COPIED_ENTRIES
        try:
            real = Path.cwd()
        except OSError:  # it has been removed
            return
        for inner in reversed([real, *real.parents][:-1][:_LEVELS_ABOVE]):
            above, self.path = self.path, self.path / inner.name
            self.path.mkdir()
            for entry in _entries(inner.parent):
                _link(entry, above)
        waiting = deque([(real, self.path)])
        while waiting:
            waiting += self._fill(*waiting.popleft())

    def written_files(self) -> dict[str, Path]:
        """Returns the files that are new or changed, by their relative paths.

        In those, `parent` stands for `..`.
        """
        written = {}
        for folder, _, names in os.walk(self._root):
            for file in (Path(folder, name) for name in names):
                with suppress(OSError):  # a model that still runs may remove it
                    is_own = file.is_file() and not file.is_symlink()
                    if is_own and self._copies.get(file) != _stamp(file):
                        parts = Path(os.path.relpath(file, self.path)).parts
                        written["/".join("parent" if p == ".." else p for p in parts)] = file
        return written

    def changed_links(self) -> list[Path]:
        """Returns the real files that are only linked, and have changed since the start."""
        changed = []
        for file, stamp in self._linked_files.items():
            with suppress(OSError):
                if _stamp(file) != stamp:
                    changed.append(file)
        return changed

    def close(self) -> None:
        """Removes the directory."""
        self._temporary.cleanup()

    def _fill(self, real: Path, private: Path) -> list[tuple[Path, Path]]:
        """Fills `private` with the entries of `real`, and returns the folders yet to be filled."""
        folders = []
        for entry in sorted(_entries(real), key=_size):
            target = private / entry.name
            with suppress(OSError):  # what cannot be copied is linked
                if self._takes_file(entry):
                    shutil.copy2(entry, target)
                    self._copies[target] = _stamp(target)
                elif self._takes_folder(entry):
                    target.mkdir()
                    folders.append((entry, target))
                elif entry.is_file():
                    self._linked_files[entry] = _stamp(entry)
            _link(entry, private)
        return folders

    def _takes_file(self, entry: Path) -> bool:
        """Returns whether `entry` is a file to copy, and if so counts it against the limits."""
        if not entry.is_file() or entry.suffix == ".fmu":
            return False
        size = _size(entry)
        if size > self._bytes_left or len(self._copies) >= _COPIED_ENTRIES:
            return False
        self._bytes_left -= size
        return True

    def _takes_folder(self, entry: Path) -> bool:
        """Returns whether `entry` is a folder to copy, and if so counts it against the limit."""
        if not entry.is_dir() or entry.name.startswith((".", _PREFIX)):
            return False
        names = [inner.name for inner in entry.iterdir()]
        cost = 1 + len(names)
        # Runs write to result folders, and that is not the FMU's doing.
        if cost > self._entries_left or any(_SIGN_OF_A_RESULT in name for name in names):
            return False
        self._entries_left -= cost
        return True


def _entries(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


def _link(entry: Path, folder: Path) -> None:
    """Links to `entry` from `folder`, unless its name is taken there."""
    with suppress(OSError):
        (folder / entry.name).symlink_to(entry)


def _size(entry: Path) -> int:
    try:
        return entry.stat().st_size
    except OSError:
        return 0


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_mtime_ns, status.st_size
