"""Turns dataclasses of quantities into a controller's FMI parameters, and back.

The field `capacity` of the group `room` is the parameter `room.capacity`, or `room.capacity[j]`
if the group has a shape.
"""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any, TypeVar

from cosim.controller import Controller, Parameter

Group = TypeVar("Group")


def declare_group(
    controller: Controller,
    name: str,
    kind: type[Any],
    shape: tuple[int, ...] = (),
    starts: Mapping[str, float] | None = None,
) -> None:
    """Declares a parameter for each field of the dataclass `kind`.

    Its start value comes from `starts`, or is the field's default, or else zero.
    """
    for field in fields(kind):
        default = 0.0 if field.default is MISSING else field.default
        parameter = Parameter(
            field.metadata["unit"],
            field.metadata["description"],
            start=(starts or {}).get(field.name, default),
            shape=shape,
        )
        setattr(controller, f"{name}.{field.name}", parameter)


def read_group(values: Mapping[str, Any], name: str, kind: type[Group]) -> Group:
    """Returns the dataclass `kind`, filled from parameter values such as `vars(controller)`."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    return kind(**{field: values[f"{name}.{field}"] for field in names})
