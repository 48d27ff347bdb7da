"""Finds the temperatures that a model declares to be differences.

The Modelica Standard Library marks them by `annotation(absoluteValue=false)`. The front end drops
annotations and the names of types, so both are read from the source text.
"""

import re
from functools import cache

from cosim import units
from cosim.export.modelica.sources import Node, SourceFile, Sources

_MARK = re.compile(r"\babsoluteValue\s*=\s*(true|false)\b")
_TYPE = re.compile(rb"(?:\w*\.)*(\w+)")


class Differences:
    """Tells which variables of a flat model are temperature differences."""

    def __init__(self, sources: Sources) -> None:
        self._files = sources.files
        self._code = cache(SourceFile.code)
        self._types: dict[str, bool] = {}

    def __contains__(self, declaration: Node) -> bool:
        if declaration["quantity"] == "TemperatureDifference":
            return True
        span = declaration["source_span"]
        file = self._files.get(span["source"])
        if not file or not units.parse(declaration["unit"] or "").is_temperature:
            return False
        # The span runs from the variable's type to its name.
        code, end = self._code(file), span["end"]
        own = _first_of_list(code[end : code.find(b";", end)].decode(errors="replace"))
        if mark := _MARK.search(own):
            return mark[1] == "false"
        declared_type = _TYPE.match(code, span["start"])
        return declared_type is not None and self._is_marked(declared_type[1].decode())

    def _is_marked(self, name: str) -> bool:
        """Tells whether every type of that name is marked, itself or through its base."""
        if name not in self._types:
            self._types[name] = False  # `type T = SI.T` leads back to its own name
            pattern = re.compile(
                rb"\b(?:type|connector)\s+%s\s*=\s*(?:(?:in|out)put\s+)?([\w.]+)([^;]*)"
                % name.encode()
            )
            marks = []
            for file in self._files.values():
                found = pattern.findall(self._code(file)) if pattern.search(file.text) else []
                for path, rest in found:
                    base = path.decode().rpartition(".")[2]
                    if mark := _MARK.search(rest.decode(errors="replace")):
                        marks.append(mark[1] == "false")
                    elif base != name:
                        marks.append(self._is_marked(base))
            self._types[name] = bool(marks) and all(marks)
        return self._types[name]


def _first_of_list(code: str) -> str:
    """Returns the code before the first comma that stands outside brackets."""
    depth = 0
    for position, character in enumerate(code):
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0:
            return code[:position]
    return code
