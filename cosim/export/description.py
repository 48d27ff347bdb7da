"""Writes an FMI 2.0 modelDescription.xml."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from xml.etree.ElementTree import Element, SubElement

from cosim import units

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NAME_PART = r"([A-Za-z_]\w*|'[\w !#$%&()*+,./:;<>=?@\[\]^{}|~-]+')(\[\d+(,\d+)*\])?"
_PATH = rf"{_NAME_PART}(\.{_NAME_PART})*"
_STRUCTURED_NAME = re.compile(rf"{_PATH}|der\({_PATH}\)", re.ASCII)


@dataclass(frozen=True)
class Variable:
    """A scalar variable. Its value reference is its position in the model's list."""

    name: str
    causality: str
    variability: str
    initial: str | None = None
    type: str = "Real"
    start: float | str | None = None
    description: str | None = None
    unit: str | None = None
    display_unit: str | None = None
    relative: bool = False
    minimum: float | None = None
    maximum: float | None = None
    nominal: float | None = None
    derivative_of: str | None = None
    depends_on: tuple[str, ...] = ()
    """The inputs and states that change this output or derivative without time passing."""


def describe(
    name: str,
    guid: str,
    summary: str | None,
    variables: Sequence[Variable],
    capabilities: Mapping[str, bool],
    source_files: Sequence[str] = (),
) -> Element:
    """Returns the root element of the model description of a Co-Simulation FMU."""
    is_structured = all(_STRUCTURED_NAME.fullmatch(variable.name) for variable in variables)
    root = Element(
        "fmiModelDescription",
        _attributes(
            fmiVersion="2.0",
            modelName=name,
            guid=guid,
            description=summary,
            generationTool=f"cosim {version('cosim')}",
            variableNamingConvention="structured" if is_structured else "flat",
        ),
    )
    kind = SubElement(
        root,
        "CoSimulation",
        _attributes(
            modelIdentifier=name,
            canHandleVariableCommunicationStepSize=True,
            canNotUseMemoryManagementFunctions=True,
            **capabilities,
        ),
    )
    if source_files:
        files = SubElement(kind, "SourceFiles")
        files.extend(Element("File", name=file) for file in source_files)
    _add_units(root, variables)
    index = {variable.name: position for position, variable in enumerate(variables, start=1)}
    SubElement(root, "ModelVariables").extend(_scalar(v, index) for v in variables)
    _add_structure(root, variables, index)
    return root


def _attributes(**values: object) -> dict[str, str]:
    return {key: _xml_text(value) for key, value in values.items() if value is not None}


def _xml_text(value: object) -> str:
    """Returns a value as XML Schema spells it, without characters that XML cannot hold."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else str(value).upper()
    return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", str(value))


def _display_conversion(variable: Variable) -> tuple[float, float] | None:
    if not variable.unit or variable.display_unit in (None, "", variable.unit):
        return None
    return units.conversion(units.parse(variable.unit), units.parse(str(variable.display_unit)))


def _add_units(root: Element, variables: Sequence[Variable]) -> None:
    displays: dict[str, dict[str, tuple[float, float]]] = {}
    for variable in variables:
        if variable.unit:
            shown_as = displays.setdefault(variable.unit, {})
            if conversion := _display_conversion(variable):
                shown_as[str(variable.display_unit)] = conversion
    if not displays:
        return
    definitions = SubElement(root, "UnitDefinitions")
    for name, shown_as in displays.items():
        element = SubElement(definitions, "Unit", name=name)
        unit = units.parse(name)
        if unit.exponents is not None:
            powers = {base: e for base, e in zip(units.BASES, unit.exponents, strict=True) if e}
            scale = _attributes(**powers, factor=unit.factor, offset=unit.offset or None)
            SubElement(element, "BaseUnit", scale)
        for display, (factor, offset) in shown_as.items():
            shown = _attributes(name=display, factor=factor, offset=offset)
            SubElement(element, "DisplayUnit", shown)


def _scalar(variable: Variable, index: Mapping[str, int]) -> Element:
    element = Element(
        "ScalarVariable",
        _attributes(
            name=variable.name,
            valueReference=index[variable.name] - 1,
            description=variable.description,
            causality=variable.causality,
            variability=variable.variability,
            initial=variable.initial,
        ),
    )
    if variable.type == "Real":
        details = _attributes(
            start=variable.start,
            unit=variable.unit or None,
            displayUnit=variable.display_unit if _display_conversion(variable) else None,
            relativeQuantity=variable.relative or None,
            min=variable.minimum,
            max=variable.maximum,
            nominal=variable.nominal,
            derivative=index[variable.derivative_of] if variable.derivative_of else None,
        )
    elif variable.type == "String":
        details = _attributes(start=variable.start)
    else:
        convert = bool if variable.type == "Boolean" else int
        details = _attributes(start=None if variable.start is None else convert(variable.start))
    SubElement(element, variable.type, details)
    return element


def _add_structure(root: Element, variables: Sequence[Variable], index: Mapping[str, int]) -> None:
    structure = SubElement(root, "ModelStructure")
    outputs = [v for v in variables if v.causality == "output"]
    derivatives = [v for v in variables if v.derivative_of]
    for tag, members in (("Outputs", outputs), ("Derivatives", derivatives)):
        if members:
            SubElement(structure, tag).extend(
                Element(
                    "Unknown",
                    index=str(index[v.name]),
                    dependencies=" ".join(map(str, sorted(index[d] for d in v.depends_on))),
                )
                for v in members
            )
    states = {v.derivative_of for v in derivatives}
    initial_unknowns = [
        v
        for v in variables
        if v.initial == "calculated"
        and (v.causality != "local" or v.derivative_of or v.name in states)
    ]
    if initial_unknowns:
        SubElement(structure, "InitialUnknowns").extend(
            Element("Unknown", index=str(index[v.name])) for v in initial_unknowns
        )
