"""Writes files for users to keep: the examples, and built FMUs."""

import shutil
import sys
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from cosim import files
from cosim.errors import InputError, listing


def write_examples(folder: Path) -> list[Path]:
    """Copies the shipped examples into a folder, unless that would overwrite an edited one."""
    shipped = Path(str(resources.files("cosim.experiments")))
    examples = {folder / path.name: path for path in sorted(shipped.glob("[!_.]*.*"))}
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder.")
    if edited := [
        t for t, s in examples.items() if t.exists() and t.read_bytes() != s.read_bytes()
    ]:
        raise InputError(f"{listing(map(str, edited))} would be overwritten. Give another folder.")
    return [_copy(source, target) for target, source in examples.items()]


def build_fmus(
    source: Path,
    out: Path,
    model: str | None,
    overrides: Mapping[str, Any],
    compiler: str | None = None,
    libraries: Sequence[Path] = (),
) -> list[Path]:
    """Exports a Modelica model, or every FMU that an experiment and its baseline use."""
    folders = [folder.resolve() for folder in libraries]
    if source.is_dir() or source.suffix.lower() == ".mo":
        from cosim.export.choice import Request, export
        from cosim.export.modelica_fmu import user_model

        if overrides:
            raise InputError("--set changes an experiment, and does not apply to a Modelica model.")
        chosen = user_model(source, model)
        built = export(Request(chosen, chosen.name.rpartition(".")[2], compiler or "auto", folders))
        for note in built.notes:
            print(f"Note: {note}", file=sys.stderr)
        return [_copy(built.path, out / built.path.name)]
    from cosim.runs.cases import load_experiment, prepared

    if model:
        raise InputError("--model chooses a Modelica class, and does not apply to an experiment.")
    chosen_compiler = {"run.compiler": compiler} if compiler else {}
    experiment = load_experiment(source, {**overrides, **chosen_compiler})
    for table in experiment.components.values():
        table.libraries = [*folders, *table.libraries]
    experiment.control.interface = "auto"
    with prepared(experiment, source, standalone=True) as (case, *baselines):
        fmus = dict(case.fmus)
        for baseline in baselines:
            suffix = baseline.experiment.control.strategy
            fmus |= {
                f"{n}_{suffix}": p for n, p in baseline.fmus.items() if p not in case.fmus.values()
            }
    for name, table in experiment.components.items():
        if table.modelica:
            for note in case.assembly.notes:
                if note.startswith(f"{name}: "):
                    print(f"Note: components.{note}", file=sys.stderr)
        if table.energyplus:
            print(f"Note: components.{name} is left out, being no FMU.", file=sys.stderr)
        if table.fmu and table.parameters:
            print(
                f"Note: components.{name}: {table.fmu.name} is copied as it is. "
                f"In the other tool, set {listing(table.parameters)}.",
                file=sys.stderr,
            )
    return [_copy(path, out / f"{name}.fmu") for name, path in fmus.items()]


def _copy(source: Path, target: Path) -> Path:
    with files.writing(target) as partial:
        shutil.copyfile(source, partial)
    return target
