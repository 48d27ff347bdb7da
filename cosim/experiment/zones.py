"""The `[[zones]]` tables, with their rooms and walls."""

from typing import Annotated, Literal

from pydantic import Field

from cosim.experiment.values import (
    CelsiusBand,
    Name,
    NamePair,
    NonNegative,
    PmvBand,
    Positive,
    Table,
)


class RoomModel(Table):
    """What the supervisor believes of one room."""

    capacity: Positive
    """kJ/K, of the whole room. `cosim identify` writes this table."""
    envelope: NonNegative
    """To the outdoors, kW/K."""
    load: NonNegative
    """While occupied, kW."""
    mass_capacity: Positive | None = None
    """Of a hidden mass, such as heavy walls, kJ/K. Without it there is none."""
    mass_conductance: NonNegative = 0.0
    """From the room to the mass, kW/K."""
    mass_envelope: NonNegative = 0.0
    """From the mass to the outdoors, kW/K."""


class Room(Table):
    """One room of a zone."""

    name: Name
    """The first part of the room's signals."""
    spot: bool = False
    """Whether the room is laid out with a SPOT. Under NS none is installed."""
    size: Positive = 1.0
    """Multiplies capacity, envelope and load, and sets the room's share of its zone's flow."""
    pmv: PmvBand | None = None
    """The room's own band, in PMV."""
    temperature: CelsiusBand | None = None
    """The room's own band, in °C. Give this or `pmv`."""
    occupancy: str | None = None
    """The occupancy column. By default the room's name."""
    use: Literal["office", "meeting"] = "office"
    """The pattern of generated occupancy."""
    model: RoomModel | None = None
    """What the supervisor believes of the room. By default `physics`, times `size`."""


class Wall(Table):
    """A wall that conducts heat between two rooms."""

    between: NamePair
    """Two rooms of the zone."""
    conductance: NonNegative
    """kW/K."""


class Zone(Table):
    """Rooms that share one supply air flow."""

    name: Name
    """The first part of the zone's signals."""
    rooms: Annotated[list[Room], Field(min_length=1)]
    walls: list[Wall] = Field(default_factory=list)
