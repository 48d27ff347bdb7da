"""A system description's hierarchy, flattened to components, connectors and connections."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from cosim.errors import InputError, suggest
from cosim.fmi.package import Package
from cosim.ssp.documents import required, type_element
from cosim.ssp.resources import Resources
from cosim.ssp.transfers import Transfer
from cosim.ssp.unit_definitions import UnitDefinitions
from cosim.units import Unit

_FMU_TYPE = "application/x-fmu-sharedlibrary"
_IMPLEMENTATIONS = {"any": None, "CoSimulation": "co-simulation", "ModelExchange": "model-exchange"}
_INWARD_KINDS = ("input", "parameter", "structuralParameter")
_OUTWARD_KINDS = ("output", "calculatedParameter", "local", "constant")


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Puts the name of a part of the system before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


def joined(owner: str, name: str) -> str:
    """Returns a hierarchical name. The root system's own is empty."""
    return f"{owner}.{name}" if owner else name


@dataclass(frozen=True)
class Connector:
    """A connector of a system or of a component, or any other variable of a component."""

    owner: str
    """The hierarchical name of the system or component."""
    name: str
    kind: str = field(default="", compare=False)
    unit: Unit | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return joined(self.owner, self.name)


@dataclass(frozen=True)
class Component:
    """An FMU in the system."""

    element: Element
    package: Package
    kind: str | None
    """The interface that the description asks for."""
    systems: tuple[Element, ...]
    """The systems that hold it, from the root inward."""


class Structure:
    """The parts of a system description, by their hierarchical names."""

    def __init__(self, description: Element, resources: Resources) -> None:
        self._resources = resources
        self.units = UnitDefinitions(description)
        self.components: dict[str, Component] = {}
        self.elements: dict[str, Element] = {}
        """The systems and components. Each comes before those that it holds."""
        self.connectors: dict[str, dict[str, Connector]] = {}
        """Those that each system and component declares."""
        self.feeds: dict[Connector, tuple[Connector, Transfer]] = {}
        """The source of each connector at which a connection ends."""
        systems = description.findall("System")
        if len(systems) != 1:
            raise InputError(f"it should have one <System> at its top, but has {len(systems)}.")
        self._add("", systems[0], ())
        if not self.components:
            raise InputError("its system has no components, so there is nothing to simulate.")

    def upstream(self, end: Connector) -> list[Connector]:
        """Returns the connectors that a value passes, from its origin up to and with `end`."""
        chain = {end: None}
        while end in self.feeds:
            end = self.feeds[end][0]
            if end in chain:
                raise InputError(f"the connections through {end} form a ring with no source.")
            chain[end] = None
        return list(reversed(chain))

    def _add(self, name: str, element: Element, systems: tuple[Element, ...]) -> None:
        if name in self.elements:
            raise InputError(f"two elements are named {name!r}. Rename one.")
        self.elements[name] = element
        self.connectors[name] = {}
        for declared in element.iterfind("Connectors/Connector"):
            unit = self.units.unit_of(type_element(declared))
            connector = Connector(
                name, required(declared, "name"), required(declared, "kind"), unit
            )
            self.connectors[name][connector.name] = connector
        if element.tag == "Component":
            with about(f"component {name}"):
                self.components[name] = self._component(element, systems)
            return
        for child in element.iterfind("Elements/*"):
            if child.tag in ("System", "Component"):
                self._add(joined(name, required(child, "name")), child, (*systems, element))
        for connection in element.iterfind("Connections/Connection"):
            self._connect(name, connection)

    def _component(self, element: Element, systems: tuple[Element, ...]) -> Component:
        if (mime_type := element.get("type", _FMU_TYPE)) != _FMU_TYPE:
            raise InputError(f"its type {mime_type} is not supported. Replace it with an FMU.")
        if not (source := element.get("source")):
            raise InputError("it has no source, so there is nothing to run. Give it an FMU.")
        implementation = element.get("implementation", "any")
        if implementation not in _IMPLEMENTATIONS:
            raise InputError(
                f"its implementation {implementation} is not supported. Use CoSimulation or "
                "ModelExchange."
            )
        package, kind = self._resources.fmu(source), _IMPLEMENTATIONS[implementation]
        package.interface(kind)
        return Component(element, package, kind, systems)

    def _connect(self, system: str, connection: Element) -> None:
        start, end = (self._end(system, connection, side) for side in ("start", "end"))

        def supplies(connector: Connector) -> bool:
            # Seen from within, a system's input is a source.
            kinds = _INWARD_KINDS if connector.owner == system else _OUTWARD_KINDS
            return connector.kind in kinds

        with about(f"the connection of {start} and {end}"):
            if connection.get("startIndices") or connection.get("endIndices"):
                raise InputError(
                    "startIndices and endIndices are not supported. Connect whole arrays."
                )
            known = {start.kind, end.kind} <= {*_INWARD_KINDS, *_OUTWARD_KINDS}
            if not known or supplies(start) == supplies(end):
                raise InputError(
                    f"the kinds {start.kind} and {end.kind} give it no direction. Correct them."
                )
            source, target = (start, end) if supplies(start) else (end, start)
            if target in self.feeds:
                raise InputError(f"{self.feeds[target][0]} feeds {target} already. Remove one.")
            self.feeds[target] = (source, Transfer.read(connection))

    def _end(self, system: str, connection: Element, side: str) -> Connector:
        element, name = connection.get(f"{side}Element"), required(connection, f"{side}Connector")
        owner = joined(system, element) if element else system
        if owner not in self.connectors:
            known = filter(None, self.connectors)
            raise InputError(
                f"a connection names {owner}, which is missing. {suggest(owner, known)}"
            )
        if name not in self.connectors[owner]:
            raise InputError(
                f"a connection names {joined(owner, name)}, which is not declared as a connector. "
                + suggest(name, self.connectors[owner])
            )
        return self.connectors[owner][name]
