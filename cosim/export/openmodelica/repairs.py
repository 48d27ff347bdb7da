"""Repairs the faults in omc's C sources that would give wrong results without a word."""

import html
import re
from collections.abc import Callable
from pathlib import Path

from cosim.errors import RunError
from cosim.export.openmodelica.script import quoted

_STRING_START = r'(?<=\.attribute\.start = mmc_mk_scon_persist\()"([^"]*)"(?=\);)'
_SKIPPED_INITIALISATION = r"if \(comp->_need_update\)(?=\s*\{\s*if \(initialization\()"
_COMPOUND_INDICATOR = r"(?m)^  gout\[\w+\] = .*(?:&&|\|\|).*;$"
_RELATION = r"(?m)^  (tmp\d+) = (?:Greater|Less)(?:Eq)?ZC\("
_INDICATOR_COUNTS = {
    "*_FMU.h": r"(?<=#define NUMBER_OF_EVENT_INDICATORS )\d+",
    "*.c": r"(?<=data->modelData->nZeroCrossings = )\d+",
    "modelDescription.xml": r'(?<=numberOfEventIndicators=")\d+',
}


def repair_sources(fmu: Path) -> None:
    """Rewrites the sources in an FMU's folder."""
    # Start values have the escapes of XML, so `R&D` becomes `R&amp;D` and a backslash is lost.
    _replace(fmu, "*_FMU.c", _STRING_START, lambda found: quoted(html.unescape(found[1])))
    # A read in initialisation mode initialises the model, and ignores a failure. Leaving that mode
    # reports one, but only if it initialises again.
    _replace(fmu, "fmu2_model_interface.c*", _SKIPPED_INITIALISATION, lambda _: "if (1)")
    _watch_each_relation(fmu)


def _watch_each_relation(fmu: Path) -> None:
    """Gives each relation within `and` and `or` an event indicator of its own.

    omc has one for all of `time > a and time < b`, which a solver's step can pass unchanged.
    """
    declared = re.search(
        _INDICATOR_COUNTS["modelDescription.xml"], _read(fmu / "modelDescription.xml")
    )
    first = count = int(declared[0]) if declared else 0

    def with_its_relations(indicator: re.Match[str]) -> str:
        nonlocal count
        before = indicator.string[: indicator.start()].rpartition("gout[")[2]
        lines = [indicator[0]]
        for relation in re.findall(_RELATION, before):
            lines.append(f"  gout[{count}] = {relation} ? 1 : -1;")
            count += 1
        return "\n".join(lines)

    _replace(fmu, "*_05evt.c", _COMPOUND_INDICATOR, with_its_relations)
    for name, pattern in _INDICATOR_COUNTS.items() if count > first else ():
        if not _replace(fmu, name, pattern, lambda _: str(count)):
            raise RunError(
                "cosim does not know the C code that this version of OpenModelica makes of "
                "events. Use version 1.26."
            )


def _replace(fmu: Path, name: str, pattern: str, new: Callable[[re.Match[str]], str]) -> int:
    """Replaces a pattern in the files of a name, resources aside. Returns how often it did."""
    total = 0
    for file in (*fmu.glob(name), *(fmu / "sources").rglob(name)):
        code, count = re.subn(pattern, new, _read(file))
        if count:
            file.write_text(code, "utf-8", "surrogateescape")
        total += count
    return total


def _read(file: Path) -> str:
    return file.read_text("utf-8", "surrogateescape")
