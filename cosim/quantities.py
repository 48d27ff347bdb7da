"""Dataclass fields that carry a unit and a description.

A model's numbers are declared once, as such fields. Its FMI parameters and its Pyomo Params are
derived from them.
"""

from dataclasses import MISSING, field
from typing import Any

Value = Any
"""A number, a NumPy array or a Pyomo expression."""


def quantity(
    unit: str, description: str, *, default: Any = MISSING, scales_with_size: bool = False
) -> Any:
    """Returns a dataclass field with these arguments as its metadata.

    Args:
        unit: As FMI spells it, such as "kJ/(kg.K)".
        description: What the number is.
        default: Its value where none is given.
        scales_with_size: Whether a room of twice the size has twice as much.
    """
    metadata = {"unit": unit, "description": description, "scales_with_size": scales_with_size}
    return field(default=default, metadata=metadata)
