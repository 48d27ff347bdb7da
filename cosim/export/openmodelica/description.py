"""Reads the model description that omc writes, and puts it right."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from cosim import units

_STATE_OF_OUTPUT = re.compile(r"^(_D_|\$)outputAlias_")
_DIFFERENCE = re.compile(
    r'^\s*(?:\w+ )*Real ([^\s(]+)\(.*\bquantity = "TemperatureDifference"', re.MULTILINE
)


@dataclass(frozen=True)
class Variable:
    """A scalar variable of an FMU."""

    type: str
    is_parameter: bool
    """Whether it is one in Modelica, though the FMU may have it fixed."""
    settable: bool
    start: str | None
    absolute_temperature: bool
    choices: tuple[str, ...] = ()
    """The full names of an enumeration's items."""


def model_name(name: str) -> str:
    """Returns a variable's name in the model. omc puts a state of its own behind an output."""
    return _STATE_OF_OUTPUT.sub("", name)


def read_variables(description: str) -> dict[str, Variable]:
    """Returns the variables by their names in the FMU."""
    root = ElementTree.fromstring(description)
    choices = {
        kind.get("name"): tuple(f"{kind.get('name')}.{i.get('name')}" for i in kind.iter("Item"))
        for kind in root.iter("SimpleType")
    }
    return {
        scalar.attrib["name"]: Variable(
            typed.tag,
            is_parameter=scalar.get("causality") in ("parameter", "calculatedParameter"),
            settable=scalar.get("causality") == "parameter" or scalar.get("initial") == "exact",
            start=typed.get("start"),
            absolute_temperature=typed.get("unit") == "K" and not typed.get("relativeQuantity"),
            choices=choices.get(typed.get("declaredType"), ()),
        )
        for scalar in root.iter("ScalarVariable")
        for typed in scalar[:1]
    }


def corrected(file: Path, model: str, flat_model: str) -> str:
    """Rewrites a model description with what omc leaves out, and returns its text.

    That is the offset of `degC`, the mark of a `TemperatureDifference`, and some outputs.
    """
    root = ElementTree.parse(file).getroot()
    root.set("modelName", model)
    root.attrib.pop("generationDateAndTime", None)
    for unit in root.iterfind("UnitDefinitions/Unit[BaseUnit]"):
        name = unit.attrib["name"]
        if not units.problem(name) and (known := units.parse(name)).offset:
            unit[0].attrib.update(factor=repr(known.factor), offset=repr(known.offset))
    differences = set(_DIFFERENCE.findall(flat_model))
    for scalar in root.iter("ScalarVariable"):
        if model_name(scalar.attrib["name"]) in differences:
            scalar[0].set("relativeQuantity", "true")
    _correct_structure(root)
    text = ElementTree.tostring(root, "unicode")
    file.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n', encoding="utf-8")
    return text


def _correct_structure(root: ElementTree.Element) -> None:
    """Lists each derivative and output once, which omc fails to if an output starts steady."""
    for derivatives in root.iterfind("ModelStructure/Derivatives"):
        derivatives[:] = list({each.get("index"): each for each in derivatives}.values())
    structure = root.find("ModelStructure")
    assert structure is not None
    listed = {each.get("index"): each for each in structure.iterfind("Outputs/Unknown")}
    states = {each.get("derivative") for each in root.iterfind("ModelVariables/*/Real")}
    outputs = ElementTree.Element("Outputs")
    for number, scalar in enumerate(root.iter("ScalarVariable"), 1):
        if scalar.get("causality") == "output":
            index = str(number)
            dependencies = {"dependencies": index} if index in states else {}
            unlisted = ElementTree.Element("Unknown", {"index": index, **dependencies})
            outputs.append(listed.get(index, unlisted))
    if len(outputs):
        structure[:] = [outputs, *(part for part in structure if part.tag != "Outputs")]
