"""Makes the FMU of a model with omc, at the parameters that an experiment gives."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cosim.errors import listing
from cosim.export.cache import cached
from cosim.export.libraries import Library, version_notes
from cosim.export.modelica.frontend import ModelSource
from cosim.export.openmodelica import modifiers
from cosim.export.openmodelica.assumptions import assumption_notes
from cosim.export.openmodelica.binary import compile_fmu
from cosim.export.openmodelica.description import read_variables
from cosim.export.openmodelica.messages import read_messages
from cosim.export.openmodelica.program import Omc
from cosim.export.openmodelica.progress import Progress
from cosim.export.openmodelica.resources import file_notes
from cosim.export.openmodelica.translation import Translation, Translator


def export_with_omc(
    omc: Omc,
    model: ModelSource,
    name: str,
    libraries: Sequence[Library],
    parameters: Mapping[str, Any],
    standalone: bool,
) -> tuple[Path, list[str], frozenset[str]]:
    """Returns the model's FMU, the notes on it, and the parameters that are built into it.

    A parameter is built in only if the FMU would not take it, unless the FMU is `standalone`.

    Raises:
        InputError: omc rejects the model, or would assume a value that cannot be right.
        RunError: omc or the C compiler failed.
    """
    progress = Progress(name)
    with Translator(omc, model, libraries, progress) as translator:
        text, modified = _settle(translator, model.modifications, parameters, standalone)
        translation = translator.translation(text)
        variables = read_variables(translation.description)
        left = [key for key in parameters if key not in modified]
        replaced = {value for value in parameters.values() if isinstance(value, str)}
        replaced |= {variables[key].start or "" for key in left if key in variables}
        notes = [
            *version_notes([*map(Library, model.roots), *libraries]),
            *assumption_notes(translation.report, variables, parameters),
            *file_notes(translation.named, translation.carried, replaced),
        ]
        if standalone and left:
            notes.append(f"in the other tool, set {listing(left)}")

        def build(_key: str) -> dict[str, bytes]:
            folder = translator.sources(text)[1]
            compile_fmu(omc, folder, progress)
            members = (file for file in folder.rglob("*") if file.is_file())
            return {file.relative_to(folder).as_posix(): file.read_bytes() for file in members}

        path = cached(name, [translator.key(text), translation.files_digest], build)
    return path, notes, modified


def _settle(
    translator: Translator, base: str, parameters: Mapping[str, Any], always: bool
) -> tuple[str, frozenset[str]]:
    """Adds modifiers until the FMU takes all other parameters. Returns their text and names.

    It may take several rounds, since a modifier can add a component with parameters of its own.
    """
    chosen: dict[str, str] = {}
    while True:
        text = ", ".join(filter(None, [base, *(chosen[name] for name in sorted(chosen))]))
        translation = translator.translation(text)
        left = {name: value for name, value in parameters.items() if name not in chosen}
        if not translation.description:
            if more := _missed(translation, left):
                chosen |= more
                continue
            translation = translator.sources(text)[0]  # a cached rejection may no longer hold
        variables = read_variables(translation.description)
        needed = {n: modifiers.needed_modifier(n, v, variables, always) for n, v in left.items()}
        if not any(needed.values()):
            return text, frozenset(chosen)
        chosen |= {name: modifier for name, modifier in needed.items() if modifier}


def _missed(rejection: Translation, parameters: Mapping[str, Any]) -> dict[str, str]:
    """Returns modifiers for the parameters that omc's errors name, such as one with no value."""
    errors = " ".join(m.text for m in read_messages(rejection.report) if m.level == "Error")
    words = set(re.findall(r"\w+", errors))
    return {
        name: modifiers.untyped_modifier(name, value)
        for name, value in parameters.items()
        if modifiers.is_modifiable(name) and name.rpartition(".")[2] in words
    }
