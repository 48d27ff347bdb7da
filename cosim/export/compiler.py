"""Finds a C compiler and makes shared libraries with it."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

import fmpy

from cosim.errors import RunError

_FMI_HEADERS = Path(fmpy.__file__).parent / "c-code"


def find_compiler() -> list[str]:
    """Returns the command of a C compiler: CC, or else one on the path, or else ziglang."""
    if command := shlex.split(os.environ.get("CC", ""), posix=os.name != "nt"):
        if shutil.which(command[0]) is None:
            raise RunError(f"CC names {command[0]}, which is not a program. Correct or unset CC.")
        return command
    for name in ("cc", "gcc", "clang"):
        if path := shutil.which(name):
            return [path]
    if find_spec("ziglang"):
        return [sys.executable, "-m", "ziglang", "cc"]
    raise RunError(
        "Building an FMU needs a C compiler, and none was found.\n"
        "Install gcc or clang, or run `pip install ziglang`, or set CC."
    )


def compile_library(folder: Path, sources: Sequence[str], flags: Sequence[str] = ()) -> bytes:
    """Compiles `sources`, named relative to `folder`, and returns the shared library."""
    library = f"library{fmpy.sharedLibraryExtension}"
    command = [
        *find_compiler(),
        *("-shared", "-fPIC", "-O1", "-fvisibility=hidden", "-I.", f"-I{_FMI_HEADERS}"),
        # Fused multiply-adds would make results depend on the processor.
        "-ffp-contract=off",
        "-DFMI2_OVERRIDE_FUNCTION_PREFIX",
        *flags,
        *sources,
        *("-o", library, "-lm"),
    ]
    (folder / library).unlink(missing_ok=True)
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode != 0 or not (folder / library).exists():
        last_lines = "\n".join(done.stderr.strip().splitlines()[-15:])
        raise RunError(
            f"The C compiler {command[0]} failed with status {done.returncode}. "
            f"Set CC to use another.\n{last_lines}".strip()
        )
    return (folder / library).read_bytes()
