"""Words Pydantic's findings for the person who wrote the file."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from cosim.errors import InputError, suggest

_SHOWN = 5
_WORDING = {
    "missing": "is missing",
    "model_type": "should be a table",
    "dict_type": "should be a table",
    "list_type": "should be a list",
    "float_type": "should be a number",
    "int_type": "should be a whole number",
    "bool_type": "should be true or false",
    "string_type": "should be text in quotes",
    "too_short": "should not be empty",
}


def refusal(error: ValidationError, schema: type[BaseModel], file: object) -> InputError:
    """Returns an error that lists the first findings, each with its file and key."""
    lines = list(dict.fromkeys(f"{file}: {_describe(found, schema)}" for found in error.errors()))
    more = [f"There are {len(lines) - _SHOWN} more."] if len(lines) > _SHOWN else []
    return InputError("\n".join(lines[:_SHOWN] + more))


def _describe(found: ErrorDetails, schema: type[BaseModel]) -> str:
    path = found["loc"]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
    if found["type"] == "extra_forbidden":
        return f"{key} is not a known key. {_nearest_key(schema, path)}"
    cause = _WORDING.get(found["type"], re.sub(r"^(Input|Value error,) ", "", found["msg"]))
    value = found["input"]
    if key and isinstance(value, str | int | float | list) and "none at" not in cause:
        shown = str(value).lower() if isinstance(value, bool) else repr(value)
        cause += f", not {shown}" if len(shown) < 60 and value != [] else ""
    return f"{key} {cause}".strip() + ("" if cause.endswith((".", "?")) else ".")


def _nearest_key(schema: type[BaseModel], path: Sequence[str | int]) -> str:
    table = schema
    for part in path[:-1]:
        if isinstance(part, str) and part in table.model_fields:
            table = next(tables_in(table.model_fields[part].annotation), table)
    name = str(path[-1])
    elsewhere = [key for key in _all_keys(schema) if key.rpartition(".")[2] == name]
    return (
        f"Did you mean {' or '.join(elsewhere)}?"
        if elsewhere
        else suggest(name, table.model_fields)
    )


def tables_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Yields the kinds of table that a key's type annotation mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from tables_in(argument)


def _all_keys(table: type[BaseModel], *outer: type[BaseModel]) -> Iterator[str]:
    for name, field in table.model_fields.items():
        yield name
        for inner in tables_in(field.annotation):
            if inner not in (table, *outer):
                yield from (f"{name}.{key}" for key in _all_keys(inner, table, *outer))
