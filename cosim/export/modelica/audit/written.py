"""Expressions as the source has them: where they stand, and what they read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from cosim.export.modelica.audit.instances import Instance, Scope
from cosim.export.modelica.audit.syntax import Class, Syntax, dotted, place, subtrees, tokens
from cosim.export.modelica.sources import Node

Name = tuple[str, ...]
"""The parts of a name in the flat model, with their subscripts."""

_CLOSING = re.compile(rb"[\s)\]}]+")


@dataclass(frozen=True, eq=False)
class Written:
    """An expression or an equation, in the scope that its names are looked up in."""

    tree: Syntax
    scope: Scope
    fields: tuple[str, ...] = ()
    """If it is a record, the part of it that is meant."""

    @property
    def place(self) -> str:
        """Its file and line."""
        return place(self.scope.definition.file, self.tree)

    def holds(self, span: Node) -> bool:
        """Tells whether a span of the flat model begins in this text."""
        own = self.span
        return bool(span["source"] == own["source"] and own["start"] <= span["start"] < own["end"])

    @cached_property
    def parts(self) -> list["Written"]:
        """The texts directly inside it."""
        return [Written(part, self.scope) for part in subtrees(self.tree)]

    def find(self, rule: str) -> list["Written"]:
        """Returns itself and the texts inside it, as far as this rule of the grammar made them."""
        return self._by_rule.get(rule, [])

    @cached_property
    def _by_rule(self) -> dict[str, list["Written"]]:
        found = {str(self.tree.data): [self]}
        for part in self.parts:
            for rule, texts in part._by_rule.items() if part.tree.data != "comment" else ():
                found.setdefault(rule, []).extend(texts)
        return found

    @cached_property
    def subscripts(self) -> list[list["Written"]]:
        """The subscripts of each part of a reference."""
        parts = [part for part in self.parts if part.tree.data == "part"]
        return [[s for listed in part.parts for s in listed.parts] for part in parts]

    @cached_property
    def trail(self) -> list[Instance]:
        """The instance that each part of a reference means, as far as they are found."""
        return self.scope.trail(".".join((dotted(self.tree), *self.fields)))

    @cached_property
    def references(self) -> dict[int, tuple[int, Instance]]:
        """The components whose values it reads, and the end of each name, by the name's offset."""
        indices = {iterator.tree.children[0] for iterator in self.find("iterator")}
        file = self.scope.definition.file
        found = {}
        for reference in _references(self.tree):
            name, words = dotted(reference), tokens(reference)
            meant = ".".join((name, *self.fields)) if reference is self.tree else name
            target = None if words[0] in indices else self.scope.find(meant)
            if target and not isinstance(target.element, Class):
                found[words[0].start_pos] = (_past_brackets(file.text, words[-1].end_pos), target)
        return found

    @cached_property
    def span(self) -> Node:
        """Its extent, as the flat model gives one."""
        words = tokens(self.tree)
        start, end = (words[0].start_pos, words[-1].end_pos) if words else (0, 0)
        return {"source": self.scope.definition.file.identifier, "start": start, "end": end}


def flat_name(instance: Instance, at: Name, index: list[int] | None = None) -> Name:
    """Returns the name of a component as seen from `at`, which settles the subscripts above it."""
    if not instance.path:
        return at
    *above, own = instance.path
    shared = [
        at[i] if i < len(at) and at[i].partition("[")[0] == part else part
        for i, part in enumerate(above)
    ]
    return (*shared, f"{own}[{','.join(map(str, index))}]" if index else own)


def origins(variable: Instance, fields: tuple[str, ...] = ()) -> list[Written]:
    """Returns the expressions that give a variable its value: one, or a record's alternatives."""
    # The value of a whole record overrides those of its fields.
    record = variable.parent
    is_field = record is not None and not isinstance(record.element, Class)
    if record and is_field and (whole := origins(record, (variable.element.name, *fields))):
        return whole
    if (binding := variable.binding) and binding.modifier.value is not None:
        return list(_selected(Written(binding.modifier.value, binding.scope, fields), variable))
    return []


def _selected(value: Written, record: Instance) -> Iterator[Written]:
    """The parts of a record's value that one field comes from."""
    tree, parts = value.tree, subtrees(value.tree)
    if value.fields and tree.data in ("array", "group", "choice"):
        conditions = parts[:-1:2] if tree.data == "choice" else []
        for part in parts:
            fields = () if any(part is condition for condition in conditions) else value.fields
            yield from _selected(Written(part, value.scope, fields), record)
    elif value.fields and tree.data == "call" and value.scope.find(dotted(parts[0])):
        clause = type(record.element)("", value.place, type_name=dotted(parts[0]))
        made = Instance(clause, value.scope, None, record.path)
        names = [field.element.name for field in made.components()]
        arguments = dict(
            (str(given.children[0]), subtrees(given)[0]) if given.data == "named" else (name, given)
            for name, given in zip(names, subtrees(parts[1]), strict=False)
        )
        name, *rest = value.fields
        field = made.member(name)
        if field and name in arguments:
            yield from _selected(Written(arguments[name], value.scope, tuple(rest)), field)
        elif field:
            while rest and (inside := field.member(rest.pop(0))):
                field = inside
            yield from origins(field)
    else:
        yield value


def _past_brackets(text: bytes, offset: int) -> int:
    closing = _CLOSING.match(text, offset)
    return closing.end() if closing else offset


def _references(tree: Syntax) -> Iterator[Syntax]:
    parts = subtrees(tree)
    if tree.data == "reference":
        yield tree
    elif tree.data == "call":
        parts = subtrees(parts[1])[1 if dotted(parts[0]) == "size" else 0 :]
    elif tree.data == "comment":
        parts = []
    for part in parts:
        yield from _references(part)
