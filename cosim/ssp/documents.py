"""Reads the XML documents of SSP, and their attributes."""

import math
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from cosim.errors import InputError
from cosim.fmi.archive import check_xml

FLOAT_TYPES = {"Real", "Float32", "Float64"}
INTEGER_TYPES = {"Integer"} | {f"{u}Int{bits}" for u in ("", "U") for bits in (8, 16, 32, 64)}
_TYPES = FLOAT_TYPES | INTEGER_TYPES | {"Boolean", "String", "Enumeration"}
_TRANSFORMATIONS = {
    f"{kind}Transformation"
    for kind in ("Linear", "BooleanMapping", "IntegerMapping", "EnumerationMapping")
}
_WITHOUT_EFFECT = {
    "Annotations",
    "ConnectionGeometry",
    "ConnectorGeometry",
    "ElementGeometry",
    "Enumerations",
    "GraphicalElements",
    "MetaData",
    "Signature",
    "SystemGeometry",
}
# Any other element is refused, so that nothing which bears on the result is passed over.
_CHILDREN = {
    "SystemStructureDescription": {"System", "Units", "DefaultExperiment"},
    "System": {"Connectors", "ParameterBindings", "Elements", "Connections"},
    "Elements": {"System", "Component"},
    "Component": {"Connectors", "ParameterBindings"},
    "Connectors": {"Connector"},
    "Connector": _TYPES | {"Binary", "Dimension"},
    "Connections": {"Connection"},
    "Connection": _TRANSFORMATIONS,
    "ParameterBindings": {"ParameterBinding"},
    "ParameterBinding": {"ParameterValues", "ParameterMapping"},
    "ParameterValues": {"ParameterSet"},
    "ParameterSet": {"Parameters", "Units"},
    "Parameters": {"Parameter"},
    "Parameter": _TYPES | {"Dimension"},
    "String": {"Value"},
    "Enumeration": {"Value"},
    "ParameterMapping": {"ParameterMapping", "MappingEntry"},
    "MappingEntry": _TRANSFORMATIONS,
    **{name: {"MapEntry"} for name in _TRANSFORMATIONS if "Mapping" in name},
    "Units": {"Unit"},
    "Unit": {"BaseUnit"},
}
_MAX_DEPTH = 100


def read_xml(file: Path, name: str, root_tag: str) -> Element:
    """Returns a document's root, with the namespaces taken off all tags.

    Args:
        file: An .ssd, .ssv or .ssm file.
        name: What messages call it.
        root_tag: The tag that its root must have.

    Raises:
        InputError: It is unsafe, is of another kind or version, or has an unsupported element.
    """
    check_xml(file, name)
    try:
        root = ElementTree.parse(file).getroot()
    except ElementTree.ParseError as error:
        raise InputError(f"{name} is not valid XML: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != root_tag:
        raise InputError(f"{name} should hold a <{root_tag}>, but holds a <{root.tag}>.")
    version = root.get("version", "1.0")
    if not version.startswith(("1.", "2.")):
        raise InputError(f"{name} is of SSP version {version}. Export it as SSP 1.0 or 2.0.")
    _check_children(root, name, depth=0)
    return root


def _check_children(parent: Element, name: str, depth: int) -> None:
    if depth > _MAX_DEPTH:
        raise InputError(f"{name} is nested deeper than the limit of {_MAX_DEPTH} elements.")
    for child in parent:
        if child.tag in _CHILDREN.get(parent.tag, ()):
            _check_children(child, name, depth + 1)
        elif child.tag not in _WITHOUT_EFFECT:
            raise InputError(
                f"{name}: {_shown(child)} in {_shown(parent)} is not supported. "
                "Export the system without it."
            )


def _shown(element: Element) -> str:
    name = element.get("name")
    return f'<{element.tag} name="{name}">' if name else f"<{element.tag}>"


def required(element: Element, attribute: str) -> str:
    """Returns an attribute's text. Raises InputError if it is missing."""
    if attribute not in element.attrib:
        raise InputError(f"{_shown(element)} lacks its attribute {attribute}.")
    return element.attrib[attribute]


def number(element: Element, attribute: str, default: float) -> float:
    """Returns an attribute as a finite number, or `default` if it is missing."""
    text = element.get(attribute)
    return default if text is None else parse_float(text, f"{attribute} of {_shown(element)}")


def parse_float(text: str, subject: str) -> float:
    """Returns a finite number. Raises InputError, which names `subject`, for any other text."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{subject} should be a finite number, not {text!r}.")
    return value


def parse_integer(text: str, subject: str) -> int:
    """Returns a whole number. Raises InputError, which names `subject`, for any other text."""
    try:
        return int(text)
    except ValueError:
        raise InputError(f"{subject} should be a whole number, not {text!r}.") from None


def parse_boolean(text: str, subject: str) -> bool:
    """Returns an XML Boolean. Raises InputError, which names `subject`, for any other text."""
    if text.strip() not in ("true", "false", "1", "0"):
        raise InputError(f"{subject} should be true or false, not {text!r}.")
    return text.strip() in ("true", "1")


def type_element(holder: Element) -> Element | None:
    """Returns the child, such as <Real>, that gives a connector's or a parameter's type."""
    return next((child for child in holder if child.tag in _TYPES), None)
