"""Maps the front end's spans back to files and lines."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cosim.errors import InputError

Node = dict[str, Any]
"""A piece of the front end's JSON."""

_COMMENT_OR_STRING = re.compile(rb'//[^\n]*|/\*.*?\*/|"(?:[^"\\]|\\.)*"', re.DOTALL)


class MissingValueError(InputError):
    """A model reads a parameter that it gives no value."""


@dataclass(frozen=True)
class SourceFile:
    """A Modelica file's name and content."""

    name: str
    text: bytes

    @cached_property
    def identifier(self) -> int:
        """The number that the front end knows the file by."""
        return _source_id(self.name)

    def place(self, offset: int) -> str:
        """Returns `file:line` for a byte offset."""
        line = self.text.count(b"\n", 0, offset) + 1
        return f"{self.name}:{line}"

    def code(self) -> bytes:
        """Returns the text with comments and strings blanked, at the same offsets."""
        return _COMMENT_OR_STRING.sub(lambda match: b" " * len(match[0]), self.text)


class Sources:
    """The files of a model, by the front end's identifier of each."""

    def __init__(self, texts: Mapping[str, bytes], model: str) -> None:
        self.model = model
        self.files = {_source_id(name): SourceFile(name, text) for name, text in texts.items()}

    def place(self, node: object) -> str:
        """Returns the file and line where a node of the flat model was written."""
        for span in spans(node):
            if file := self.files.get(span["source"]):
                return file.place(span["start"])
        return self.model

    def refusal(self, node: object, construct: str, remedy: str = "") -> InputError:
        """Returns the error that says that `construct`, at this node, cannot be exported."""
        return refusal(self.place(node), construct, remedy)

    def first_use(self, name: str) -> str | None:
        """Returns the file and line where the code first mentions `name`, if it does."""
        pattern = re.compile(rb"(?<![\w.])" + re.escape(name.encode()) + rb"(?!\w)")
        for file in self.files.values():
            if match := pattern.search(file.code()):
                return file.place(match.start())
        return None

    @cached_property
    def package_modifiers(self) -> Counter[str]:
        """How many packages modify each name in the package that they derive from."""
        code = b";".join(file.code() for file in self.files.values()).decode("latin-1")
        packages = set(re.findall(r"\bpackage\s+(\w+)", code))
        clauses = re.findall(r"\b(?:extends\s|package\s+\w+\s*=)\s*(?:\w*\.)*(\w+)([^;]*)", code)
        return Counter(
            name
            for base, modifiers in clauses
            if base in packages
            for name in set(re.findall(r"(\w+)\s*[=(]", modifiers))
        )


def refusal(place: str, construct: str, remedy: str = "") -> InputError:
    """Returns the error that says that `construct`, at a `file:line`, cannot be exported."""
    return InputError(f"{place}: {construct} cannot be exported. {remedy}".strip())


def without_subscripts(name: str) -> str:
    """Returns `room.T` for `room[2].T`."""
    return re.sub(r"\[[^\]]*\]", "", name) if "[" in name else name


def spans(node: object) -> Iterator[Node]:
    """Yields the source ranges in a node, its own first."""
    if isinstance(node, dict):
        for key in ("span", "source_span"):
            if node.get(key):
                yield node[key]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from spans(child)


def references(node: object) -> Iterator[str]:
    """Yields the names whose values a node reads. `size` reads none."""
    if isinstance(node, dict) and node.get("function") != "Size":
        if "VarRef" in node:
            yield node["VarRef"]["name"]["name"]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from references(child)


def _source_id(name: str) -> int:
    """The front end knows a file by the FNV-1a hash of its name."""
    value = 0xCBF29CE484222325
    for byte in name.replace("\\", "/").encode():
        value = ((value ^ byte) * 0x100000001B3) % 2**64
    return value
