"""The experiment's numbers, as parameters of the built-in controllers.

A controller's parameters come in groups, as in `room.capacity[1]`. Those of `cosim.thermal` are
found by the names of their fields, so a new one needs no line here.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from cosim import thermal

Group = Mapping[str, float] | Sequence[Mapping[str, float]]
"""A value for each field of a group, or such values for each of its rooms, walls or zones."""


def fmi_parameters(groups: Mapping[str, Group]) -> dict[str, float]:
    """Returns the groups' values under their FMI names."""
    values: dict[str, float] = {}
    for name, group in groups.items():
        if isinstance(group, Mapping):
            values |= {f"{name}.{field}": float(value) for field, value in group.items()}
            continue
        for index, member in enumerate(group, start=1):
            values |= {f"{name}.{field}[{index}]": float(value) for field, value in member.items()}
    return values


def thermal_values(kind: type[Any], keys: Mapping[str, Any]) -> dict[str, float]:
    """Returns a value for each field of a dataclass of `cosim.thermal`.

    `Desk.capacity` takes the key `desk_capacity`, or `capacity` if there is no such key.
    """
    values = {}
    for field in fields(kind):
        prefixed = f"{kind.__name__.lower()}_{field.name}"
        values[field.name] = keys[prefixed] if prefixed in keys else keys[field.name]
    return values


def room_physics(physics: Mapping[str, Any], size: float) -> thermal.Room:
    """Returns the parameters that the keys of `[physics]` give a room of this size."""
    values = thermal_values(thermal.Room, physics)
    for field in fields(thermal.Room):
        if field.metadata["scales_with_size"]:
            values[field.name] *= size
    return thermal.Room(**values)
