"""Units as FMI defines them: base value = factor × value + offset."""

import math
from dataclasses import dataclass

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
    turns: bool = False
    """It counts turns or cycles, as rpm and Hz do."""

    @property
    def dimension(self) -> tuple[int, ...] | None:
        """The exponents without the radian's, which some tools write and others leave out."""
        return self.exponents and self.exponents[:-1]

    @property
    def is_temperature(self) -> bool:
        """Whether it measures a temperature, or a difference of two."""
        return self.exponents == tuple(int(base == "K") for base in BASES)


def conversion(source: Unit | None, target: Unit | None) -> tuple[float, float] | None:
    """Returns the factor and offset from `source` to `target`, or None if they do not convert.

    A value passes unchanged where either side declares no unit, or both the same unknown one.
    """
    if source is None or target is None:
        return 1.0, 0.0
    if source.exponents is None or target.exponents is None:
        return (1.0, 0.0) if source.name == target.name else None
    if source.dimension != target.dimension:
        return None
    factor = source.factor / target.factor
    if radians := target.exponents[-1] - source.exponents[-1]:
        angular, plain = (target, source) if target.exponents[-1] else (source, target)
        if plain.turns:
            factor *= math.tau**radians
        elif angular.turns:
            return None  # beside rpm, 1/s may count turns or radians
    if source.relative or target.relative:
        return factor, 0.0
    return factor, (source.offset - target.offset) / target.factor
