"""Visits the components that the source declares, and finds each in the flat model."""

import itertools
import re
from collections.abc import Mapping

from cosim.export.modelica.audit.connections import Connections
from cosim.export.modelica.audit.defaults import Defaults
from cosim.export.modelica.audit.instances import Instance
from cosim.export.modelica.audit.provenance import MISREAD, Provenance
from cosim.export.modelica.audit.statements import Statements
from cosim.export.modelica.audit.variables import check_modifier_names, check_variable
from cosim.export.modelica.audit.written import Name, Written, flat_name
from cosim.export.modelica.sources import Node, Sources, refusal


def audit(model: Instance, flat: Node, sources: Sources) -> frozenset[str]:
    """Raises InputError at the first thing that the flat model does not have as written.

    Returns the parameters whose values are built into it, by their names without subscripts.
    """
    visit = _Visit(flat, sources)
    visit.component(model, ())
    visit.connections.check()
    for name, declaration in flat["variables"].items():
        if name not in visit.seen:
            remedy = "The front end would give its component the wrong class or size."
            raise sources.refusal(declaration, f"the variable {name}", remedy)
    return frozenset(visit.provenance.built_in)


class _Visit:
    """One pass over a model's components."""

    def __init__(self, flat: Node, sources: Sources) -> None:
        self._variables: dict[str, Node] = flat["variables"]
        self._defaults = Defaults(flat, sources)
        self._sizes = _sizes(self._variables)
        self.provenance = Provenance(self._defaults, sources)
        self.connections = Connections(flat, self._defaults, self._sizes)
        self._statements = Statements(flat, self.provenance, self.connections)
        self.seen: set[str] = set()

    def component(self, instance: Instance, at: Name) -> None:
        """Checks one component that is not a variable, and all inside it."""
        check_modifier_names(instance.contents.modifiers, instance.contents.declared)
        for member in instance.components():
            self._member(member, at)
        self._statements.check(instance, at)
        # rumoca keeps a copy of an `outer` variable, which nothing reads.
        self.seen.update(".".join((*at, name)) for name in instance.outers)
        for member in instance.added:
            self._member(member, at)

    def _member(self, member: Instance, at: Name) -> None:
        name = flat_name(member, at)
        sizes = self._sizes.get(".".join(name))
        if not self._is_present(member, at, sizes is not None):
            return
        wanted = [self.provenance.fixed_value(Written(*size), at) for size in member.dimensions]
        if sizes is None:
            if 0 in wanted or None in wanted:
                return
            sizes = [round(size) for size in wanted if size]  # it may hold no variable
        pairs = zip(wanted, sizes, strict=False)
        if len(wanted) != len(sizes) or any(want not in (None, size) for want, size in pairs):
            raise refusal(member.element.place, f"the size of {member.name}", MISREAD)
        if not member.contents.type:
            for index in itertools.product(*(range(1, size + 1) for size in sizes)):
                self.component(member, flat_name(member, at, list(index)))
        elif declaration := self._variables.get(".".join(name)):
            self.seen.add(declaration["name"])
            check_variable(member, name, declaration, self.provenance, self._sizes)
        else:
            remedy = "The front end would lose it. Declare its component with the class itself."
            raise refusal(_redeclaration(member), f"the variable {member.name}", remedy)

    def _is_present(self, member: Instance, at: Name, in_flat_model: bool) -> bool:
        if member.element.condition is None or not member.scope:
            return True
        wanted = self.provenance.fixed_value(Written(member.element.condition, member.scope), at)
        if wanted == 0 and in_flat_model:
            raise refusal(member.element.place, f"the condition of {member.name}", MISREAD)
        return in_flat_model or bool(wanted)


def _sizes(variables: Mapping[str, Node]) -> dict[str, list[int]]:
    """The dimensions of every component and variable of the flat model."""
    sizes: dict[str, list[int]] = {}
    for name, declaration in variables.items():
        for dot in re.finditer(r"(?:\[([\d,]+)\])?\.", name):
            index = [int(i) for i in dot[1].split(",")] if dot[1] else []
            array = name[: dot.start()]
            sizes[array] = list(map(max, index, sizes.get(array, index)))
        sizes[name] = declaration["dims"]
    return sizes


def _redeclaration(instance: Instance) -> str:
    """The place of the nearest redeclaration around a component, or else its own."""
    around: Instance | None = instance
    while around and not around.replaced:
        around = around.parent
    return (around or instance).element.place
