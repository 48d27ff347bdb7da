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
_COMPUTING = re.compile(
    r"_*(isoc\d+_)?((mem|str)[a-z]+|[cm]alloc|realloc|free|v?sn?printf|sscanf|qsort|(set|long)jmp"
    r"|(a?(sin|cos|tan)h?|sincos|atan2|exp(2|10|m1)?|log(2|10|1p)?|pow|sqrt|cbrt|hypot|erfc?|f?abs"
    r"|fm(in|ax|od)|floor|ceil|trunc|l?l?(round|rint)|nextafter|ldexp|frexp)[fl]?"
    r"|ITM_\w+|cxa_finalize|gmon_start__|errno_location|ctype_\w+|tls_get_addr"
    r"|abort|assert_fail|stack_chk_fail)(_chk)?"
)
"""Imports that touch no file. The last three print, but only as they end the process."""
_ELF_64_LITTLE_ENDIAN = b"\x7fELF\2\1"
_SECTION = struct.Struct("<4xI16xQQI20x")  # type, offset, size, link
_SYMBOL = struct.Struct("<I2xH16x")  # name, section
_DYNAMIC_SYMBOLS = 11


def can_share(blueprint: Blueprint) -> bool:
    """Returns whether the FMU is one Linux library of plain C, whose state is all its own."""
    library = blueprint.library
    if list(library.parent.iterdir()) != [library]:
        return False
    binary = library.read_bytes()
    names = [name for name in _dynamic_tables(binary)[1].split("\0") if name]
    if not names or b"TMPDIR" in binary or any(map(_PROCESS_WIDE.fullmatch, names)):
        return False
    others = [name for name in names if ".so" in name and not name.endswith(library.name)]
    return all(map(_C_LIBRARY.fullmatch, others))


def only_computes(blueprint: Blueprint) -> bool:
    """Returns whether the FMU's library calls nothing that prints or opens a file."""
    if not blueprint.library.is_file():
        return False
    symbols, names = _dynamic_tables(blueprint.library.read_bytes())
    imported = (
        names[start : names.find("\0", start)]
        for start, section in _SYMBOL.iter_unpack(symbols)
        if start and not section
    )
    return bool(names) and all(map(_COMPUTING.fullmatch, imported))


def _dynamic_tables(binary: bytes) -> tuple[bytes, str]:
    """Returns the symbols and all names that the loader sees, or none if they cannot be read."""
    if not binary.startswith(_ELF_64_LITTLE_ENDIAN):
        return b"", ""
    try:
        table, count = struct.unpack_from("<40xQ12xH", binary)
        sections = list(_SECTION.iter_unpack(binary[table : table + count * _SECTION.size]))
        (symbols,) = (section for section in sections if section[0] == _DYNAMIC_SYMBOLS)
        entries, names = (binary[at : at + n] for _, at, n, _ in (symbols, sections[symbols[3]]))
    except (struct.error, ValueError, IndexError):
        return b"", ""
    return (b"", "") if len(entries) % _SYMBOL.size else (entries, names.decode("latin-1"))


def with_own_library(blueprint: Blueprint, number: int) -> Blueprint:
    """Returns the blueprint with a copy of its library, and so with its own global variables."""
    # At the same depth, since some libraries find their resources from their own path.
    folder = blueprint.library.parent.with_name(f"{blueprint.library.parent.name}.{number}")
    if not folder.exists():
        shutil.copytree(blueprint.library.parent, folder)
    return replace(blueprint, library=folder / blueprint.library.name)
