"""Reads an experiment from TOML, and writes one back."""

import json
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from cosim import files
from cosim.errors import InputError, listing
from cosim.experiment.comfort import SEASONS
from cosim.experiment.messages import refusal
from cosim.experiment.overrides import apply_override
from cosim.experiment.schema import FORMAT, Experiment

Document = dict[str, Any]


def _refuse_other_kinds(path: Path) -> None:
    """Refuses a folder or a model in an experiment's place, and says what to do with it."""
    suffix = path.suffix.lower()
    if suffix == ".mo" or (path / "package.mo").is_file():
        kind, key = "a Modelica model", "modelica"
    elif path.is_dir():
        if found := sorted(str(file) for file in path.glob("*.toml")):
            raise InputError(f"{path} is a folder. Name one of its files: {listing(found)}.")
        raise InputError(
            f"{path} is a folder with no experiment. `cosim init {path}` writes examples into it."
        )
    elif suffix == ".py":
        kind, key = "a Python file", "controller"
    elif suffix == ".fmu":
        kind, key = "an FMU", "fmu"
    elif suffix in (".idf", ".epjson"):
        raise InputError(
            f"{path} is an EnergyPlus model, not an experiment. "
            f"`cosim init DIR --from {path} --weather FILE.epw` drafts one for it."
        )
    else:
        return
    drafting = f"\n`cosim inspect {path}` drafts its inputs and outputs." if key == "fmu" else ""
    raise InputError(
        f"{path} is {kind}, not an experiment. Name it in a file such as experiment.toml, "
        "and give that to cosim:\n\n"
        '[run]\nduration = "1h"\n\n'
        f"[components.model]\n{key} = {json.dumps(path.as_posix(), ensure_ascii=False)}\n{drafting}"
    )


def read_toml(path: Path) -> Document:
    """Reads an experiment or a study file, and refuses a format that is too new."""
    if os.path.exists(path):  # noqa: PTH110 (it never raises)
        _refuse_other_kinds(path)
    text = files.read_text(path)
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = ""
        if "\\" in text and any(word in str(error) for word in ("Unescaped", "hex value")):
            hint = " Write paths with /, or in single quotes."
        elif any(quote in text for quote in "“”‘’"):  # noqa: RUF001
            hint = ' Use straight quotes: ".'
        raise InputError(f"{path}: this is not valid TOML: {error}.{hint}") from None
    version = document.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{path}: format {version} is newer than this cosim, which reads format {FORMAT}. "
            "Upgrade cosim."
        )
    return document


def is_study(document: Document) -> bool:
    """Returns whether a file's contents are a study rather than an experiment."""
    return not document.keys() & {"zones", "components"} and bool(
        document.keys() & {"base", "vary", "cases"}
    )


def read_document(path: Path, overrides: Mapping[str, Any]) -> Document:
    """Reads an experiment file and applies overrides, without validating it."""
    document = read_toml(path)
    if is_study(document):
        raise InputError(f"{path} is a study. Run it with `cosim sweep`.")
    for key, value in overrides.items():
        apply_override(document, key, value, Path.cwd())
    return document


def read_experiment(path: Path, overrides: Mapping[str, Any], defaults: Document) -> Experiment:
    """Reads and validates an experiment. `defaults` are the Modelica package's, by table."""
    return validated(read_document(path, overrides), path, defaults)


def validated(document: Document, path: Path, defaults: Document) -> Experiment:
    """Returns the experiment that a document describes. `path` is the file that it came from."""
    try:
        filled = _merged({**defaults, "comfort": SEASONS}, document)
        return Experiment.model_validate(filled, context={"folder": path.parent})
    except ValidationError as error:
        raise refusal(error, Experiment, path) from None


def as_document(experiment: Experiment) -> Document:
    """Returns an experiment as plain data, without the tables that have no effect on it."""
    if experiment.zones:
        return experiment.model_dump(exclude_none=True)
    used = {"format", "run", "weather", "components", "check", "expect"}
    used |= experiment.model_fields_set & {"control", "forecast"}
    return experiment.model_dump(include=used, exclude_none=True)


def as_toml(experiment: Experiment) -> str:
    """Returns an experiment as the text of a file that repeats it."""
    return tomli_w.dumps(as_document(experiment))


def _merged(defaults: Any, given: Any) -> Any:
    if not (isinstance(defaults, dict) and isinstance(given, dict)):
        return given
    return defaults | {key: _merged(defaults.get(key), value) for key, value in given.items()}
