"""Reads from Python code, without running it, the modules and files that it may use."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

_LISTING_CALLS = {"iterdir", "listdir", "scandir", "walk", "iter_modules", "walk_packages"}
_GLOB_CALLS = {"glob", "iglob", "rglob"}
_FORMAT_FIELD = re.compile(r"\{[^{}]*\}|%(\(\w+\))?[\d.]*[sdifg]")


@dataclass
class Mentions:
    """What a module mentions.

    Attributes:
        modules: The dotted names that it imports.
        texts: Its strings, with `*` for each part that is filled in as it runs.
        listings: For each call that lists a whole folder, the strings that lead to that folder.
    """

    modules: set[str] = field(default_factory=set)
    texts: set[str] = field(default_factory=set)
    listings: list[set[str]] = field(default_factory=list)


def mentions_in(code: bytes) -> Mentions:
    """Returns what the code mentions; nothing if it has a mistake, which loading reports better."""
    try:
        tree = ast.parse(code)
    except (SyntaxError, ValueError):
        return Mentions()
    found = Mentions(texts=set(_texts(tree)))
    assigned: dict[str, list[ast.expr]] = defaultdict(list)
    calls = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found.modules.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            found.modules.update([node.module] if node.module else (a.name for a in node.names))
        elif isinstance(node, ast.Assign):
            for target in node.targets:
                assigned[_name(target)].append(node.value)
        elif isinstance(node, ast.Call):
            calls.append(node)
    for call in calls:
        function = _name(call.func)
        if function not in _LISTING_CALLS | _GLOB_CALLS:
            continue
        texts = _texts_behind(call, assigned)
        patterns = {text for text in texts if "*" in text or "?" in text}
        if function == "rglob":
            found.texts.update(f"**/{text}" for argument in call.args for text in _texts(argument))
        if function in _LISTING_CALLS or not any(re.search(r"\.\w+$", p) for p in patterns):
            found.listings.append(texts)
    return found


def _name(node: ast.AST) -> str:
    """Returns `x` for the expressions `x` and `anything.x`, and otherwise nothing."""
    if isinstance(node, ast.Attribute):
        return node.attr
    return node.id if isinstance(node, ast.Name) else ""


def _texts(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return  # a docstring
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
        yield _FORMAT_FIELD.sub("*", node.value)
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.JoinedStr):
        yield "".join(str(p.value) if isinstance(p, ast.Constant) else "*" for p in node.values)
        children = [part.value for part in node.values if isinstance(part, ast.FormattedValue)]
    for child in children:
        yield from _texts(child)


def _texts_behind(expression: ast.expr, assigned: dict[str, list[ast.expr]]) -> set[str]:
    """Returns the strings in an expression, and in whatever is assigned to the names in it."""
    texts: set[str] = set()
    seen, pending = {""}, [expression]
    while pending:
        node = pending.pop()
        texts.update(_texts(node))
        names = {_name(part) for part in ast.walk(node)} - seen
        seen |= names
        pending += [value for name in names for value in assigned.get(name, [])]
    return texts
