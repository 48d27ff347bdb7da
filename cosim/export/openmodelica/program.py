"""Finds OpenModelica's compiler, omc, and runs it and the tools that come with it."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from cosim.errors import RunError

HOW_TO_INSTALL = (
    "Install it from openmodelica.org, or with `micromamba install -c conda-forge omcompiler`, "
    "and put omc on the path."
)


@dataclass(frozen=True)
class Omc:
    """An installation of OpenModelica."""

    program: Path

    @property
    def version(self) -> str:
        """Its version, such as 1.26.3."""
        return _version(self)

    def run(
        self,
        command: Sequence[str],
        folder: Path | None = None,
        variables: Mapping[str, str] | None = None,
        on_line: Callable[[str], None] = lambda _: None,
    ) -> tuple[int, str]:
        """Runs a program, looked for beside omc first, and returns its status and its output."""
        path = os.pathsep.join([str(self.program.parent), os.environ.get("PATH", "")])
        program = shutil.which(command[0], path=path)
        if program is None:
            raise RunError(f"OpenModelica's FMUs need {command[0]}, which is not on the path.")
        # Messages are read, so they must be in English. MAKEFLAGS could lift the limit on jobs.
        environment = {**os.environ, "PATH": path, "LANGUAGE": "en", "MAKEFLAGS": ""}
        lines = []
        try:
            with subprocess.Popen(
                [program, *command[1:]],
                cwd=folder,
                env={**environment, **(variables or {})},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
            ) as process:
                try:
                    for line in process.stdout or ():
                        lines.append(line)
                        on_line(line)
                except BaseException:
                    process.kill()
                    raise
        except OSError as error:
            raise RunError(f"{program} cannot be run: {error.strerror}.") from None
        return process.returncode, "".join(lines)


def find_omc() -> Omc | None:
    """Returns the omc on the path, or else the one in OPENMODELICAHOME, or else None."""
    program = shutil.which("omc")
    if program is None and (home := os.environ.get("OPENMODELICAHOME")):
        program = shutil.which("omc", path=Path(home, "bin"))
    return Omc(Path(program).resolve()) if program else None


def cores() -> int:
    """Returns how many processor cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _version(omc: Omc) -> str:
    status, output = omc.run([str(omc.program), "--version"])
    found = re.search(r"\d+\.\d+\.\d+\S*", output)
    if status or not found:
        raise RunError(f"{omc.program} does not tell its version: {output.strip()[-300:]}")
    return found[0].removesuffix("-cmake")
