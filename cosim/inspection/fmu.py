"""An FMU's ports and capabilities, and a draft of its table. None of its code is run."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from cosim.components.overwrites import overwrite_pairs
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


def inspect_fmu(path: Path, with_locals: bool = False, all_rows: bool = False) -> Iterator[Section]:
    """Yields an FMU's capabilities, its ports, and a draft of its `[components]` table.

    Args:
        path: The FMU.
        with_locals: Whether to list its local variables too, all of them.
        all_rows: Whether to list every row of a long table.
    """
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
    inputs, outputs, settable, local_variables = blueprint.ports()
    parameters = [
        port for port in settable if "parameter" in blueprint.elements[port.name].causality.lower()
    ]
    parameters.sort(key=lambda port: port.name.startswith("_"))  # the exporter's options go last
    pairs = overwrite_pairs({port.name: port for port in inputs})
    inputs = _in_pairs(inputs, pairs)
    limit = None if all_rows else _MAX_ROWS
    yield _table("Inputs", inputs, limit)
    if pairs:
        yield Section(
            "Overwrites: each input acts only while its switch is 1, so bind both",
            ("input", "switch"),
            [list(pair) for pair in pairs.items()],
        )
    yield _table("Outputs", outputs, limit)
    yield _table("Parameters", parameters, limit)
    if with_locals:
        yield _table("Locals", local_variables, None)
    elif local_variables:
        yield Section(f"Locals: {len(local_variables)}, which --locals lists\n")
    yield Section(_draft(path, inputs, outputs, pairs))


def _in_pairs(inputs: Sequence[Port], pairs: Mapping[str, str]) -> list[Port]:
    """Returns the inputs in their order, but with each switch right after its value."""
    ports, switches = {port.name: port for port in inputs}, set(pairs.values())
    ordered = []
    for port in inputs:
        if port.name not in switches:
            ordered.append(port)
        if port.name in pairs:
            ordered.append(ports[pairs[port.name]])
    return ordered


def _table(title: str, ports: Sequence[Port], limit: int | None) -> Section:
    rows = [_row(port) for port in ports[:limit]]
    if not rows:
        title += ": none"
    elif len(rows) < len(ports):
        title += f" (the first {len(rows)} of {len(ports)}; --all lists the rest)"
    return Section(title, ("name", "type", "unit", "start", "description"), rows)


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
        _unit_text(port),
        start,
        port.description or "",
    ]


def _unit_text(port: Port) -> str:
    """Returns the unit as the key `units` would state it."""
    if port.unit is None:
        return ""
    is_difference = port.difference and port.unit.is_temperature
    return f"{port.unit.name} difference" if is_difference else port.unit.name


def _draft(
    path: Path, inputs: Sequence[Port], outputs: Sequence[Port], pairs: Mapping[str, str]
) -> str:
    switches = {switch: value for value, switch in pairs.items()}

    def key(name: str) -> str:
        return (
            name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)
        )

    def remark(port: Port) -> str:
        if port.name in switches:
            return f"set to 1, or {switches[port.name]} has no effect"
        return _unit_text(port) or "no unit declared"

    table = f"components.{re.sub(r'[^a-z0-9_]+', '_', path.stem.lower())}"
    return "\n".join(
        [
            '# A draft for your experiment. Put a signal, such as "outdoor.T", in place of a '
            "constant.",
            f"[{table}]",
            f"fmu = {json.dumps(path.as_posix(), ensure_ascii=False)}",
            f"\n[{table}.inputs]",
            *(f"{key(p.name)} = {json.dumps(p.start or 0)}  # {remark(p)}" for p in inputs),
            f"\n[{table}.outputs]",
            *(f'# {key(p.name)} = "<room>.<signal>"  # {remark(p)}' for p in outputs),
        ]
    )
