"""Refuses statements that rumoca gets wrong without a word, which only the source text shows.

It drops a call that stands alone, such as `terminate(...)` or an `assert` under an `if`. And where
it cannot evaluate the index or the condition of a `connect`, it connects every candidate.
"""

import re
from collections.abc import Iterable, Iterator

from cosim.errors import InputError
from cosim.export.modelica.sources import Node, Sources, spans

_CLASS_END = re.compile(rb"\bend\s+(?!(?:if|for|when|while)\b)(\w+)\s*;")
_OPENER = re.compile(
    rb"\s*(?:(?P<keyword>if|elseif|when|elsewhen)\b(?P<condition>.*?)\bthen|for\b.*?\bloop|else)\b",
    re.DOTALL,
)
_SECTION = re.compile(rb".*\b(?:equation|algorithm)\b", re.DOTALL)
_CALL = re.compile(rb"\s*([A-Za-z_][\w.]*)\s*\(")
_BEYOND_INTEGER_ARITHMETIC = re.compile(
    rb"\[|\d\.|\b(?:end|if)\b|\b(?!(?:div|not|and|or)\b)[A-Za-z_]\w*\s*\("
)


def refuse_misread_statements(flat: Node, sources: Sources) -> None:
    """Raises InputError at the first such statement in a class that the model uses."""
    members = [*flat["variables"].values(), *flat["equations"], *flat["initial_equations"]]
    used = _offsets(span for member in members if (span := next(spans(member), None)))
    asserted = _offsets(spans([flat["assert_equations"], flat["initial_assert_equations"]]))
    reals = {
        name.rpartition(".")[2].encode()
        for name, declaration in flat["variables"].items()
        if not declaration["is_discrete_type"]
    }
    for source, file in sources.files.items():
        code = file.code()
        classes = _classes(code)
        in_use = {_innermost(classes, offset) for offset in used.get(source, ())}
        for name, start, end, conditions in _calls(code) if in_use else ():
            if _innermost(classes, start) not in in_use:
                continue
            if name == "connect":
                problem = _connect_problem(code[start:end], conditions, reals)
            elif not any(start <= offset < end for offset in asserted.get(source, ())):
                problem = _call_problem(name, conditions)
            else:
                continue
            if problem:
                raise InputError(f"{file.place(start)}: {problem}")


def _call_problem(name: str, conditions: list[bytes]) -> str | None:
    if name != "assert":
        return f"the call of {name}() cannot be exported. Only assert() may stand alone."
    if conditions:
        return "an assert() under an `if` cannot be exported. Move the condition into it."
    return None  # it stands in a loop that never runs


def _connect_problem(statement: bytes, conditions: list[bytes], reals: set[bytes]) -> str | None:
    indices = re.findall(rb"\[([^\]]*)", statement.partition(b"annotation")[0])
    for text in indices + conditions:
        if _BEYOND_INTEGER_ARITHMETIC.search(text) or reals & set(re.findall(rb"\w+", text)):
            return (
                "a connect() with this index or condition cannot be exported. "
                "Use arithmetic on loop indices and on scalar Integer and Boolean parameters."
            )
    return None


def _calls(code: bytes) -> Iterator[tuple[str, int, int, list[bytes]]]:
    """Each statement that is one call: its name, its extent and the conditions above it."""
    open_ifs: list[bytes] = []
    for statement in re.finditer(rb"[^;]+", code):
        start, end = statement.span()
        if section := _SECTION.match(code, start, end):
            start = section.end()
        while opener := _OPENER.match(code, start, end):
            start = opener.end()
            if opener["keyword"] == b"if":
                open_ifs.append(opener["condition"])
            elif opener["keyword"] == b"elseif" and open_ifs:
                open_ifs[-1] += b" or " + opener["condition"]
        text = code[start:end]
        if text.split() == [b"end", b"if"]:
            open_ifs = open_ifs[:-1]
        elif (call := _CALL.match(code, start, end)) and call[1] != b"annotation":
            while (shorter := re.sub(rb"\([^()]*\)", b" ", text)) != text:
                text = shorter
            if text.split() in ([call[1]], [call[1], b"annotation"]):
                yield call[1].decode(), call.start(1), end, list(open_ifs)


def _offsets(found: Iterable[Node]) -> dict[int, set[int]]:
    offsets: dict[int, set[int]] = {}
    for span in found:
        offsets.setdefault(span["source"], set()).add(span["start"])
    return offsets


def _classes(code: bytes) -> list[tuple[int, int]]:
    extents = []
    for end in _CLASS_END.finditer(code):
        header = rb"\b(?:model|block|class|package|function|connector|record)\s+" + end[1] + rb"\b"
        starts = [match.start() for match in re.finditer(header, code[: end.start()])]
        extents.append((starts[-1] if starts else 0, end.end()))
    return extents


def _innermost(classes: list[tuple[int, int]], offset: int) -> tuple[int, int] | None:
    return max((extent for extent in classes if extent[0] <= offset < extent[1]), default=None)
