"""The kinds of value that experiment files hold."""

import os
import re
from collections.abc import Callable
from datetime import date, datetime, time
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    Strict,
    ValidationInfo,
    WithJsonSchema,
)

from cosim.files import located

MAX_DAYS = 7320
_SECONDS = {"d": 86400.0, "h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3}
_TERM = r"\s*(\d+(?:\.\d+)?(?:e[+-]?\d+)?)(?:\s*/\s*([1-9]\d{0,11}))?\s*(d|h|min|ms|s)"


class Table(BaseModel):
    """A table of a TOML file. The string below each key is its entry in the reference."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


def flattened(table: Any, is_value: Callable[[dict[str, Any]], bool] = lambda _: False) -> Any:
    """Returns nested tables as one table with dotted keys.

    TOML reads an unquoted `PI.k = 1` as a table within a table, but it is one name. A table for
    which `is_value` holds stays whole.
    """
    if not isinstance(table, dict):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict) and value and not is_value(value):
            flat |= {f"{key}.{name}": item for name, item in flattened(value, is_value).items()}
        else:
            flat[key] = value
    return flat


def parse_duration(text: object) -> float:
    """Returns the seconds in a text such as "1h30min". Raises ValueError for any other."""
    if not isinstance(text, str) or not re.fullmatch(f"(?:{_TERM})+", text.lower().strip()):
        raise ValueError(
            'should be a number and a unit, such as "30s", "10min", "1h30min" or "1/30s"'
        )
    seconds = sum(
        float(number) * _SECONDS[unit] / int(divisor or 1)
        for number, divisor, unit in re.findall(_TERM, text.lower())
    )
    if not 1e-9 <= seconds <= MAX_DAYS * _SECONDS["d"]:
        raise ValueError(f"should be more than 0 and at most {MAX_DAYS}d")
    return seconds


def _duration_or_zero(text: object) -> float:
    is_zero = isinstance(text, str | int) and re.fullmatch(r"0+\s*(d|h|min|ms|s)?", str(text))
    return 0.0 if is_zero else parse_duration(text)


def format_duration(seconds: float) -> str:
    """Returns seconds as a text in the largest unit that divides them, such as "10min"."""
    for unit in ("d", "h", "min", "s"):
        if seconds % _SECONDS[unit] == 0 and (unit != "d" or seconds > _SECONDS["d"]):
            return f"{seconds / _SECONDS[unit]:.0f}{unit}"
    if len(repr(seconds)) > 12 and 0 < seconds < 1 and 1 / round(1 / seconds) == seconds:
        return f"1/{round(1 / seconds)}s"
    return f"{seconds!r}s"


def whole_multiple(length: float, step: float) -> bool:
    """Returns whether `length` is a whole number of steps, apart from rounding."""
    return abs(length / step - round(length / step)) < 1e-6


def _clock_time(value: object) -> datetime:
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            value = None
    if not isinstance(value, date):
        raise ValueError("should be a date and time, such as 2013-01-15T08:00:00")
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    if moment.tzinfo is not None:
        raise ValueError("should be a local clock time, without an offset from UTC")
    if not 1700 <= moment.year <= 2200:
        raise ValueError("should lie between the years 1700 and 2200")
    return moment


def _real_path(path: Path, info: ValidationInfo) -> Path:
    # Unlike Path.resolve, this does not raise at a loop of links.
    return Path(os.path.realpath(located(path, (info.context or {}).get("folder", Path()))))


def _file(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise ValueError("should be a path in quotes, with / between folders")
    path = _real_path(Path(value), info)
    if not os.path.isfile(path):  # noqa: PTH113 (this one takes names of any length)
        raise ValueError(f"should name a file, but there is none at {path}")
    return path


def split_class(text: str) -> tuple[Path, str | None]:
    """Splits `file:Class` into the file and the class, which may be missing."""
    match = re.fullmatch(r"(..+):([\w.]+)", text)
    return (Path(match[1]), match[2]) if match else (Path(text), None)


def _class_in_file(value: object, info: ValidationInfo) -> str:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise ValueError("should be a path in quotes, such as file.py:Class")
    path, name = split_class(value)
    folder = _real_path(path, info)
    found = folder if os.path.isdir(folder) else _file(str(path), info)  # noqa: PTH112
    return f"{found}:{name}" if name else str(found)


def _file_or_folder(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise ValueError("should be a path in quotes, with / between folders")
    path = _real_path(Path(value), info)
    if not os.path.exists(path):  # noqa: PTH110 (this one takes names of any length)
        raise ValueError(f"should name a folder, but there is none at {path}")
    return path


def _name(text: str) -> str:
    if not (0 < len(text) <= 80 and text.isprintable() and text == text.strip()):
        raise ValueError("should be 1 to 80 printable characters, with no space at either end")
    return text


def pair(value: Any) -> Any:
    """Validates that a value is a list of two."""
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("should be a list of two")
    return value


def ordered(band: tuple[float, float]) -> tuple[float, float]:
    """Validates that a band's low edge lies below its high edge."""
    if band[0] >= band[1]:
        raise ValueError("should be [low, high], with low below high")
    return band


Duration = Annotated[
    float,
    BeforeValidator(parse_duration),
    PlainSerializer(format_duration),
    WithJsonSchema({"type": "string", "pattern": f"^(?:{_TERM})+$"}),
]
DurationOrZero = Annotated[
    float,
    BeforeValidator(_duration_or_zero),
    PlainSerializer(lambda seconds: format_duration(seconds) if seconds else "0s"),
    WithJsonSchema({"type": "string", "pattern": f"^(?:{_TERM})+$"}),
]
ClockTime = Annotated[datetime, BeforeValidator(_clock_time), WithJsonSchema({"type": "string"})]
File = Annotated[Path, BeforeValidator(_file), PlainSerializer(str)]
FileOrFolder = Annotated[Path, BeforeValidator(_file_or_folder), PlainSerializer(str)]
Compiler = Literal["auto", "builtin", "openmodelica"]
ClassInFile = Annotated[str, BeforeValidator(_class_in_file)]
Name = Annotated[str, AfterValidator(_name)]
NamePair = Annotated[tuple[Name, Name], Strict(False), BeforeValidator(pair)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Celsius = Annotated[float, Field(ge=-50, le=100)]
Pmv = Annotated[float, Field(ge=-5, le=5)]
PmvBand = Annotated[tuple[Pmv, Pmv], Strict(False), BeforeValidator(pair), AfterValidator(ordered)]
CelsiusBand = Annotated[
    tuple[Celsius, Celsius], Strict(False), BeforeValidator(pair), AfterValidator(ordered)
]
Hour = Annotated[float, Field(ge=0, le=24)]
Hours = Annotated[tuple[Hour, Hour], Strict(False), BeforeValidator(pair), AfterValidator(ordered)]
