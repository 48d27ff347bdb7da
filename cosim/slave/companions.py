"""Chooses the files that go with a controller into a sweep or a standalone FMU.

The choice is generous, since a file that is left out fails the run. It stops short of the whole
folder, since a new log or notebook there would make a sweep start again.
"""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from cosim.slave.mentions import mentions_in

Reader = Callable[[Path], bytes]

_MARKER = ".cosim-packed"
_REMEDY = (
    "A sweep or a built FMU has only those files of the controller's folder that its code or "
    "parameters name. Put the missing file in that folder, and write its name in the code, "
    'as in FILES = ["gains.csv"].'
)
_LARGEST_TEXT = 2**18  # bytes; a longer file is data, and is not searched for names
_PICKLE_SUFFIXES = {".pkl", ".pickle", ".joblib", ".pt", ".pth", ".npy", ".npz"}
_NEVER_PACKED = {"__pycache__", "node_modules", "site-packages"}
_SIGNS_OF_OTHER_FOLDERS = (
    ("pyvenv.cfg",),
    ("conda-meta",),
    ("sweep.json", "runs"),
    ("sweep.json", ".lock"),
    ("experiment.toml", "summary.json"),
    ("experiment.toml", "timeseries.parquet"),
)
"""The files by which environments, sweeps and results are known."""


def pack_controller(
    file: Path, texts: Iterable[str] = (), read: Reader = Path.read_bytes
) -> dict[str, bytes]:
    """Returns a controller's file and all that it may use, by their paths within its folder.

    Args:
        file: The controller's file.
        texts: The values of its text parameters, which may name files.
        read: Reads a file.

    Raises:
        OSError: One of the files cannot be read.
    """
    return _Selection(file, read, with_data=True).gather(texts) | {_MARKER: _REMEDY.encode()}


def code_of(file: Path) -> dict[str, bytes]:
    """Returns a controller's file and the modules that it may use, without any data."""
    return _Selection(file, Path.read_bytes, with_data=False).gather(())


def remedy_if_not_packed(file: str | None, error: BaseException) -> list[str]:
    """Returns a line of advice if a packed controller misses a file or a module, or else none."""
    misses = isinstance(error, OSError | ImportError)
    return [_REMEDY] if misses and file and Path(file).with_name(_MARKER).exists() else []


class _Selection:
    def __init__(self, file: Path, read: Reader, with_data: bool) -> None:
        self._root, self._read, self._with_data = file.parent, read, with_data
        self._pending = [file]
        self._taken = {file}
        self._listings: dict[Path, dict[str, Path]] = {}

    def gather(self, texts: Iterable[str]) -> dict[str, bytes]:
        """Returns the files that the controller's file and the texts lead to, however far."""
        for text in texts:
            self._take(self._named_by(text, self._root))
        contents = {}
        while self._pending:
            file = self._pending.pop()
            content = contents[file.relative_to(self._root).as_posix()] = self._read(file)
            for folder in {self._root, file.parent}:
                self._take(self._mentioned(file, content, folder))
        return dict(sorted(contents.items()))

    def _take(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if path in self._taken:
                continue
            self._taken.add(path)
            if path.is_dir():
                self._take(p for name, p in self._entries(path).items() if name[0] != ".")
            elif self._with_data or (path.suffix == ".py" and os.access(path, os.R_OK)):
                self._pending.append(path)

    def _mentioned(self, file: Path, content: bytes, folder: Path) -> Iterator[Path]:
        if file.suffix == ".py":
            mentions = mentions_in(content)
            for module in mentions.modules:
                yield from self._modules(module.partition(".")[0], folder)
            for text in mentions.texts:
                yield from self._named_by(text, folder)
            for texts in mentions.listings:
                named = (path for text in texts for path in self._named_by(text, file.parent))
                if self._with_data and not any(path.is_dir() for path in named):
                    yield file.parent
        elif file.suffix in _PICKLE_SUFFIXES or content.startswith(b"\x80"):
            for name in {name.removesuffix(".py") for name in self._entries(folder)}:
                if os.fsencode(name) in content:
                    yield from self._modules(name, folder)
        elif len(content) <= _LARGEST_TEXT and b"\0" not in content:
            for word in _words(content.decode(errors="replace")):
                yield from self._named_by(word, folder)

    def _modules(self, pattern: str, folder: Path) -> Iterator[Path]:
        if pattern in sys.stdlib_module_names or pattern == "cosim":
            return
        for suffix in (".py", ".so", ".*.so", ".pyd", ".*.pyd"):
            yield from self._matches([pattern + suffix], folder)
        for path in self._matches([pattern], folder):
            if path.is_dir() and any(self._matches(["**", "*.py"], path)):
                yield path

    def _named_by(self, text: str, folder: Path) -> Iterator[Path]:
        """Yields what a text names: a file, a subfolder, a module, or all that fit a pattern."""
        if len(text) > 500 or not any(map(str.isalnum, text)) or _leads_elsewhere(text):
            return
        if module := re.fullmatch(r"\.?([\w*]*\w[\w*]*)([.:][\w*]+)*", text):
            yield from self._modules(module[1], folder)
        if re.fullmatch(r"(_\w*)?(\.\w+)+", text):  # an ending, as in name + ".csv"
            yield from self._matches([f"*{text}"], folder)
        parts = [part for part in re.split(r"[/\\]", text) if part not in ("", ".")]
        while parts[0] == ".." and folder != self._root:
            folder, parts = folder.parent, parts[1:]
        # A pattern with no file ending, like f"step {n}", is more often a message than a name.
        names_files = "*" not in parts[-1] or len(parts) > 1 or "." in parts[-1]
        # The first part of f"{folder}/gains.csv" may stand for the controller's own folder.
        for pattern in [parts, parts[1:]] if parts[0] == "*" else [parts]:
            yield from (p for p in self._matches(pattern, folder) if names_files or p.is_dir())

    def _matches(self, parts: list[str], folder: Path) -> Iterator[Path]:
        if not parts:
            yield folder
            return
        first, entries = parts[0], self._entries(folder)
        if first == "**":
            yield from self._matches(parts[1:], folder)
            for path in filter(Path.is_dir, entries.values()):
                yield from self._matches(parts, path)
        elif first in entries:
            yield from self._matches(parts[1:], entries[first])
        elif re.search(r"[*?\[]", first):
            for name, path in entries.items():
                if name[0] != "." and fnmatchcase(name, first):
                    yield from self._matches(parts[1:], path)

    def _entries(self, folder: Path) -> dict[str, Path]:
        """Returns the files and subfolders of a folder that may be packed, by their names."""
        if folder not in self._listings:
            self._listings[folder] = {}
            with suppress(OSError):
                self._listings[folder] = {p.name: p for p in folder.iterdir() if _may_pack(p)}
        return self._listings[folder]


def _may_pack(path: Path) -> bool:
    with suppress(OSError):
        if not path.is_dir():
            return path.is_file()
        is_loop = path.is_symlink() and any(
            above.resolve().is_relative_to(path.resolve()) for above in path.parents
        )
        is_other = any(
            all((path / name).exists() for name in names) for names in _SIGNS_OF_OTHER_FOLDERS
        )
        return not (path.name[0] == "." or path.name in _NEVER_PACKED or is_loop or is_other)
    return False


def _leads_elsewhere(text: str) -> bool:
    """An absolute path does. The end of one, as in `folder + "/data/gains.csv"`, does not."""
    parent = Path(text).parent
    return parent.is_absolute() and len(parent.parts) > 2 and os.path.isdir(parent)  # noqa: PTH112


def _words(text: str) -> set[str]:
    """Returns whatever might be a name in a settings file or a table, with or without spaces."""
    fields = {field.strip() for field in re.split(r"""[\n\t"',;=:<>\[\]{}]""", text)}
    words = fields | {word for field in fields for word in field.split()}
    return {word for word in words if not re.fullmatch(r"[-+\d.eE ]*", word)}
