"""Compiles an FMU that comes with C or C++ sources and no binary for this machine."""

import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import fmpy

from cosim import files
from cosim.errors import InputError, RunError, listing
from cosim.export.cache import cached
from cosim.export.compiler import compile_library

_CPP_SUFFIXES = {".cpp", ".cc", ".cxx", ".c++", ".C"}
_HEADER_SUFFIXES = {".h", ".hpp", ".hh", ".hxx", ".inc"}
_PRINT_EXPORTED = """
import ctypes, sys
library = ctypes.CDLL(sys.argv[1])
print("", *(name for name in sys.stdin.read().split() if hasattr(library, name)), sep="\\n")
"""


def compiled_binary(fmu: Path, unpacked: Path, configuration: Any) -> bytes:
    """Returns the FMU's library, which is compiled unless it is cached.

    Args:
        fmu: The FMU's file.
        unpacked: Its unpacked folder.
        configuration: FMPy's build configuration.

    Raises:
        InputError: The sources are absent, or give no library with the FMI functions.
    """
    binary = configuration.modelIdentifier + fmpy.sharedLibraryExtension
    lacking = f"{fmu} has no binary for this machine ({binary} for {fmpy.platform_tuple})"
    groups = configuration.sourceFileSets
    folder = unpacked.resolve() / "sources"
    listed = {name: _within(fmu, folder, name) for group in groups for name in group.sourceFiles}
    if absent := [name for name, path in listed.items() if not path.is_file()]:
        raise InputError(
            f"{lacking}, and it lists sources that it does not hold: {listing(absent)}. "
            "Export it again for this platform, or with its C sources."
        )
    sources = [p for p in dict.fromkeys(listed.values()) if p.suffix not in _HEADER_SUFFIXES]
    flags = ["-fvisibility=default", "-w", "-DDISABLE_PREFIX", "-DFMI3_OVERRIDE_FUNCTION_PREFIX"]
    if sys.platform == "linux":
        flags.append("-Wl,-Bsymbolic")  # or the C library's functions replace namesakes in it
    for group in groups:
        flags += [f"-I{_within(fmu, folder, name)}" for name in group.includeDirectories]
        flags += [
            f"-D{d.name}" + (f"={d.value}" if d.value else "")
            for d in group.preprocessorDefinitions
        ]

    def build(_guid: str) -> dict[str, bytes]:
        failures = []
        for units in _ways_to_compile(folder, sources):
            try:
                return {"library": _compile_without_prefix(folder, units, flags)}
            except RunError as error:
                failures.append(error)
        raise InputError(f"{lacking}, and its sources do not compile.\n{failures[0]}")

    with zipfile.ZipFile(
        cached("compiled", [files.sha256(fmu), configuration.modelIdentifier], build)
    ) as archive:
        return archive.read("library")


def _within(fmu: Path, folder: Path, name: str) -> Path:
    path = (folder / name.replace("\\", "/")).resolve()
    if not path.is_relative_to(folder.parent):
        raise InputError(f"{fmu} is refused: its source {name!r} lies outside of it.")
    return path


def _ways_to_compile(folder: Path, sources: list[Path]) -> list[tuple[Path, ...]]:
    """Returns sets of files to try: all, those that no other includes, and an `all.c` alone."""
    included = {
        (base / name).resolve()
        for source in sources
        for name in re.findall(
            r'^[ \t]*#[ \t]*include[ \t]*["<]([^">\n\0]+)',
            source.read_text(errors="replace"),
            re.MULTILINE,
        )
        for base in (source.parent, folder)
    }
    ways = [tuple(sources), tuple(source for source in sources if source not in included)]
    if (folder / "all.c").is_file():
        ways.append((folder / "all.c",))
    return list(dict.fromkeys(ways))


def _compile_without_prefix(folder: Path, sources: tuple[Path, ...], flags: list[str]) -> bytes:
    """Returns a library whose FMI functions have their plain names, whatever the sources say."""
    inputs = [str(source) for source in sources]
    if any(source.suffix in _CPP_SUFFIXES for source in sources):
        inputs.append("-lstdc++")
    library = compile_library(folder, inputs, flags)
    functions = _exported_functions(library)
    prefixes = [m[1] for name in functions if (m := re.match(r"(\w*)fmi[23]Instantiate", name))]
    if not prefixes:
        raise RunError("They define neither fmi2Instantiate nor one of FMI 3's functions for that.")
    prefix = min(prefixes, key=len)
    if not prefix:
        return library
    renamings = [
        f"-D{name}={name.removeprefix(prefix)}"
        for name in functions
        if name.startswith(f"{prefix}fmi")
    ]
    return compile_library(folder, inputs, flags + renamings)


def _exported_functions(library: bytes) -> list[str]:
    """Returns the FMI functions of a library, which is loaded in a child in case it crashes."""
    names = set()
    for word in set(re.findall(rb"\w+", library)):
        if function := re.search(rb"fmi[23][A-Z]\w+", word):
            names |= {word.decode(), function[0].decode()}  # a linker may store both as one
    with tempfile.TemporaryDirectory(prefix="cosim-") as folder:
        path = Path(folder, f"library{fmpy.sharedLibraryExtension}")
        path.write_bytes(library)
        done = subprocess.run(
            [sys.executable, "-I", "-c", _PRINT_EXPORTED, path],
            input=" ".join(names),
            capture_output=True,
            text=True,
            errors="replace",
        )
    if done.returncode != 0:
        cause = done.stderr.strip().rpartition("\n")[2].rpartition(f"{path}: ")[2]
        raise RunError(f"Their library cannot be loaded: {cause or 'it crashes'}.")
    return sorted(names.intersection(done.stdout.split()))
