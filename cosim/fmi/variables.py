"""An FMU's variables, with each element of an array as a scalar port of its own."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from cosim import units
from cosim.fmi.model import ParameterValue, Port
from cosim.units import Unit

FLOATS = ("Real", "Float32", "Float64")
NOT_NUMBERS = ("String", "Binary", "Clock")


@dataclass(frozen=True)
class Element:
    """A scalar variable or one element of an array, and how FMI addresses it."""

    port: Port
    causality: str
    settable: bool
    """Whether it can be set before the initialisation."""
    reference: int
    position: int = 0
    starts: tuple[ParameterValue | None, ...] = (None,)
    """The start values of its whole array, which FMI sets and gets as one."""


def restore_attributes(description: Any, file: Path) -> None:
    """Gives FMPy's variables the attributes that it misses in the model description `file`.

    Those are `relativeQuantity`, and the limits of unsigned integers.
    """
    content = file.read_bytes()
    if b"relativeQuantity" not in content and b"<UInt" not in content:
        return
    variables = {variable.name: variable for variable in description.modelVariables}
    for element in ElementTree.fromstring(content).iterfind("ModelVariables/*[@name]"):
        variable = variables[element.get("name")]
        typed = next(element.iter(variable.type))  # a child in FMI 2, the element itself in FMI 3
        if (relative := typed.get("relativeQuantity")) is not None:
            variable.relativeQuantity = relative.strip() in ("true", "1")
        variable.min, variable.max = typed.get("min"), typed.get("max")


def read_elements(description: Any, sizes: Mapping[str, Any]) -> dict[str, Element]:
    """Returns the elements by name. `sizes` holds the structural parameters that the user sets."""
    definitions = {unit.name: unit.baseUnit for unit in description.unitDefinitions}
    shapes = {
        v.name: tuple(_size(d, sizes) for d in v.dimensions) for v in description.modelVariables
    }
    if sum(map(math.prod, shapes.values())) > 2_000_000:
        raise ValueError("it has more than 2 million scalars")
    feedthrough = _inputs_behind(description.outputs, shapes)
    initial_inputs = _inputs_behind(description.initialUnknowns, shapes)
    unit_named = cache(partial(_unit, definitions))
    elements = {}
    for variable in description.modelVariables:
        names = list(_names(variable.name, shapes[variable.name]))
        starts = _starts(variable, len(names))
        items = getattr(variable.declaredType, "items", None) or ()
        unit, unit_note = unit_named(_declared(variable, "unit"), _is_difference(variable))
        port = Port(
            variable.name,
            unit,
            description=variable.description,
            type=variable.type,
            feedthrough=feedthrough.get(variable.name),
            initial_inputs=() if _starts_exactly(variable) else initial_inputs.get(variable.name),
            choices={item.name: int(item.value) for item in items},
            minimum=_limit(variable, "min", -math.inf),
            maximum=_limit(variable, "max", math.inf),
            tunable=_is_tunable(variable),
            computed=variable.initial in ("approx", "calculated"),
            difference=_is_difference(variable),
            unit_note=unit_note,
        )
        settable = variable.start is not None and variable.variability != "constant"
        for position, name in enumerate(names):
            scalar = replace(port, name=name, start=starts[position])
            elements[name] = Element(
                scalar, variable.causality, settable, variable.valueReference, position, starts
            )
    return elements


def _inputs_behind(
    unknowns: Any, shapes: Mapping[str, tuple[int, ...]]
) -> dict[str, tuple[str, ...]]:
    """Returns the inputs and tunable parameters on which each unknown says that it depends."""
    return {
        unknown.variable.name: tuple(
            name
            for known in unknown.dependencies
            if known.causality == "input" or _is_tunable(known)
            for name in _names(known.name, shapes[known.name])
        )
        for unknown in unknowns
        if unknown.dependencies is not None
    }


def _starts_exactly(variable: Any) -> bool:
    return variable.initial == "exact" and variable.start is not None


def _size(dimension: Any, sizes: Mapping[str, Any]) -> int:
    if dimension.start is not None:
        return int(dimension.start)
    given = sizes.get(dimension.variable.name)
    return given if isinstance(given, int) and given >= 0 else int(dimension.variable.start)


def _names(name: str, shape: tuple[int, ...]) -> Iterator[str]:
    for index in np.ndindex(*shape):
        yield f"{name}[{','.join(str(i + 1) for i in index)}]" if shape else name


def _starts(variable: Any, count: int) -> tuple[ParameterValue | None, ...]:
    if variable.start is None or variable.type in NOT_NUMBERS:
        return (variable.start if variable.type == "String" else None,) * count

    def parse(text: str) -> ParameterValue:
        if variable.type == "Boolean":
            return text in ("true", "1")
        return float(text) if variable.type in FLOATS else int(text)

    values = [parse(text) for text in variable.start.split()]
    if len(values) == 1:
        return tuple(values * count)
    if len(values) == count:
        return tuple(values)
    return (0,) * count  # an array that was resized has no start values


def _declared(variable: Any, attribute: str) -> Any:
    """Returns a variable's attribute, or else that of its declared type, or else None."""
    own = getattr(variable, attribute, None)
    return getattr(variable.declaredType, attribute, None) if own in (None, "") else own


def _limit(variable: Any, attribute: str, default: float) -> float:
    try:
        return float(_declared(variable, attribute))
    except (TypeError, ValueError):
        return default


def _is_tunable(variable: Any) -> bool:
    is_tunable = (variable.causality, variable.variability) == ("parameter", "tunable")
    return is_tunable and variable.type not in NOT_NUMBERS


def _is_difference(variable: Any) -> bool:
    by_quantity = _declared(variable, "quantity") == "TemperatureDifference"
    return by_quantity or bool(_declared(variable, "relativeQuantity"))


def _unit(
    definitions: Mapping[str, Any], name: str | None, relative: bool
) -> tuple[Unit | None, str | None]:
    """Returns the unit of that name, and a note if the FMU's definition disagrees with the name."""
    if not name:
        return None, None
    base = definitions.get(name)
    if base is None:
        return units.parse(name, relative), None
    exponents = tuple(int(getattr(base, symbol)) for symbol in units.BASES)
    return units.defined(Unit(name, exponents, float(base.factor), float(base.offset), relative))
