"""Units as FMI defines them: base value = factor × value + offset."""

import math
import re
from dataclasses import dataclass, replace

BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")


@dataclass(frozen=True)
class Unit:
    """A unit of measurement, by its relation to the SI base units."""

    name: str
    exponents: tuple[int, ...] | None
    """One for each of BASES, or None where only the unit's name is known."""
    factor: float = 1.0
    offset: float = 0.0
    relative: bool = False
    """The value is a difference, so no offset applies."""


def _exponents(**powers: int) -> tuple[int, ...]:
    return tuple(powers.get(base, 0) for base in BASES)


_ENERGY = _exponents(kg=1, m=2, s=-2)
_PRESSURE = _exponents(kg=1, m=-1, s=-2)
_SYMBOLS: dict[str, tuple[tuple[int, ...], float]] = {
    **{base: (_exponents(**{base: 1}), 1.0) for base in BASES},
    "%": (_exponents(), 0.01),
    "ppm": (_exponents(), 1e-6),
    "g": (_exponents(kg=1), 1e-3),
    "l": (_exponents(m=3), 1e-3),
    "L": (_exponents(m=3), 1e-3),
    "min": (_exponents(s=1), 60.0),
    "h": (_exponents(s=1), 3600.0),
    "d": (_exponents(s=1), 86400.0),
    "Hz": (_exponents(s=-1), 1.0),
    "N": (_exponents(kg=1, m=1, s=-2), 1.0),
    "Pa": (_PRESSURE, 1.0),
    "bar": (_PRESSURE, 1e5),
    "J": (_ENERGY, 1.0),
    "Wh": (_ENERGY, 3600.0),
    "W": (_exponents(kg=1, m=2, s=-3), 1.0),
    "V": (_exponents(kg=1, m=2, s=-3, A=-1), 1.0),
    "Ohm": (_exponents(kg=1, m=2, s=-3, A=-2), 1.0),
    "deg": (_exponents(rad=1), math.pi / 180),
    "rpm": (_exponents(rad=1, s=-1), math.pi / 30),
    "degC": (_exponents(K=1), 1.0),
    "degF": (_exponents(K=1), 5 / 9),
}
_OFFSETS = {"degC": 273.15, "degF": 273.15 - 32 * 5 / 9}
_PREFIXES = {"G": 1e9, "M": 1e6, "k": 1e3, "h": 1e2, "c": 1e-2, "m": 1e-3, "u": 1e-6}
_SPELLINGS = str.maketrans(
    {"°": "deg", "²": "2", "³": "3", "·": ".", "*": ".", "^": None, " ": None}
)
_FACTOR = re.compile(r"([A-Za-z%]+)([+-]?\d+)?")


def parse(name: str, relative: bool = False) -> Unit:
    """Returns the unit that a Modelica unit string such as `J/(kg.K)` stands for."""
    text = name.translate(_SPELLINGS)
    exponents, factor = [0] * len(BASES), 1.0
    for position, product in enumerate(text.split("/")):
        for term in product.strip("()").split("."):
            if term == "1":
                continue
            match = _FACTOR.fullmatch(term)
            symbol = _symbol(match[1]) if match else None
            if match is None or symbol is None:
                return Unit(name, None, relative=relative)
            power = int(match[2] or 1) * (-1 if position else 1)
            exponents = [total + power * e for total, e in zip(exponents, symbol[0], strict=True)]
            factor *= symbol[1] ** power
    return Unit(name, tuple(exponents), factor, _OFFSETS.get(text, 0.0), relative)


def _symbol(text: str) -> tuple[tuple[int, ...], float] | None:
    if text in _SYMBOLS:
        return _SYMBOLS[text]
    if text[0] in _PREFIXES and text[1:] in _SYMBOLS:
        exponents, factor = _SYMBOLS[text[1:]]
        return exponents, factor * _PREFIXES[text[0]]
    return None


def difference(name: str) -> Unit:
    """Returns the unit of a difference, such as of two temperatures, to which no offset applies."""
    return replace(parse(name), relative=True)


def conversion(source: Unit | None, target: Unit | None) -> tuple[float, float] | None:
    """Returns the factor and offset from `source` to `target`, or None if the dimensions differ.

    A value passes unchanged where either side declares no unit.
    """
    if source is None or target is None:
        return 1.0, 0.0
    if source.exponents is None or target.exponents is None:
        return (1.0, 0.0) if source.name == target.name else None
    # Tools disagree on whether the radian is a dimension, so it is left out.
    if source.exponents[:-1] != target.exponents[:-1]:
        return None
    relative = source.relative or target.relative
    offset = 0.0 if relative else (source.offset - target.offset) / target.factor
    return source.factor / target.factor, offset
