"""What a connection or a mapping entry does to a value: it converts units, then transforms."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self
from xml.etree.ElementTree import Element

from cosim import units
from cosim.errors import InputError
from cosim.fmi.model import ParameterValue
from cosim.ssp.documents import number, parse_boolean, parse_integer, required
from cosim.units import Unit

_MAP_ENTRY_PARSERS: dict[str, Callable[[str, str], ParameterValue]] = {
    "BooleanMappingTransformation": parse_boolean,
    "IntegerMappingTransformation": parse_integer,
    "EnumerationMappingTransformation": lambda text, _: text,
}


@dataclass(frozen=True)
class Linear:
    """The function factor × value + offset."""

    factor: float = 1.0
    offset: float = 0.0

    def then(self, other: "Linear") -> "Linear":
        """Returns the function that applies this one, and then `other`."""
        return Linear(other.factor * self.factor, other.factor * self.offset + other.offset)

    def apply(self, value: ParameterValue) -> ParameterValue:
        """Returns the function's value. The identity takes any type."""
        if self == Linear():
            return value
        if isinstance(value, str | bool):
            raise InputError(f"a linear transformation takes a number, not {value!r}.")
        return self.factor * value + self.offset


@dataclass(frozen=True)
class Lookup:
    """A Boolean, integer or enumeration mapping."""

    tag: str
    entries: Mapping[ParameterValue, ParameterValue]

    def apply(self, value: ParameterValue) -> ParameterValue:
        """Returns the target of the entry for `value`. Raises InputError if there is none."""
        if value not in self.entries:
            raise InputError(f"its {self.tag} has no entry for {value!r}. Add one.")
        return self.entries[value]


Operation = Linear | Lookup


@dataclass(frozen=True)
class Transfer:
    """The settings of a connection or a mapping entry."""

    converts_units: bool = True
    transformation: Operation | None = None

    @classmethod
    def read(cls, element: Element) -> Self:
        """Returns the settings of a <Connection> or a <MappingEntry>."""
        attribute = "suppressUnitConversion"
        suppressed = parse_boolean(element.get(attribute, "false"), attribute)
        found = [child for child in element if child.tag.endswith("Transformation")]
        if len(found) > 1:
            raise InputError(f"a <{element.tag}> has several transformations. Keep one.")
        return cls(not suppressed, _transformation(found[0]) if found else None)


def _transformation(element: Element) -> Operation:
    if element.tag == "LinearTransformation":
        return Linear(number(element, "factor", 1.0), number(element, "offset", 0.0))
    parse, subject = _MAP_ENTRY_PARSERS[element.tag], f"an entry of <{element.tag}>"
    entries = {
        parse(required(entry, "source"), subject): parse(required(entry, "target"), subject)
        for entry in element.iterfind("MapEntry")
    }
    return Lookup(element.tag, entries)


def operations(unit: Unit | None, route: Iterable[tuple[Transfer, Unit | None]]) -> list[Operation]:
    """Returns, in order, all that happens to a value in `unit` on its route.

    Each leg of the route is a transfer, and the unit at its end. An end without a unit takes that
    of the value which arrives. A value that is a difference anywhere is one all the way.
    """
    legs = list(route)
    relative = any(each and each.relative for each in [unit, *(end for _, end in legs)])
    found: list[Operation] = []
    for transfer, end in legs:
        if not transfer.converts_units:
            unit = None
        if unit and end:
            found.append(_conversion(replace(unit, relative=relative), end))
        if transfer.transformation:
            found.append(transfer.transformation)
        unit = end or unit
    return found


def _conversion(source: Unit, target: Unit) -> Linear:
    if conversion := units.conversion(source, target):
        return Linear(*conversion)
    # Some tools write the dimensions of a unit wrongly in one of their files.
    if (source.name, source.factor, source.offset) == (target.name, target.factor, target.offset):
        return Linear()
    for unit in (source, target):
        if unit.exponents is None:
            raise InputError(
                f"the unit {unit.name} is neither defined nor known, so {source.name} cannot be "
                f"converted to {target.name}. Define it under <Units>."
            )
    raise InputError(
        f"{source.name} cannot be converted to {target.name}. Correct the unit, or set "
        "suppressUnitConversion."
    )
