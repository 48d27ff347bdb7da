"""Writes a changed copy of an experiment file that keeps its comments and layout."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from cosim import files
from cosim.experiment.document import Document, read_document
from cosim.experiment.overrides import with_paths

_SCHEMA_LINE = re.compile(r"^(#:schema\s+)(?!\w+://)(\S.*?)\s*$", re.MULTILINE)


def relocated(path: Path, overrides: Mapping[str, Any], target: Path) -> Document:
    """Returns an experiment's contents, with its relative paths leading from `target`'s folder."""
    document = read_document(path, overrides)
    moved: Document = with_paths("", document, lambda file: _from_target(file, path, target))
    return moved


def edited_text(path: Path, contents: Document, target: Path) -> str:
    """Returns the text of the file at `path`, changed to hold `contents` and to lie at `target`."""
    text = _SCHEMA_LINE.sub(
        lambda line: line[1] + _schema_from_target(line[2], path, target), files.read_text(path)
    )
    try:
        document = tomlkit.parse(text)
        _update(document, contents)
        if tomllib.loads(edited := tomlkit.dumps(document)) == contents:
            return edited
    except (TOMLKitError, tomllib.TOMLDecodeError):
        pass
    # tomlkit cannot edit every layout. The contents come first, and the comments are still kept.
    comments = [line.strip() for line in text.splitlines() if line.lstrip().startswith("#")]
    return "\n".join([*comments, tomlkit.dumps(contents)])


def _update(holder: Any, wanted: Any) -> None:
    """Changes a table or a list in place, and only where it differs."""
    is_table = isinstance(wanted, dict)
    for key in [key for key in holder if key not in wanted] if is_table else ():
        del holder[key]
    for key, value in wanted.items() if is_table else enumerate(wanted):
        old = holder.get(key) if is_table else holder[key]
        both_tables = isinstance(old, dict) and isinstance(value, dict)
        like_lists = isinstance(old, list) and isinstance(value, list) and len(old) == len(value)
        if both_tables or like_lists:
            _update(old, value)
        elif old != value:
            at_top = isinstance(holder, tomlkit.TOMLDocument)
            holder[key] = value if at_top else _inline(value)


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return value


def _from_target(file: Path, path: Path, target: Path) -> str:
    if files.located(file, Path()).is_absolute():
        return str(file)
    return Path(os.path.relpath((path.parent / file).resolve(), target.parent.resolve())).as_posix()


def _schema_from_target(schema: str, path: Path, target: Path) -> str:
    same_folder = path.parent.resolve() == target.parent.resolve()
    return schema if same_folder else _from_target(Path(schema), path, target)
