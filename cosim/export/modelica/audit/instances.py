"""Finds what each name means and which modifier wins, by Modelica's rules.

The answers are only compared with rumoca's. An array of components is one instance here.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from cosim.export.modelica.audit.syntax import Class, Component, Element, Modifier, Syntax
from cosim.export.modelica.sources import refusal

_BUILT_IN = ("Real", "Integer", "Boolean", "String", "StateSelect", "AssertionLevel")


@dataclass(eq=False)
class Scope:
    """The text of one class, as a part of an instance."""

    instance: "Instance"
    definition: Class
    enclosing: "Scope | None"
    names: set[str] = field(default_factory=set)
    """The elements that the class declares or inherits."""

    def trail(self, name: str) -> list["Instance"]:
        """Returns the instance for each part of a dotted name, as far as they are found."""
        first, *rest = name.removeprefix(".").split(".")
        found = (self._top if name.startswith(".") else self)._first(first)
        trail = []
        while found:
            trail.append(found)
            found = found.member(rest.pop(0)) if rest else None
        return trail

    def find(self, name: str) -> "Instance | None":
        """Returns the class or component that a dotted name means here."""
        trail = self.trail(name)
        return trail[-1] if len(trail) == name.removeprefix(".").count(".") + 1 else None

    @property
    def _top(self) -> "Scope":
        return self.enclosing._top if self.enclosing else self

    def _first(self, name: str) -> "Instance | None":
        if name in self.names:
            return self.instance.member(name)
        for short, full in sorted(self.definition.imports, key=lambda pair: pair[0] == "*"):
            if short == name:
                return self._top.find(full)
            if short == "*" and (found := self._top.find(f"{full}.{name}")):
                return found
        return self.enclosing._first(name) if self.enclosing else None


class Applied(NamedTuple):
    """A modifier, and where it was written."""

    modifier: Modifier
    scope: Scope
    dotted: bool = False
    each: bool = False
    """`each` stands on it or on a modifier around it."""

    @property
    def arguments(self) -> list["Applied"]:
        """The modifiers inside this one."""
        dotted = self.dotted or self.modifier.dotted
        return [
            Applied(m, self.scope, dotted, self.each or m.each) for m in self.modifier.modifiers
        ]


class _Declared(NamedTuple):
    element: Element
    scope: Scope


@dataclass(eq=False)
class Instance:
    """A component or a class, with the modifiers that reach it."""

    element: Element
    scope: Scope | None
    """Where `element` was written."""
    parent: "Instance | None" = None
    path: tuple[str, ...] | None = None
    """Its name in the flat model, or None for a class and what it holds."""
    settings: list[Applied] = field(default_factory=list)
    """The modifiers that name it, the outermost first. Its declarations count as such."""
    replaced: "Instance | None" = None
    """What a redeclaration took the place of."""
    outers: list[str] = field(default_factory=list)
    """The names of its `outer` elements, as far as they were asked for."""
    added: list["Instance"] = field(default_factory=list)
    """The `inner` components that Modelica adds at the top, where none is declared."""
    _members: dict[str, "Instance | None"] = field(default_factory=dict)
    _contents: "Contents | None" = None

    @property
    def contents(self) -> "Contents":
        """What its class and the base classes hold."""
        if self._contents is None:
            self._contents = Contents()
            if isinstance(self.element, Class):
                self._include(self, [])
            elif self.scope:
                self._inherit(self.element, self.scope, self._arguments)
        return self._contents

    @cached_property
    def name(self) -> str:
        """Its dotted name, without subscripts."""
        return ".".join(self.path) if self.path else self.element.name

    @property
    def binding(self) -> Applied | None:
        """The modifier or declaration that gives it its value."""
        return next((a for a in self.settings if a.modifier.value is not None), None)

    @property
    def dimensions(self) -> list[tuple[Syntax, Scope]]:
        """The sizes that its declaration and then its type give it."""
        own = [(size, self.scope) for size in self.element.dimensions if self.scope]
        if not own and self.replaced:
            return self.replaced.dimensions
        return own + self.contents.dimensions

    @cached_property
    def attributes(self) -> dict[str, Applied]:
        """The modifiers that set a variable's attributes, such as `start`."""
        given = [a for a in self.contents.attributes if a.modifier.value is not None]
        return {setting.modifier.name: setting for setting in reversed(given)}

    def components(self) -> list["Instance"]:
        """Returns its own components. An `outer` one belongs to another instance."""
        members = filter(None, map(self.member, self.contents.declared))
        return [m for m in members if isinstance(m.element, Component) and m.parent is self]

    def member(self, name: str) -> "Instance | None":
        """Returns the class or component of this name, if it has one."""
        if name not in self._members and name in self.contents.declared:
            self._members[name] = self._instantiate(name)
        return self._members.get(name)

    @property
    def _arguments(self) -> list[Applied]:
        return [argument for setting in self.settings for argument in setting.arguments]

    def _include(self, source: "Instance", modifiers: list[Applied]) -> set[str]:
        """Adds the elements of a class, and returns their names."""
        definition, contents = source.element, self.contents
        assert isinstance(definition, Class)
        modifiers = modifiers + source._arguments
        if definition.form == "short_class" and source.scope:
            contents.dimensions += [(size, source.scope) for size in definition.dimensions]
            return self._inherit(definition, source.scope, modifiers)
        if definition.form == "enumeration":
            contents.type, contents.attributes = "Integer", modifiers
            contents.literals = definition.literals
        scope = Scope(self, definition, source.scope, set(definition.elements))
        contents.scopes.append(scope)
        for name in definition.elements:
            contents.declared.setdefault(name, []).append((scope, modifiers))
        if definition.form == "extending_class" and source.replaced:
            scope.names |= self._include(source.replaced, modifiers)
        for clause in definition.extends:
            own = [Applied(m, scope, each=m.each) for m in clause.modifiers]
            scope.names |= self._inherit(clause, scope, modifiers + own)
        contents.modifiers += modifiers
        return scope.names

    def _inherit(self, clause: Element, scope: Scope, modifiers: list[Applied]) -> set[str]:
        if clause.type_name in _BUILT_IN:
            self.contents.type, self.contents.attributes = clause.type_name, modifiers
            return set()
        source = scope.find(clause.type_name)
        if source is None or not isinstance(source.element, Class):
            construct = f"the class {clause.type_name}, which is not found,"
            raise refusal(clause.place, construct, "Give its full name, and name its file so.")
        return self._include(source, modifiers)

    def _instantiate(self, name: str) -> "Instance":
        declarations = []
        applied: list[Applied] = []
        for scope, modifiers in self.contents.declared[name]:
            applied = [a for a in modifiers if a.modifier.name == name]
            stored = scope.definition.elements[name]
            declarations.append(_Declared(stored() if callable(stored) else stored, scope))
            if "redeclare" not in declarations[-1].element.prefixes:
                break
        redeclared = [_Declared(e, a.scope) for a in applied if (e := a.modifier.redeclared)]
        winner, *replaced = redeclared + declarations
        if "outer" in winner.element.prefixes:
            return self._inner(winner, applied)
        settings = []
        for setting in [*applied, None]:
            if setting and not setting.modifier.redeclared:
                settings.append(setting)
                continue
            for declared in [redeclared.pop(0)] if setting else declarations:
                settings += _as_settings(declared, kept=declared is winner)
        is_component = self.path is not None and isinstance(winner.element, Component)
        path = (*self.path, name) if is_component and self.path is not None else None
        result = Instance(winner.element, winner.scope, self, path, settings)
        if replaced:
            result.replaced = Instance(*replaced[0], self, path, _as_settings(replaced[0], True))
        return result

    def _inner(self, outer: _Declared, applied: list[Applied]) -> "Instance":
        element = outer.element
        if applied:
            place = applied[0].modifier.place
            raise refusal(place, f"a modifier on the outer {element.name}", "Modify the inner one.")
        if "inner" in element.prefixes:
            raise refusal(element.place, "`inner outer`", "Give the two different names.")
        self.outers.append(element.name)
        owner = self
        while owner.parent and owner.path:
            owner = owner.parent
            if (found := owner.member(element.name)) and "inner" in found.element.prefixes:
                return found
        if element.name not in [added.name for added in owner.added]:
            owner.added.append(Instance(element, outer.scope, owner, (element.name,)))
        return next(added for added in owner.added if added.name == element.name)


@dataclass
class Contents:
    """What an instance has from its class and the base classes."""

    type: str | None = None
    """The built-in type of a variable."""
    attributes: list[Applied] = field(default_factory=list)
    literals: list[str] = field(default_factory=list)
    dimensions: list[tuple[Syntax, Scope]] = field(default_factory=list)
    scopes: list[Scope] = field(default_factory=list)
    declared: dict[str, list[tuple[Scope, list[Applied]]]] = field(default_factory=dict)
    """For each element, the classes that declare it and the modifiers on those."""
    modifiers: list[Applied] = field(default_factory=list)
    """All modifiers of its elements."""


def _as_settings(declared: _Declared, kept: bool) -> list[Applied]:
    """The modifiers of a declaration. `constrainedby` says which outlast a redeclaration."""
    element = declared.element
    own = Modifier(element.name, element.place, element.modifiers, element.value)
    constraint = Modifier(element.name, element.place, element.constraint or [])
    lasting = [own, constraint] if kept or element.constraint is None else [constraint]
    return [Applied(modifier, declared.scope) for modifier in lasting]
