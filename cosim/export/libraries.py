"""Finds the Modelica libraries that a model uses, and the files of which each consists."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from cosim.cache import digest
from cosim.errors import InputError

STANDARD_LIBRARY = "Modelica"

_COMMENT_OR_STRING = re.compile(r'//[^\n]*|/\*.*?\*/|"(?:[^"\\]|\\.)*+"', re.DOTALL)
_ABSOLUTE_PATH = re.compile(r'"(?:file://)?(/[^"\n]+)"')
_CODE_SUFFIXES = {".mo", ".order", ".c", ".h", ".cpp", ".hpp", ".a", ".so", ".dylib", ".dll"}
_PICTURE_SUFFIXES = {".png", ".jpg", ".jpeg", ".gif", ".svg", ".pdf"}


@dataclass(frozen=True)
class Library:
    """A package folder or a single file, such as `Modelica 4.0.0` or `Complex.mo`."""

    root: Path

    @property
    def name(self) -> str:
        """The name of its top class, which is its file's without a version."""
        return self.root.name.removesuffix(".mo").partition(" ")[0]

    @property
    def top_file(self) -> Path:
        """The file that defines its top class."""
        return self.root / "package.mo" if self.root.is_dir() else self.root

    def version(self) -> str:
        """Returns the version that it declares, or an empty text."""
        text = re.sub(r"\b(uses|from)\s*\((?:[^()]|\([^()]*\))*\)", "", _text(self.top_file))
        found = re.findall(r'\bversion\s*=\s*"([^"]*)"', text)
        return found[-1] if found else ""

    def uses(self) -> dict[str, str]:
        """Returns the version of each library that its `uses` annotation names."""
        lists = re.findall(r"\buses\s*\(((?:[^()]|\([^()]*\))*)\)", _text(self.top_file))
        return dict(re.findall(r'(\w+)\s*\(\s*version\s*=\s*"([^"]*)"', " ".join(lists)))

    def code_files(self) -> list[Path]:
        """Returns its Modelica files, and the C code and binaries of its external functions."""
        if self.root.is_file():
            beside = self.root.parent / "Resources"
            return [self.root, *(f for f in _files_in(beside) if f.suffix in _CODE_SUFFIXES)]
        return [file for file in _files_in(self.root) if file.suffix in _CODE_SUFFIXES]

    def files(self) -> list[Path]:
        """Returns its code files, and the files of its own that a `modelica://` URI names."""
        found = self.code_files()
        folder = self.top_file.parent
        for file in [file for file in found if file.suffix == ".mo"]:
            for owner, path in re.findall(r'(?<!\\)"modelica://([\w.]+)/([^"]+)"', _text(file)):
                top, *inner = owner.split(".")
                # Folded as text, so that a linked file keeps the name by which the model knows it.
                named = Path(os.path.normpath(folder.joinpath(*inner, unquote(path))))
                if top == self.name and named.is_relative_to(self.root.parent):
                    found += [f for f in _files_in(named) if f.suffix not in _PICTURE_SUFFIXES]
        return sorted(set(found))

    def data_files(self) -> list[Path]:
        """Returns all of its files but pictures, since any model may read any of them."""
        if self.root.is_file():
            return self.files()
        return [file for file in _files_in(self.root) if file.suffix not in _PICTURE_SUFFIXES]

    def outside_files(self) -> list[Path]:
        """Returns the files that its code names by an absolute path."""
        texts = (_text(file) for file in self.code_files() if file.suffix == ".mo")
        paths = {path for text in texts for path in _ABSOLUTE_PATH.findall(text)}
        return [Path(path) for path in sorted(paths) if os.path.isfile(path)]  # noqa: PTH113

    def digest(self, files: Iterable[Path]) -> str:
        """Returns a digest of some of its files, which does not depend on where it lies."""
        folder = self.root.parent
        try:
            return digest(p for f in files for p in (str(f.relative_to(folder)), f.read_bytes()))
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read: {error.strerror}.") from None

    def mentions(self, names: Iterable[str]) -> set[str]:
        """Returns those of the names that its code, or a URI in it, uses as a top-level class."""
        choice = "|".join(map(re.escape, names))
        found: set[str] = set()
        for file in self.code_files() if choice else ():
            if file.suffix == ".mo":
                text = _text(file)
                found.update(re.findall(rf'(?<!\\)"modelica://({choice})[./]', text))
                code = _COMMENT_OR_STRING.sub(" ", text)
                found.update(re.findall(rf"(?<![\w.])\.?({choice})\b", code))
        return found


def used_libraries(roots: Sequence[Path], folders: Sequence[Path] = ()) -> list[Library]:
    """Returns the libraries that the code in `roots` needs, directly or through another.

    They are looked for in `folders`, in MODELICAPATH and among OpenModelica's installed ones. The
    first of the version that is asked for wins, or else the first.

    Raises:
        InputError: One of `folders` holds no library.
    """
    own = [Library(root) for root in roots]
    offered = _offered(folders)
    chosen = {library.name: library for library in own}
    waiting = list(own) if offered else []
    while waiting:
        user = waiting.pop(0)
        wanted = user.uses()
        names = set(wanted)
        if user in own or not wanted:
            names |= user.mentions(offered.keys() - chosen.keys())
        for name in sorted(names & offered.keys() - chosen.keys()):
            given = [each for each in offered[name] if _is_within(each, folders)]
            candidates = given or offered[name]
            fitting = (each for each in candidates if each.version() == wanted.get(name))
            chosen[name] = next(fitting, candidates[0])
            waiting.append(chosen[name])
    return [library for library in chosen.values() if library not in own]


def installed_libraries() -> list[Library]:
    """Returns the libraries in MODELICAPATH, and then those that OpenModelica has installed."""
    path = filter(None, os.environ.get("MODELICAPATH", "").split(os.pathsep))
    own = os.path.expanduser("~/.openmodelica/libraries")  # noqa: PTH111 (it never raises)
    return [each for place in (*path, own) for each in _libraries_in(Path(place).absolute())]


def version_notes(libraries: Sequence[Library]) -> Iterator[str]:
    """Yields a note for each library that gets another version of one than it asks for."""
    by_name = {library.name: library for library in libraries}
    for user in libraries:
        for name, wanted in user.uses().items():
            found = by_name[name].version() if name in by_name else ""
            if found and found != wanted:
                yield f"{user.name} is written for {name} {wanted}, and is built with {found}"


def _offered(folders: Sequence[Path]) -> dict[str, list[Library]]:
    found: list[Library] = []
    for folder in folders:
        if not (libraries := _libraries_in(folder)):
            raise InputError(
                f"libraries: there is no Modelica library at {folder}. Give a folder with a "
                "package.mo, a folder of such folders, or a .mo file."
            )
        found += libraries
    # The standard library needs two others, which lie beside it.
    for standard in [library for library in found if library.name == STANDARD_LIBRARY]:
        beside = _libraries_in(standard.root.parent)
        found += [each for each in beside if each.name in ("ModelicaServices", "Complex")]
    offered: dict[str, list[Library]] = {}
    for library in (*found, *installed_libraries()):
        offered.setdefault(library.name, []).append(library)
    return offered


def _libraries_in(folder: Path) -> list[Library]:
    """Returns the library that a path is, or else those in it, the newest version first."""

    def is_library(path: Path) -> bool:
        return (path / "package.mo").is_file() or (path.suffix == ".mo" and path.is_file())

    def release(path: Path) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", path.name.partition(" ")[2])]

    try:
        if is_library(folder):
            return [Library(folder.parent if folder.name == "package.mo" else folder)]
        inside = sorted(filter(is_library, sorted(folder.iterdir())), key=release, reverse=True)
    except OSError:
        return []
    return [Library(path) for path in inside]


def _is_within(library: Library, folders: Sequence[Path]) -> bool:
    return any(
        folder in (library.top_file, library.root, library.root.parent) for folder in folders
    )


def _files_in(path: Path) -> list[Path]:
    """Returns a file, or a folder's files in order, without hidden ones such as git's."""
    if path.is_file():
        return [path]
    found = []
    for folder, inner, names in os.walk(path, followlinks=True):
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        found += [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
    return found


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}.") from None
