"""Evaluates parameter expressions of the source, with the flat model's default values."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from cosim.errors import InputError
from cosim.export.modelica import arrays
from cosim.export.modelica.audit.instances import Applied, Instance
from cosim.export.modelica.audit.syntax import dotted
from cosim.export.modelica.audit.written import Name, Written, flat_name, origins
from cosim.export.modelica.expressions import Translator
from cosim.export.modelica.sources import Node, Sources

Indices = Mapping[str, float]
"""The values of the loop variables in scope, and of `end`."""

_OPERATORS = {
    **{"+": "Add", "-": "Sub", "*": "Mul", "/": "Div", "^": "Exp", "and": "And", "or": "Or"},
    **{".+": "Add", ".-": "Sub", ".*": "MulElem", "./": "Div", ".^": "ExpElem"},
    **{"<": "Lt", "<=": "Le", ">": "Gt", ">=": "Ge", "==": "Eq", "<>": "Neq"},
}


class Defaults:
    """The values of expressions in one flat model."""

    def __init__(self, flat: Node, sources: Sources) -> None:
        self._variables: dict[str, Node] = flat["variables"]
        self.ordinals: dict[str, int] = flat["enum_literal_ordinals"]
        self._lookup = cache(self._default)
        self._translator = Translator(sources, self._lookup, lambda _: None)
        self.origins, self.value_of = cache(origins), cache(_value_of)

    def of_node(self, node: Node) -> Any | None:
        """Returns a number or nested lists of them, or None if the node has no fixed value."""
        try:
            return arrays.elementwise(float, self._translator.translate(node))
        except (InputError, LookupError, RecursionError, TypeError, ValueError):
            return None

    def of(self, written: Written, at: Name, indices: Indices) -> Any | None:
        """Returns the same for an expression of the component `at`, or of one around it."""
        if written.tree.data == "reference" and (name := dotted(written.tree)) in indices:
            return indices[name]  # the usual subscript, thousands of times in a large zone
        try:
            return self.of_node(self._node(written, at, indices))
        except (LookupError, RecursionError):
            return None

    def of_variable(self, variable: Instance, at: Name) -> Any | None:
        """Returns the same for a parameter or a constant."""
        try:
            return self.of_node(self._variable(variable, flat_name(variable, at), []))
        except (LookupError, RecursionError):
            return None

    def _default(self, name: str) -> Any | None:
        if name in self.ordinals:
            return self._translator.translate(_literal(self.ordinals[name]))
        if name not in self._variables and name.endswith("]"):
            array, _, index = name[:-1].rpartition("[")
            subscripts = [{"Index": {"value": int(i)}} for i in index.split(",")]
            return self._translator.translate(_reference(array, subscripts))
        declaration = self._variables[name]
        if not {"Parameter", "Constant"} & set(declaration["variability"]):
            return None
        if not declaration["binding"] and False in (declaration["fixed"] or []):
            return None
        if 0 in declaration["dims"]:
            return []
        value = self._translator.translate(declaration["binding"] or declaration["start"])
        return value if isinstance(value, list) else arrays.filled(value, declaration["dims"])

    def _node(self, written: Written, at: Name, indices: Indices) -> Node:
        """The expression in the flat model's form. Raises LookupError if it is not a plain one."""
        tree = written.tree

        def nodes(parent: Written = written) -> list[Node]:
            return [self._node(part, at, indices) for part in parent.parts]

        first: Any = tree.children[0] if tree.children else None
        match tree.data:
            case "literal" if not first.startswith('"'):
                return _literal(first == "true" if first.isalpha() else float(first))
            case "end":
                return _literal(indices["end"])
            case "reference":
                return self._read(written, at, indices)
            case "group" if len(tree.children) == 1:
                return nodes()[0]
            case "unary":
                operator = {"not": "Not", "-": "Minus", ".-": "Minus"}.get(first, "Plus")
                return {"Unary": {"op": operator, "rhs": nodes()[0]}}
            case "binary":
                left, right = nodes()
                operator = _OPERATORS[str(tree.children[1])]
                return {"Binary": {"op": operator, "lhs": left, "rhs": right}}
            case "range":
                start, *step, end = nodes()
                return {"Range": {"start": start, "step": step[0] if step else None, "end": end}}
            case "array":
                return {"Array": {"kind": "Array", "elements": nodes()}}
            case "matrix" | "row":
                kind = "Vertical" if tree.data == "matrix" else "Horizontal"
                return {"Array": {"kind": kind, "elements": nodes()}}
            case "choice":
                *rest, otherwise = nodes()
                branches = list(zip(rest[::2], rest[1::2], strict=True))
                return {"If": {"branches": branches, "else_branch": otherwise}}
            case "call" if first.data == "reference":
                name, arguments = dotted(first), written.parts[1]
                return {"BuiltinCall": {"function": name.capitalize(), "args": nodes(arguments)}}
        raise LookupError(tree.data)

    def _read(self, written: Written, at: Name, indices: Indices) -> Node:
        name = dotted(written.tree)
        if name in indices:
            return _literal(indices[name])
        trail = written.trail
        if (literal := name.rpartition(".")[2]) in trail[-1].contents.literals:
            return _literal(trail[-1].contents.literals.index(literal) + 1)
        given = [*written.subscripts, *([] for _ in written.fields)]
        if len(trail) != len(given):
            raise LookupError(name)
        for instance, subscripts in zip(trail[:-1], given, strict=False):
            values = [self.of(s, at, indices) for s in subscripts]
            if instance.path and all(isinstance(value, float) for value in values):
                at = flat_name(instance, at, [round(value or 0) for value in values])
        chosen: list[Node] = [
            {"Colon": {}}
            if subscript.tree.data == "colon"
            else {"Expr": {"expr": self._node(subscript, at, indices)}}
            for subscript in given[-1]
        ]
        return self._variable(trail[-1], flat_name(trail[-1], at), chosen)

    def _variable(self, variable: Instance, name: Name, subscripts: list[Node]) -> Node:
        if variable.path:
            return _reference(".".join(name), subscripts)
        if len(texts := self.origins(variable)) != 1:
            raise LookupError(variable.name)
        return {"Index": {"base": self._node(texts[0], name, {}), "subscripts": subscripts}}


def _literal(value: float) -> Node:
    return {"Literal": {"value": {"Real": value}}}


def _reference(name: str, subscripts: list[Node]) -> Node:
    return {"VarRef": {"name": {"name": name}, "subscripts": subscripts}}


def _value_of(setting: Applied) -> Written:
    assert setting.modifier.value is not None
    return Written(setting.modifier.value, setting.scope)
