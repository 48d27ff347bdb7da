"""Applies `--set key=value` to a file's contents."""

import re
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from cosim.errors import InputError, suggest
from cosim.experiment.components import KINDS
from cosim.files import located

_PATH_KEYS = re.compile(
    r"(weather|occupancy|(prices|emissions)\.\w+)\.file"
    rf"|components\.[^.]+\.({'|'.join(KINDS)}|libraries)"
)


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Parses `key=value` arguments. A value is TOML, or else plain text."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write key=value, such as run.duration=2h.")
        try:
            overrides[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            overrides[key.strip()] = text.strip()
    return overrides


def apply_override(document: dict[str, Any], key: str, value: Any, folder: Path) -> None:
    """Sets a dotted key in a file's contents. A relative path starts at `folder`.

    An item of a list is chosen by its name, or by its position from 0.
    """
    parts = [quoted or plain for quoted, plain in re.findall(r'"([^"]+)"|([^.\[\]"]+)', key)]
    if not parts:
        raise InputError(f"{key!r} is not a key. Write one such as run.duration.")
    holder: Any = document
    for depth, part in enumerate(parts):
        place = _position(holder, part, key) if isinstance(holder, list) else part
        if not isinstance(holder, dict | list):
            raise InputError(f"{key} cannot be set: {'.'.join(parts[:depth])} is not a table.")
        if depth == len(parts) - 1:
            holder[place] = with_paths(".".join(parts), value, lambda path: located(path, folder))
        else:
            holder = holder.setdefault(place, {}) if isinstance(holder, dict) else holder[place]


def _position(items: list[Any], part: str, key: str) -> Any:
    names = [str(item.get("name")) if isinstance(item, dict) else "" for item in items]
    if part in names:
        return names.index(part)
    if part.isdecimal() and int(part) < len(items):
        return int(part)
    hint = suggest(part, names if all(names) else map(str, range(len(items))))
    raise InputError(f"{key} cannot be set: the list has no item {part}. {hint}")


def with_paths(key: str, value: Any, change: Callable[[Path], object]) -> Any:
    """Returns a copy of the value at `key`, with `change` applied to each path in it."""
    if isinstance(value, dict):
        return {
            name: with_paths(f"{key}.{name}".lstrip("."), item, change)
            for name, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [with_paths(key, item, change) for item in value]
    if _PATH_KEYS.fullmatch(key) and isinstance(value, str | Path) and value:
        return str(change(Path(value)))
    return value
