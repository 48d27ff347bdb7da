"""The units that a system description or a parameter set defines."""

from xml.etree.ElementTree import Element

from cosim import units
from cosim.errors import InputError
from cosim.ssp.documents import number, parse_integer, required
from cosim.units import Unit


class UnitDefinitions:
    """Looks up units in a document, then in the `outer` one, then among the known names."""

    def __init__(self, document: Element, outer: "UnitDefinitions | None" = None) -> None:
        self._definitions: dict[str, Unit] = dict(outer._definitions) if outer else {}
        self.notes: dict[str, None] = outer.notes if outer else {}
        """A note for each unit in use whose name and definition disagree."""
        for unit in document.iterfind("Units/Unit"):
            name, base = required(unit, "name"), unit.find("BaseUnit")
            if base is not None:
                self._definitions[name] = _definition(name, base)

    def unit_of(self, typed: Element | None) -> Unit | None:
        """Returns the unit of an element such as <Real unit="K">, if it names one."""
        name = None if typed is None else typed.get("unit")
        if not name:
            return None
        # Parameter sets from CAD tools define "m", and then refer to it as "[m]".
        definition = self._definitions.get(name) or self._definitions.get(name.strip("[]"))
        if definition is None:
            return units.parse(name)
        unit, note = units.defined(definition, author="the system")
        if note:
            self.notes[note] = None
        return unit


def _definition(name: str, base: Element) -> Unit:
    exponents = tuple(
        parse_integer(base.get(symbol, "0"), f"{symbol} of the unit {name}")
        for symbol in units.BASES
    )
    factor, offset = number(base, "factor", 1.0), number(base, "offset", 0.0)
    if factor == 0:
        raise InputError(f"the unit {name} has a factor of 0.")
    return Unit(name, exponents, factor, offset)
