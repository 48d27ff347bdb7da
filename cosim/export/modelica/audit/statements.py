"""Accepts the kinds of statement that rumoca is known to flatten rightly, and no others."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from cosim.errors import InputError
from cosim.export.modelica.audit.connections import REMEDY, Connections
from cosim.export.modelica.audit.defaults import Indices
from cosim.export.modelica.audit.instances import Instance
from cosim.export.modelica.audit.provenance import MISREAD, Provenance, body, children
from cosim.export.modelica.audit.syntax import dotted, subtrees
from cosim.export.modelica.audit.written import Name, Written
from cosim.export.modelica.sources import Node, refusal, spans


class Statements:
    """Checks the equation sections of a model's components."""

    def __init__(self, flat: Node, provenance: Provenance, connections: Connections) -> None:
        self._provenance, self._connections = provenance, connections
        self._written = cache(statements_of)
        asserted = spans([flat["assert_equations"], flat["initial_assert_equations"]])
        self._asserted = list({(s["source"], s["start"]): s for s in asserted}.values())
        self._expressions: dict[str | None, list[Node]] = defaultdict(list)
        for node, expression in _expressions(flat):
            self._expressions[_owner(node)].append(expression)

    def check(self, instance: Instance, at: Name) -> None:
        """Raises InputError unless the flat model has the statements of the component `at`."""
        statements = self._written(instance)
        for expression in self._expressions[".".join(at)]:
            self._provenance.check_equation(expression, statements, at)
        for statement in statements:
            self._statement(statement, at, {})

    def _statement(self, statement: Written, at: Name, indices: Indices | None) -> None:
        """`indices` is None where it is not known whether the statement is reached."""
        match statement.tree.data:
            case "equality" | "comment":
                pass
            case "connect":
                self._connect(statement, at, indices)
            case "alone":
                self._call(statement)
            case "block":
                for part in statement.parts:
                    self._statement(part, at, indices)
            case "if":
                self._branches(statement.parts, at, indices)
            case "for":
                self._loop(statement, at, indices)
            case kind:
                construct = "a when-equation" if kind == "when" else "this statement"
                raise refusal(statement.place, construct, "Use plain equations.")

    def _connect(self, statement: Written, at: Name, indices: Indices | None) -> None:
        if indices is None:
            raise refusal(statement.place, "a connect() under this condition or loop", REMEDY)
        for subscripts in statement.find("subscripts"):
            self._provenance.build_in(subscripts)
        self._connections.add(statement, at, indices)

    def _loop(self, statement: Written, at: Name, indices: Indices | None) -> None:
        iterators, block = statement.parts
        self._provenance.build_in(iterators)
        # Plain equations are the same at every point, and nested loops can have millions.
        differs = block.find("connect") or block.find("if") or block.find("alone")
        for point in self._points(iterators.parts, at, indices) if differs else [None]:
            self._statement(block, at, point)

    def _points(
        self, iterators: list[Written], at: Name, indices: Indices | None
    ) -> Iterator[Indices | None]:
        if not iterators or indices is None:
            yield indices
            return
        first, *others = iterators
        values = self._provenance.defaults.of(first.parts[0], at, indices) if first.parts else None
        if not isinstance(values, list):
            yield None
            return
        for value in values:
            yield from self._points(others, at, {**indices, str(first.tree.children[0]): value})

    def _branches(self, parts: list[Written], at: Name, indices: Indices | None) -> None:
        blocks = [part for part in parts if part.tree.data == "block"]
        conditions = [part for part in parts if part.tree.data != "block"]
        flat = self._expressions[".".join(at)]
        kept = [block for block in blocks if any(_is_from(node, block) for node in flat)]
        if len(kept) < len(blocks) or any(block.find("connect") for block in blocks):
            for condition in conditions:
                self._provenance.build_in(condition)
        values = [self._provenance.defaults.of(test, at, indices or {}) for test in conditions]
        if None in values or indices is None:
            for block in blocks:
                self._statement(block, at, None)
            return
        taken = next(itertools.compress(blocks, [*values, True]), None)
        if taken and kept and taken not in kept and taken.find("equality"):
            raise refusal(conditions[0].place, "the condition of this if-equation", MISREAD)
        for block in blocks:
            if block is taken:
                self._statement(block, at, indices)
            else:
                self._connections.passed_over += block.find("connect")

    def _call(self, statement: Written) -> None:
        call = statement.parts[0].tree
        name = dotted(subtrees(call)[0]) if call.data == "call" else "this"
        if name != "assert":
            remedy = "Only assert() may stand alone."
            raise refusal(statement.place, f"the call of {name}()", remedy)
        if not any(map(statement.holds, self._asserted)):
            remedy = "Move the condition into it."
            raise refusal(statement.place, "an assert() under an `if`", remedy)


def statements_of(instance: Instance) -> list[Written]:
    """Returns the equations of a component's class and of its base classes."""
    statements = []
    for scope in instance.contents.scopes:
        for section in scope.definition.sections:
            heading, text = str(section.children[0]), Written(section, scope)
            listed = [p for p in text.parts if p.tree.data not in ("annotation", "comment")]
            if listed and heading.endswith("algorithm"):
                raise refusal(text.place, "an algorithm section", "Use plain equations.")
            if heading != "equation" and (connects := text.find("connect")):
                place = connects[0].place
                raise InputError(f"{place}: connect() cannot be an initial equation. Move it.")
            statements += listed
    return statements


def _expressions(flat: Node) -> Iterator[tuple[Node, Node]]:
    """Each equation and assertion of the flat model, with the expression that is exported."""
    for prefix in ("", "initial_"):
        equations, placeholders = flat[f"{prefix}equations"], set()
        for loop in flat[f"{prefix}structured_equations"]:
            if loop.get("template") and not loop["interiors_materialized"]:
                first = equations[loop["first_equation_index"]]
                placeholders.add((_owner(first), first["span"]["source"], first["span"]["start"]))
                yield from ((first, expression) for expression in loop["template"]["body"])
        for node in equations:
            if (_owner(node), node["span"]["source"], node["span"]["start"]) not in placeholders:
                yield node, node["residual"]
        yield from ((node, node["condition"]) for node in flat[f"{prefix}assert_equations"])


def _owner(equation: Node) -> str | None:
    """The component that an equation was written in. That of a connection has none."""
    origin = equation.get("origin")
    written = origin.get("ComponentEquation") if isinstance(origin, dict) else None
    return str(written["component"]) if written else None


def _is_from(node: Node, text: Written) -> bool:
    span = body(node).get("span")
    return bool(span and text.holds(span)) or any(_is_from(child, text) for child in children(node))
