"""Follows the files that a model reads: those that are in its FMU, and those that are not."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from cosim.errors import InputError

_STRING = r'"((?:[^"\\]|\\.)*+)"'
# A text after an operator is a value. One after a name or a bracket describes a declaration.
_TEXTS = re.compile(rf"([=(,{{+]\s*|\b(?:then|else)\s+)?{_STRING}", re.DOTALL)
_DATA_FILE = re.compile(r"[^\n]*[^\s/.]\.(txt|csv|mos|mat|epw|idf|json|xml|dat|tsv)", re.IGNORECASE)


def carried_files(fmu: Path) -> list[str]:
    """Returns the files that omc copied into an FMU's folder, where it repeats their paths."""
    resources = fmu / "resources"
    copies = (file.relative_to(resources) for file in sorted(resources.rglob("*/*")))
    return [f"/{copy.as_posix()}" for copy in copies if (resources / copy).is_file()]


def named_files(flat_model: str) -> list[str]:
    """Returns the texts in the model, its functions aside, that seem to name a data file."""
    start = max(flat_model.rfind("\nclass "), 0)
    values = (text for lead, text in _TEXTS.findall(flat_model, start) if lead)
    plain = (re.sub(r"\\(.)", r"\1", text) for text in values)
    return sorted({text for text in plain if _DATA_FILE.fullmatch(text)})


def file_notes(
    named: Sequence[str], carried: Sequence[str], replaced: Collection[str]
) -> Iterator[str]:
    """Yields a note for each file that the model names and its FMU does not hold.

    Args:
        named: The texts in the model that seem to name a file.
        carried: The files in the FMU.
        replaced: Texts that the experiment gives or overrules.

    Raises:
        InputError: A `modelica://` URI leads to no file.
    """
    remedy = 'Name it as loadResource("modelica://Package/path") to carry it along'
    for text in named:
        if text in replaced or text in carried:
            continue
        if text.startswith("modelica://"):
            path = text.split("/", 3)[-1]
            if not any(file.endswith(f"/{path}") for file in carried):
                raise InputError(
                    f"the model names {text}, which did not get into its FMU. See that the file "
                    "exists, and that the URI is the argument of loadResource."
                )
        elif not Path(text).is_absolute():
            yield (
                f"{text} is not in the FMU, and a relative path does not start at the model's "
                f"folder. {remedy}"
            )
        elif os.path.isfile(text):  # noqa: PTH113 (any text is safe)
            yield f"{text} is not in the FMU, which finds it only on this machine. {remedy}"
        else:
            yield f"the model names {text}, and there is no such file"
