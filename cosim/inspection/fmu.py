"""An FMU's ports and capabilities, and a draft of its table. None of its code is run."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from cosim.errors import listing
from cosim.fmi.model import Port
from cosim.fmi.package import Package
from cosim.reports.overview import Section

_MAX_ROWS = 60
_CAPABILITIES = {
    "canHandleVariableCommunicationStepSize": "variable steps",
    "canGetAndSetFMUstate": "state save and restore",
    "canBeInstantiatedOnlyOncePerProcess": "only one instance a process",
    "needsExecutionTool": "needs its tool installed",
    "providesDirectionalDerivative": "directional derivatives",
    "hasEventMode": "event mode",
}


def inspect_fmu(path: Path) -> Iterator[Section]:
    """Yields an FMU's capabilities, its ports, and a draft of its `[components]` table."""
    with Package(path) as package:
        description, blueprint = package.description, package.blueprint()
        platforms = package.platforms + (["C sources"] if description.buildConfigurations else [])
        usable = blueprint.library.is_file() or description.buildConfigurations
        lines = [
            f"{description.modelName}: FMI {description.fmiVersion}, by "
            f"{description.generationTool or 'an unnamed tool'}",
            *filter(None, [description.description]),
            f"Platforms: {listing(platforms) or 'none'}"
            + ("" if usable else f" (this machine needs {package.own_platform})"),
        ]
        for kind in package.kinds:
            flags = package.interface(kind)[1]
            abilities = [
                text for flag, text in _CAPABILITIES.items() if getattr(flags, flag, False)
            ]
            if step := getattr(flags, "fixedInternalStepSize", None):
                abilities.append(f"an internal step of {float(step):g} s")
            lines.append(
                f"{kind.capitalize()}: {', '.join(abilities) or 'no optional capabilities'}"
            )
    yield Section("\n".join(lines) + "\n")
    inputs, outputs, settable, _ = blueprint.ports()
    parameters = [
        port for port in settable if "parameter" in blueprint.elements[port.name].causality.lower()
    ]
    for title, ports in (("Inputs", inputs), ("Outputs", outputs), ("Parameters", parameters)):
        cut = f" (the first {_MAX_ROWS} of {len(ports)})" if len(ports) > _MAX_ROWS else ""
        headings = ("name", "type", "unit", "start", "description")
        yield Section(
            title + (cut if ports else ": none"),
            headings,
            [_row(port) for port in ports[:_MAX_ROWS]],
        )
    yield Section(_draft(path, inputs, outputs))


def _row(port: Port) -> list[str]:
    if port.start is None:
        start = ""
    elif isinstance(port.start, float):
        start = f"{port.start:.9g}"
    else:
        start = json.dumps(port.start)
    return [
        port.name,
        port.type,
        port.unit.name if port.unit else "",
        start,
        port.description or "",
    ]


def _draft(path: Path, inputs: Sequence[Port], outputs: Sequence[Port]) -> str:
    def key(name: str) -> str:
        return (
            name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)
        )

    def unit(port: Port) -> str:
        return port.unit.name if port.unit else "no unit declared"

    table = f"components.{re.sub(r'[^a-z0-9_]+', '_', path.stem.lower())}"
    return "\n".join(
        [
            '# A draft for your experiment. Put a signal, such as "outdoor.T", in place of a '
            "constant.",
            f"[{table}]",
            f"fmu = {json.dumps(path.as_posix(), ensure_ascii=False)}",
            f"\n[{table}.inputs]",
            *(f"{key(p.name)} = {json.dumps(p.start or 0)}  # {unit(p)}" for p in inputs),
            f"\n[{table}.outputs]",
            *(f'# {key(p.name)} = "<room>.<signal>"  # {unit(p)}' for p in outputs),
        ]
    )
