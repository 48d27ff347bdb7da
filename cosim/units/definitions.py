"""Settles what a unit means when an FMU gives both its name and a definition."""

import math
import re
from dataclasses import replace

from cosim.units.parser import parse
from cosim.units.unit import BASES, Unit

_ROUNDING = 1e-4
# Names with more than one meaning in the field: single letters, tons, and a product after a stroke.
_OPEN_TO_DEFINITION = re.compile(r"^[^K%1]$|\btons?\b|/[^(]*[.* ]", re.IGNORECASE)


def defined(definition: Unit, author: str = "the FMU") -> tuple[Unit, str | None]:
    """Returns the unit that `author` means, and a note if its name and its definition disagree.

    The name counts where the definition shows one of the usual slips of exporters: no offset, no
    factor, an inverted factor or another dimension. Otherwise the definition counts.
    """
    name = definition.name
    is_degrees = name in ("C", "F") and definition.is_temperature
    named = replace(parse(f"deg{name}" if is_degrees else name, definition.relative), name=name)
    if named.exponents is None:
        return definition, None
    if _agree(named, definition):
        return named, None
    said = f"{author} defines {name} as {_in_base_units(definition)}"
    if _is_slip(named, definition):
        return named, f"{said}. It is taken for the usual {name}, {_in_base_units(named)}"
    return definition, f"{said}, and that is used. The usual {name} is {_in_base_units(named)}"


def _agree(named: Unit, definition: Unit) -> bool:
    assert named.exponents is not None and definition.exponents is not None
    factors = [named.factor]
    if named.turns:  # rpm may be defined as 1/60 s-1, and Hz as 2π rad/s
        factors.append(named.factor * math.tau ** (definition.exponents[-1] - named.exponents[-1]))
    return (
        named.dimension == definition.dimension
        and any(math.isclose(factor, definition.factor, rel_tol=_ROUNDING) for factor in factors)
        and (named.relative or math.isclose(named.offset, definition.offset, rel_tol=_ROUNDING))
    )


def _is_slip(named: Unit, definition: Unit) -> bool:
    if named.is_temperature or not 0 < definition.factor < math.inf:
        return True
    if named.dimension != definition.dimension:
        is_empty = not any(definition.exponents or ())
        return is_empty or not _OPEN_TO_DEFINITION.search(named.name)
    is_inverted = math.isclose(definition.factor * named.factor, 1, rel_tol=_ROUNDING)
    return definition.factor == 1 or is_inverted


def _in_base_units(unit: Unit) -> str:
    powers = zip(BASES, unit.exponents or (), strict=True)
    product = ".".join(base if power == 1 else f"{base}{power}" for base, power in powers if power)
    scaled = f"{unit.factor:g} {product}".strip()
    return f"{scaled} with the offset {unit.offset:g}" if unit.is_temperature else scaled
