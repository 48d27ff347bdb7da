"""Compiles the C sources that omc has generated.

omc would do that with no limit on the jobs, and at a level that takes minutes on a large model.
"""

import json
import re
import shlex
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from cosim import files
from cosim.cache import cache_folder, digest
from cosim.errors import RunError
from cosim.export.compiler import find_compiler
from cosim.export.openmodelica.program import Omc, cores
from cosim.export.openmodelica.progress import Progress

# Fused multiply-adds would make results depend on the processor.
_FLAGS = "-O1 -DNDEBUG -ffp-contract=off"


def compile_fmu(omc: Omc, fmu: Path, progress: Progress) -> None:
    """Adds the binary to the folder of an FMU. One build runs at a time, on all cores."""
    from filelock import FileLock  # it is slow to import, and most runs build nothing

    build, compiler = fmu.parent / "build", find_compiler()

    def show(line: str) -> None:
        if done := re.match(r"\[ *(\d+%)\]", line):
            progress.show(f"compiling, {done[1]}")

    def cmake(*arguments: str) -> None:
        variables = {"CC": shlex.join(compiler), "CMAKE_GENERATOR": "Unix Makefiles"}
        status, output = omc.run(["cmake", *arguments], fmu.parent, variables, show)
        if status:
            raise RunError(
                f"The C code that OpenModelica made of {progress.name} does not compile with "
                f"{compiler[0]}. Check its external functions, or set CC.\n{_errors(output)}"
            )

    with FileLock(cache_folder() / "openmodelica.lock"):
        cmake(
            *("-S", str(fmu / "sources"), "-B", str(build), "-Wno-dev"),
            *(f"-DCMAKE_C_FLAGS_RELEASE={_FLAGS}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"),
        )
        objects = _objects(build)
        for target, kept in objects.items():
            if kept.is_file():
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(kept, target)
        cmake("--build", str(build), "--target", "install", "--parallel", str(cores()))
        for target, kept in objects.items():
            if not kept.is_file():
                with suppress(RunError), files.writing(kept) as partial:
                    shutil.copyfile(target, partial)


def _objects(build: Path) -> dict[Path, Path]:
    """Returns the place in the cache of each object file that the build is to make.

    Most are omc's runtime, and are alike for many models. But a header of the model's configures
    that runtime, so the key is the source as the preprocessor leaves it.
    """
    folder = build.parent.as_posix()

    def places(entry: dict[str, str]) -> tuple[Path, Path] | None:
        words = shlex.split(entry["command"])
        options, target = words[: words.index("-o")], words[words.index("-o") + 1]
        command = [*options, "-E", "-P", entry["file"]]
        done = subprocess.run(command, cwd=build, capture_output=True)
        if done.returncode:  # the build says why
            return None
        code = re.sub(rb"%s/\w+\.fmutmp" % re.escape(folder.encode()), b"", done.stdout)
        key = digest([*(word for word in options if not word.startswith(("-I", "-D"))), code])
        return build / target, cache_folder() / "objects" / f"{key[:32]}.o"

    entries = json.loads((build / "compile_commands.json").read_text())
    with ThreadPoolExecutor(cores()) as pool:
        return dict(filter(None, pool.map(places, entries)))


def _errors(output: str) -> str:
    lines = output.strip().splitlines()
    telling = [line for line in lines if re.search(r"error:|undefined reference|not find", line)]
    return "\n".join(telling[:10] or lines[-15:])
