"""An SSP package as the contents of an experiment file."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from cosim.errors import listing
from cosim.experiment.document import Document
from cosim.experiment.overrides import apply_override
from cosim.experiment.schema import FORMAT
from cosim.ssp.documents import read_xml
from cosim.ssp.parameters import read_settings
from cosim.ssp.resources import Resources
from cosim.ssp.structure import Structure, about
from cosim.ssp.tables import Tables
from cosim.ssp.timing import Timing, duration_text


@dataclass(frozen=True)
class Translation:
    """An experiment's contents, and what was assumed or left out on the way from SSP."""

    document: Document
    notes: list[str]

    def as_toml(self) -> str:
        """Returns the text of an experiment file, with the notes as comments at its top."""
        wrapper = textwrap.TextWrapper(98, break_long_words=False, break_on_hyphens=False)
        lines = [line for note in self.notes for line in wrapper.wrap(f"Note: {note}")]
        return "".join(f"# {line}\n" for line in lines) + tomli_w.dumps(self.document)


def translate(path: Path, overrides: Mapping[str, Any]) -> Translation:
    """Translates an .ssp or .ssd file, and applies overrides as `--set` gives them.

    Raises:
        InputError: The file is invalid or unsafe, or asks for something that cosim cannot do.
    """
    with Resources(path) as resources, about(str(path)):
        file = resources.description
        description = read_xml(file, file.name, "SystemStructureDescription")
        structure = Structure(description, resources)
        settings, setting_notes = read_settings(structure, resources)
        tables = Tables(structure, settings)
        timing = Timing(description, structure, _run_keys(overrides))
        components = {
            name: tables.tables[name] | timing.keys_of(name, component)
            for name, component in structure.components.items()
        }
        notes = [*timing.notes, *structure.units.notes, *setting_notes, *tables.notes]
        if variants := resources.other_variants():
            notes.append(
                f"this is the package's {file.name}. To run {listing(variants)}, unzip the package "
                "and name that file"
            )
        if unused := resources.unused_parameter_files():
            notes.append(f"{file.name} does not refer to {listing(unused)}, which is not applied")
    run = {"duration": duration_text(timing.duration), "step": duration_text(timing.step)}
    document = {"format": FORMAT, "run": run, "components": components}
    for key, value in overrides.items():
        apply_override(document, key, value, Path.cwd())
        if key == "run" and isinstance(value, dict):
            document["run"] = run | value
    return Translation(document, notes)


def _run_keys(overrides: Mapping[str, Any]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for key, value in overrides.items():
        if key == "run" and isinstance(value, dict):
            keys |= value
        elif key.startswith("run."):
            keys[key.removeprefix("run.")] = value
    return keys
