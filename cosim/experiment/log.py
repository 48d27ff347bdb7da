"""The `[log]` table."""

from typing import Annotated

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema

from cosim.experiment.components import TextByVariable
from cosim.experiment.data import ReadingKeys
from cosim.experiment.values import Duration, flattened, format_duration, parse_duration


def _parse_shift(text: object) -> float:
    if isinstance(text, str) and text.startswith(("+", "-")):
        return parse_duration(text[1:]) * (-1 if text[0] == "-" else 1)
    return parse_duration(text)


def format_shift(seconds: float) -> str:
    """Returns a duration that can be negative as a text, such as "-8h"."""
    return ("-" if seconds < 0 else "") + format_duration(abs(seconds))


Shift = Annotated[
    float,
    BeforeValidator(_parse_shift),
    PlainSerializer(format_shift),
    WithJsonSchema({"type": "string"}),
]


class Log(ReadingKeys):
    """How `cosim identify --log` reads its measurements."""

    columns: TextByVariable = Field(default_factory=dict)
    """For each signal whose column has another name, that name or arithmetic of columns:
    `{ "office1.T" = "Zone temp", "office1.heat" = "(heating - cooling) in W" }`."""
    units: TextByVariable = Field(default_factory=dict)
    """By column, where the file states none or a wrong one: `{ "Zone temp" = "degF" }`."""
    shift: Annotated[dict[str, Shift], BeforeValidator(flattened)] = Field(default_factory=dict)
    """By column, what is added to its times: `{ "Zone temp" = "-1h" }`."""
    max_gap: Duration = 1800.0
    """The longest stretch of missing data that is bridged. Longer ones are left out of the fit."""
