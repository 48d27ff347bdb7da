"""What a room can have of its own: heating, cooling and windows."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, Strict

from cosim.experiment.values import Celsius, Fraction, NonNegative, Positive, Table, pair

Point = Annotated[tuple[Celsius, Positive], Strict(False), BeforeValidator(pair)]


def _as_curve(given: Any) -> Any:
    return [[0, given]] if isinstance(given, int | float) else given


def _rising(points: list[Point]) -> list[Point]:
    if not points or any(one[0] >= next_one[0] for one, next_one in pairwise(points)):
        raise ValueError("should be a number, or points by rising °C such as [[-7, 2.2], [7, 3.8]]")
    return points


Efficiency = Annotated[
    list[Point],
    BeforeValidator(_as_curve, json_schema_input_type=Positive | list[Point]),
    AfterValidator(_rising),
]


class Cooling(Table):
    """A room's own cooling, in a zone with thermostats. It runs on electricity."""

    capacity: NonNegative | None = None
    """The most heat that it moves, kW. By default 4 kW times the room's `size`."""
    efficiency: Efficiency | None = None
    """Heat moved per energy drawn. A number, or for a heat pump points of outdoor °C and COP,
    such as `[[-7, 2.2], [7, 3.8]]`. By default the air handler's."""


class Heating(Cooling):
    """A room's own heating, in a zone with thermostats."""

    carrier: Literal["heat", "electricity"] = "heat"
    """What it draws, and so which price and emission factor apply."""


class Window(Table):
    """Glazing that lets the sun into a room. Its heat loss is part of the room's envelope."""

    area: Positive
    """Of the glass, m²."""
    azimuth: Annotated[float, Field(ge=0, le=360)]
    """Which way it faces, in degrees clockwise from north: 90 is east and 180 south."""
    g_value: Fraction = 0.6
    """The share of the sun that it lets through, at every angle."""
    tilt: Annotated[float, Field(ge=0, le=90)] = 90.0
    """In degrees from the horizontal: 90 is a wall, and 0 a flat skylight."""
