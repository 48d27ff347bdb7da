"""Repairs the faults in omc's C sources that would give wrong results without a word."""

import html
import re
from collections.abc import Callable
from pathlib import Path

from cosim.export.openmodelica.script import quoted

_STRING_START = r'(?<=\.attribute\.start = mmc_mk_scon_persist\()"([^"]*)"(?=\);)'
_SKIPPED_INITIALISATION = r"if \(comp->_need_update\)(?=\s*\{\s*if \(initialization\()"


def repair_sources(fmu: Path) -> None:
    """Rewrites the sources in an FMU's folder."""
    # Start values have the escapes of XML, so `R&D` becomes `R&amp;D` and a backslash is lost.
    _replace(fmu, "*_FMU.c", _STRING_START, lambda found: quoted(html.unescape(found[1])))
    # A read in initialisation mode initialises the model, and ignores a failure. Leaving that mode
    # reports one, but only if it initialises again.
    _replace(fmu, "fmu2_model_interface.c*", _SKIPPED_INITIALISATION, lambda _: "if (1)")


def _replace(fmu: Path, name: str, pattern: str, new: Callable[[re.Match[str]], str]) -> None:
    for file in (fmu / "sources").rglob(name):
        code = file.read_text("utf-8", "surrogateescape")
        file.write_text(re.sub(pattern, new, code), "utf-8", "surrogateescape")
