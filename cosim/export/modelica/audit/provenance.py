"""Traces the flat model's expressions back to the text that Modelica's rules select.

rumoca drops some modifiers, lets others leak, reads some names in the wrong scope, and puts the
values of some parameters in place of their names. Each node keeps its span, which shows all that.
"""

import math
from collections.abc import Iterator
from typing import Any

from cosim.export.modelica import arrays
from cosim.export.modelica.audit.defaults import Defaults
from cosim.export.modelica.audit.instances import Instance
from cosim.export.modelica.audit.syntax import Class
from cosim.export.modelica.audit.written import Name, Written
from cosim.export.modelica.sources import Node, Sources, refusal, without_subscripts

MISREAD = "The front end would misread it. Write it with numbers and parameters of the same model."


class Provenance:
    """Compares expressions with their text, and collects the parameters that are built in."""

    def __init__(self, defaults: Defaults, sources: Sources) -> None:
        self.defaults, self._sources = defaults, sources
        self.built_in: set[str] = set()
        """Parameters whose values have gone into the flat model, without subscripts."""

    def build_in(self, written: Written) -> None:
        """Notes that the flat model holds only for this value of an expression."""
        self._build_in([target for _, target in written.references.values()])

    def fixed_value(self, written: Written, at: Name) -> Any | None:
        """Builds an expression in, and returns its value if that can be told."""
        self.build_in(written)
        return self.defaults.of(written, at, {})

    def comes_from(self, node: Node, origins: list[Written], at: Name) -> bool:
        """Tells whether a value of the flat model is what these texts say."""
        span = body(node).get("span")
        if span and (own := [origin for origin in origins if origin.holds(span)]):
            return self._reads_rightly(node, own[0], origins, at)
        # A record's fields and the elements of fill() are copied from where their values stand.
        copied = [text for text in self._behind(origins) if span and text.holds(span)]
        if copied:
            self._build_in([t for text in origins for _, t in text.references.values()], node)
            return any(self._reads_rightly(node, text, [text], at) for text in copied)
        leaves = list(children(node))
        return bool(leaves) and all(self.comes_from(leaf, origins, at) for leaf in leaves)

    def check_equation(self, node: Node, statements: list[Written], at: Name) -> None:
        """Raises InputError unless each name in an equation means what it should."""
        span = body(node).get("span")
        own = [statement for statement in statements if span and statement.holds(span)]
        if not (own and self._is_settled(node, own[0], at)):
            for child in children(node):
                self.check_equation(child, own or statements, at)

    def _build_in(self, targets: list[Instance], copy: Node | None = None) -> None:
        """Builds in these and all that they depend on, except what `copy` still reads by name."""
        sources = self._with_sources(targets)
        names = list(names_in(copy)) if copy else []
        live = [t for t in sources if any(_is_part_of(name, t) for name in names)]
        self.built_in |= {t.name for t in sources - self._with_sources(live) if t.path}

    def _with_sources(self, targets: list[Instance]) -> set[Instance]:
        """These variables, and those that their values are computed from."""
        pending, found = list(targets), set()
        while pending:
            if (target := pending.pop()) not in found:
                found.add(target)
                texts = self.defaults.origins(target)
                pending += [t for text in texts for _, t in text.references.values()]
        return found

    def _reads_rightly(self, node: Node, text: Written, origins: list[Written], at: Name) -> bool:
        return self._is_settled(node, text, at) or all(
            self.comes_from(child, origins, at) for child in children(node)
        )

    def _is_settled(self, node: Node, text: Written, at: Name) -> bool:
        """Tells whether a node is a whole value put in for a name. Raises if a name is misread."""
        ((kind, content),) = node.items()
        span = content["span"]
        where = text.scope.definition.file
        if kind == "BuiltinCall":
            called = content["function"][0].lower() + content["function"][1:]
            if (own := text.scope.find(called)) and isinstance(own.element, Class):
                remedy = "Write it as an expression."
                raise refusal(where.place(span["start"]), f"the call of your {called}()", remedy)
        end, target = text.references.get(span["start"], (0, None))
        if target is None or span["end"] > end:
            if kind == "Literal":
                inside = range(span["start"], span["end"])
                self._build_in([t for start, (_, t) in text.references.items() if start in inside])
            return False
        if kind == "VarRef" and _is_part_of(content["name"]["name"], target):
            return False
        starts = [body(child).get("span", {}).get("start") for child in children(node)]
        if span["start"] in starts:
            return False
        if not self._stands_for(node, target, at):
            raise refusal(
                where.place(span["start"]),
                f"this use of {target.name}",
                "The front end would take its value from another declaration or modifier. "
                "Pass the value in as a parameter with a name of its own.",
            )
        self._build_in([target], node)
        return True

    def _stands_for(self, node: Node, target: Instance, at: Name) -> bool:
        """Tells whether an expression that rumoca put in for a name is that name's value."""
        read = self._with_sources([target]) - {target}
        names = [name for name in names_in(node) if name not in self.defaults.ordinals]
        if not all(any(_is_part_of(name, t) for t in read) for name in names):
            return False
        actual, meant = self.defaults.of_node(node), self.defaults.of_variable(target, at)
        if actual is None or meant is None:
            unchecked = [t for t in [target, *read] if not (names and t.path)]
            return all(_is_as_declared(t) and not self._may_leak(t) for t in unchecked)
        if len(arrays.shape(actual)) < len(arrays.shape(meant)):  # some of its elements
            is_among = set(arrays.scalars(actual)) <= set(arrays.scalars(meant))
            return is_among and not self._may_leak(target)
        return arrays.shape(actual) == arrays.shape(meant) and all(
            map(math.isclose, arrays.scalars(actual), arrays.scalars(meant))
        )

    def _may_leak(self, variable: Instance) -> bool:
        """Tells whether another package modifies a package's constant of this name."""
        own = 0 if _is_as_declared(variable) else 1
        return not variable.path and self._sources.package_modifiers[variable.element.name] > own

    def _behind(self, origins: list[Written]) -> list[Written]:
        """The texts that give their values to the names in `origins`, and so on."""
        read = [target for text in origins for _, target in text.references.values()]
        return [text for t in self._with_sources(read) for text in self.defaults.origins(t)]


def body(node: Node) -> Node:
    """Returns what an expression of the flat model holds, whatever its kind."""
    content = next(iter(node.values()))
    return content if isinstance(content, dict) else {}


def children(node: Node) -> Iterator[Node]:
    """Yields the expressions directly inside one."""
    pending = [value for key, value in body(node).items() if key not in ("span", "name", "value")]
    while pending:
        item = pending.pop()
        if isinstance(item, list):
            pending += item
        elif isinstance(item, dict) and "Expr" in item:
            yield item["Expr"]["expr"]
        elif isinstance(item, dict) and _is_expression(item):
            yield item


def _is_expression(item: Node) -> bool:
    is_subscript = "Colon" in item or "value" in item.get("Index", ())
    return len(item) == 1 and "span" in body(item) and not is_subscript


def names_in(node: Node) -> Iterator[str]:
    """Yields the names that an expression reads."""
    if "VarRef" in node:
        yield node["VarRef"]["name"]["name"]
    for child in children(node):
        yield from names_in(child)


def _is_as_declared(variable: Instance) -> bool:
    binding = variable.binding
    return binding is not None and binding.modifier.value is variable.element.value


def _is_part_of(name: str, target: Instance) -> bool:
    return bool(target.path) and f"{without_subscripts(name)}.".startswith(f"{target.name}.")
