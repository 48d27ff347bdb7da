"""Which FMUs can share a process without noticing each other."""

import re
import shutil
import struct
from dataclasses import replace

from cosim.fmi.package import Blueprint

_PROCESS_WIDE = re.compile(
    r".*(rand|random|rand48|chdir|setenv|putenv|getpid|setlocale|fesetround|feenableexcept|signal"
    r"|sigaction|alarm|pthread_create|thrd_create|fork|system|popen|posix_spawnp?|dlopen)"
    r"|_Z.*|_?Py[A-Z_].*"
)
"""Symbols that use what a process has only one of, such as the state of `rand`.

Those of C++ are among them, since the loader merges some static variables across libraries. Only
the end of a name counts, since a linker stores `rand` as the end of `srand`.
"""
_C_LIBRARY = re.compile(r"(lib(c|m|mvec|dl|rt|pthread|gcc_s)|ld-linux[\w-]*)\.so.*")
_ELF_64_LITTLE_ENDIAN = b"\x7fELF\2\1"
_SECTION = struct.Struct("<4xI16xQQI20x")  # type, offset, size, link
_DYNAMIC_SYMBOLS = 11


def can_share(blueprint: Blueprint) -> bool:
    """Returns whether the FMU is one Linux library of plain C, whose state is all its own."""
    library = blueprint.library
    if list(library.parent.iterdir()) != [library]:
        return False
    binary = library.read_bytes()
    names = _linked_names(binary)
    if not names or b"TMPDIR" in binary or any(map(_PROCESS_WIDE.fullmatch, names)):
        return False
    others = [name for name in names if ".so" in name and not name.endswith(library.name)]
    return all(map(_C_LIBRARY.fullmatch, others))


def _linked_names(binary: bytes) -> list[str]:
    """Returns the symbols and libraries that the loader sees, or none if they cannot be read."""
    if not binary.startswith(_ELF_64_LITTLE_ENDIAN):
        return []
    try:
        table, count = struct.unpack_from("<40xQ12xH", binary)
        sections = list(_SECTION.iter_unpack(binary[table : table + count * _SECTION.size]))
        (link,) = (link for kind, _, _, link in sections if kind == _DYNAMIC_SYMBOLS)
        _, offset, size, _ = sections[link]
    except (struct.error, ValueError, IndexError):
        return []
    return binary[offset : offset + size].decode("latin-1").split("\0")


def with_own_library(blueprint: Blueprint, number: int) -> Blueprint:
    """Returns the blueprint with a copy of its library, and so with its own global variables."""
    # At the same depth, since some libraries find their resources from their own path.
    folder = blueprint.library.parent.with_name(f"{blueprint.library.parent.name}.{number}")
    if not folder.exists():
        shutil.copytree(blueprint.library.parent, folder)
    return replace(blueprint, library=folder / blueprint.library.name)
