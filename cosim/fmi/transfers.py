"""Moves many values between a float array and an FMU, in one call for each type."""

import ctypes
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from cosim.fmi.model import Array, Fault, Transfer
from cosim.fmi.variables import Element

_FMI2_TYPES = {"Real": "float64", "Integer": "int32", "Boolean": "int32"}
Check = Callable[[int, str], None]


def accessor_type(version: int, declared: str) -> str:
    """Returns the type in the name of a variable's get and set functions."""
    if declared != "Enumeration":
        return declared
    return "Integer" if version == 2 else "Int64"


def transfer(
    fmu: Any, version: int, direction: str, elements: Sequence[Element], buffer: Array, check: Check
) -> Transfer:
    """Returns a function that moves the values of `elements` between the FMU and `buffer`.

    Args:
        direction: "Get" or "Set".
        check: Is given any status other than OK, and the name of the FMI function.
    """
    kinds = [accessor_type(version, element.port.type) for element in elements]
    parts = []
    for kind in dict.fromkeys(kinds):
        chosen = [index for index, own_kind in enumerate(kinds) if own_kind == kind]
        parts.append(_of_one_type(fmu, version, direction, kind, elements, chosen, buffer, check))
    if len(parts) == 1:
        return parts[0]

    def all_types() -> None:
        for part in parts:
            part()

    return all_types


def _of_one_type(
    fmu: Any,
    version: int,
    direction: str,
    kind: str,
    elements: Sequence[Element],
    chosen: list[int],
    buffer: Array,
    check: Check,
) -> Transfer:
    """Returns the transfer of the `chosen` positions, which are all of type `kind`.

    FMI moves whole arrays in its own types, so values pass through a staging array, unless
    `buffer` has that very layout.
    """
    firsts: dict[int, int] = {}
    starts: list[Any] = []
    for element in (elements[i] for i in chosen):
        if element.reference not in firsts:
            firsts[element.reference] = len(starts)
            starts += [start or 0 for start in element.starts]
    places = [firsts[elements[i].reference] + elements[i].position for i in chosen]
    dtype = np.dtype(_FMI2_TYPES[kind] if version == 2 else kind.lower().replace("boolean", "bool"))
    direct = (
        dtype == buffer.dtype and len(starts) == len(buffer) and places == list(range(len(buffer)))
    )
    staged = buffer if direct else np.array(starts, dtype)

    name = f"fmi{version}{direction}{kind}"
    references = (ctypes.c_uint * len(firsts))(*firsts)
    arguments = [references, ctypes.c_size_t(len(firsts)), np.ctypeslib.as_ctypes(staged)]
    if version == 3:
        arguments.append(ctypes.c_size_t(len(staged)))
    call = partial(raw_function(fmu, name), ctypes.c_void_p(fmu.component), *arguments)

    def in_place() -> None:
        if status := call():
            check(status, name)

    def get() -> None:
        in_place()
        buffer[chosen] = staged[places] != 0 if kind == "Boolean" else staged[places]

    def put() -> None:
        staged[places] = _as_type(buffer[chosen], kind, dtype, [elements[i] for i in chosen])
        in_place()

    if direct:
        return in_place
    return get if direction == "Get" else put


def raw_function(fmu: Any, name: str) -> Any:
    """Returns a C function without FMPy's conversion of arguments, which takes most of the time."""
    try:
        return fmu.dll[name]
    except AttributeError:
        raise Fault(f"its binary lacks {name}") from None


def _as_type(values: Array, kind: str, dtype: np.dtype[Any], elements: Sequence[Element]) -> Any:
    if kind == "Boolean":
        return values >= 0.5
    if dtype.kind == "f":
        return values
    limits, whole = np.iinfo(dtype), [round(value) for value in values.tolist()]
    for element, value in zip(elements, whole, strict=True):
        # A float cannot hold the largest 64-bit integers, and rounds them up.
        if not float(limits.min) <= value <= float(limits.max):
            raise Fault(f"its input {element.port.name} is an {kind}, which cannot hold {value:g}")
    return np.array([min(value, limits.max) for value in whole], dtype)
