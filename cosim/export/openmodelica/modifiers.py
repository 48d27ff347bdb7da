"""Writes an experiment's parameters as Modelica modifiers. Only names and literals get through."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.export.openmodelica.description import Variable, model_name
from cosim.export.openmodelica.script import quoted

_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", re.ASCII)


def is_modifiable(name: str) -> bool:
    """Tells whether a modifier can address the name. It cannot address an array's element."""
    return bool(_NAME.fullmatch(name))


def elements(name: str, variables: Mapping[str, Variable]) -> dict[str, Variable]:
    """Returns the variable of that name, or the elements of the array, by their model names.

    The state behind an output stands for the output.
    """
    pattern = re.compile(re.escape(name) + r"(\[[^\]]*\])?")
    found: dict[str, Variable] = {}
    for own, variable in variables.items():
        if name in own and pattern.fullmatch(plain := model_name(own)):
            if plain != own:
                found[plain] = variable
            found.setdefault(plain, variable)
    return found


def needed_modifier(
    name: str, value: Any, variables: Mapping[str, Variable], always: bool
) -> str | None:
    """Returns the modifier for a parameter that the FMU would not take, or `always`, or else None.

    What is neither a parameter nor a start value gives None, and is refused when it is bound.
    """
    found = elements(name, variables)
    if not found:
        return None
    first = next(iter(found.values()))
    if not first.is_parameter and not first.settable:
        return None
    shape = _shape(name, list(found))
    resized = isinstance(value, list) and first.is_parameter and _count(value) != len(found)
    takes_it = all(each in variables and variables[each].settable for each in found)
    if takes_it and not resized and not (always and is_modifiable(name)):
        return None
    if not is_modifiable(name):
        raise InputError(
            f"parameters.{name}: OpenModelica fixes it when it builds the FMU, and Modelica cannot "
            "modify one element of an array. Give the whole array, or set it in the model."
        )
    if shape and not resized and (not isinstance(value, list) or _count(value) == len(value)):
        value = np.resize(np.array(value, dtype=object), shape).tolist()
    text = _literal(name, value, first)
    return f"{name}={text}" if first.is_parameter else f"{name}(start={text})"


def untyped_modifier(name: str, value: Any) -> str:
    """Returns the modifier for a parameter whose type is not known."""
    return f"{name}={_literal(name, value, None)}"


def _literal(name: str, value: Any, variable: Variable | None) -> str:
    if isinstance(value, list) and value:
        return "{" + ", ".join(_literal(name, item, variable) for item in value) + "}"
    by_value = {bool: "Boolean", int: "Integer", str: "String"}.get(type(value), "Real")
    kind = variable.type if variable else by_value
    is_number = isinstance(value, int | float) and math.isfinite(value)
    if variable and variable.choices:
        items = [choice.rpartition(".")[2] for choice in variable.choices]
        for number, (item, choice) in enumerate(zip(items, variable.choices, strict=True), 1):
            if value in (number, item):
                return choice
        wanted = f"one of {', '.join(items)}"
    elif kind == "String":
        if isinstance(value, str):
            return quoted(value)
        wanted = "text in quotes"
    elif kind == "Boolean":
        if is_number and value in (0, 1):
            return "true" if value else "false"
        wanted = "true or false"
    elif kind == "Integer":
        if is_number and value == int(value):
            return str(int(value))
        wanted = "a whole number"
    elif is_number:
        return repr(float(value))
    else:
        wanted = "a finite number"
    raise InputError(f"parameters.{name}: should be {wanted}, not {value!r}.")


def _shape(array: str, names: list[str]) -> tuple[int, ...]:
    """Returns the size of each dimension, which is nothing for a scalar."""
    indices = [name.removeprefix(array).strip("[]").split(",") for name in names if name != array]
    return tuple(len(set(axis)) for axis in zip(*indices, strict=True))


def _count(value: Any) -> int:
    return sum(map(_count, value)) if isinstance(value, list) else 1
