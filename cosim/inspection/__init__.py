"""`cosim inspect`: shows how a file is understood."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.reports.overview import Section
from cosim.ssp import is_ssp


def inspect_file(
    path: Path, overrides: Mapping[str, Any], with_locals: bool = False, all_rows: bool = False
) -> list[Section]:
    """Describes an experiment (.toml), an FMU (.fmu), a system (.ssp, .ssd) or a data file.

    `with_locals` and `all_rows` are those of `inspect_fmu`.
    """
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    if (with_locals or all_rows) and path.suffix.lower() != ".fmu":
        raise InputError("--locals and --all list an FMU's variables, and this is no .fmu file.")
    if is_ssp(path):
        from cosim.inspection.experiment import draft_experiment

        return [draft_experiment(path, overrides)]
    if path.suffix.lower() in (".toml", ".idf", ".epjson"):  # a model is refused with the remedy
        from cosim.inspection.experiment import inspect_experiment

        return list(inspect_experiment(path, overrides))
    if path.suffix.lower() != ".fmu":
        from cosim.inspection.data import inspect_data

        return list(inspect_data(path, overrides))
    if overrides:
        raise InputError("--set changes an experiment, and does not apply to this file.")
    from cosim.inspection.fmu import inspect_fmu

    return list(inspect_fmu(path, with_locals, all_rows))
