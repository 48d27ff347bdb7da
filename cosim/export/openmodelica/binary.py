"""Compiles the C sources that omc has generated.

omc would do that with no limit on the jobs, and at a level that takes minutes on a large model.
"""

import json
import re
import shlex
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cosim import files
from cosim.cache import cache_folder, digest, digest_of_files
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
        runtime = dict(_runtime_objects(omc, fmu / "sources", build))
        for target, kept in runtime.items():
            if kept.is_file():
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(kept, target)
        cmake("--build", str(build), "--target", "install", "--parallel", str(cores()))
        for target, kept in runtime.items():
            if not kept.is_file():
                with suppress(RunError), files.writing(kept) as partial:
                    shutil.copyfile(target, partial)


def _runtime_objects(omc: Omc, sources: Path, build: Path) -> Iterator[tuple[Path, Path]]:
    """Yields each object file that is the same for all models, and its place in the cache.

    They are most of a small model's build.
    """
    headers = [digest_of_files(part, "*.h") for part in sorted(sources.iterdir()) if part.is_dir()]
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source, words = Path(entry["file"]), shlex.split(entry["command"])
        if source.parent in (sources, sources / "fmi-export") or "-o" not in words:
            continue
        before_files = words[: words.index("-o")]
        options = [word for word in before_files if not re.fullmatch(r"-I.*|-D\w+_EXPORTS", word)]
        key = digest([str(omc.program), omc.version, *options, *headers, source.read_bytes()])
        yield build / words[words.index("-o") + 1], cache_folder() / "objects" / f"{key[:32]}.o"


def _errors(output: str) -> str:
    lines = output.strip().splitlines()
    telling = [line for line in lines if re.search(r"error:|undefined reference|not find", line)]
    return "\n".join(telling[:10] or lines[-15:])
