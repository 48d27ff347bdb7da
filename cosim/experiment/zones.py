"""The `[[zones]]` tables, with their rooms and walls."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cosim.experiment.equipment import Cooling, Heating, Window
from cosim.experiment.values import (
    CelsiusBand,
    Fraction,
    Name,
    NamePair,
    NonNegative,
    PmvBand,
    Positive,
    Table,
)

Hourly = Annotated[list[float], Field(min_length=24, max_length=24)]


class SunApertures(Table):
    """How much of the sun on each side enters a room: its glass area times the g-value."""

    north: NonNegative = 0.0
    """m²."""
    east: NonNegative = 0.0
    """m²."""
    south: NonNegative = 0.0
    """m²."""
    west: NonNegative = 0.0
    """m²."""
    roof: NonNegative = 0.0
    """m², for the sun on the horizontal."""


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
    sun: SunApertures | None = None
    """Without it, the room's `windows` stand in."""
    mass_sun_share: Fraction = 0.0
    """The share of the sun that warms the mass, and not the air."""
    daily_gains: Hourly | None = None
    """Unmeasured heat in each of the day's 24 hours, kW. It can be negative."""
    weekend_gains: Hourly | None = None
    """In place of those on Saturday and Sunday."""

    @model_validator(mode="after")
    def _has_what_its_keys_need(self) -> Self:
        if self.mass_sun_share and not self.mass_capacity:
            raise ValueError("should have a mass_capacity, since it has a mass_sun_share")
        if self.weekend_gains and not self.daily_gains:
            raise ValueError("should have daily_gains, since it has weekend_gains")
        return self


class Room(Table):
    """One room of a zone."""

    name: Name
    """The first part of the room's signals."""
    spot: bool = False
    """Whether the room is laid out with a SPOT. Under NS none is installed."""
    size: Positive = 1.0
    """Multiplies capacity, envelope and load, and sets the room's share of its zone's flow."""
    desks: Annotated[int, Field(ge=1, le=10_000)] = 1
    """How many SPOTs it has, if `spot` is set. They act alike, so it multiplies their power."""
    windows: list[Window] = Field(default_factory=list)
    heating: Heating | None = None
    cooling: Cooling | None = None
    pmv: PmvBand | None = None
    """The room's own band, in PMV."""
    temperature: CelsiusBand | None = None
    """The room's own band, in °C. Give this or `pmv`."""
    limits: CelsiusBand | None = None
    """The range that it keeps at all times, °C, in place of `comfort.limits`. It needs a
    thermostat."""
    occupancy: str | None = None
    """The occupancy column. By default the room's name."""
    use: Literal["office", "meeting"] = "office"
    """The pattern of generated occupancy."""
    model: RoomModel | None = None
    """What the supervisor believes of the room. By default `physics`, times `size`."""
    plant: Literal["physics", "model"] = "physics"
    """What the built-in room is simulated by. `cosim identify --log` sets `model`."""


class Wall(Table):
    """A wall that conducts heat between two rooms."""

    between: NamePair
    """Two rooms of the zone."""
    conductance: NonNegative
    """kW/K."""


class Zone(Table):
    """Rooms that share one supply air flow, or that each have a thermostat."""

    name: Name
    """The first part of the zone's signals."""
    equipment: Literal["air", "thermostats"] = "air"
    """`air` comes from the air handler. With `thermostats`, each room's own heating and cooling
    follow its set points."""
    rooms: Annotated[list[Room], Field(min_length=1)]
    walls: list[Wall] = Field(default_factory=list)

    @model_validator(mode="after")
    def _fits_its_rooms(self) -> Self:
        for room in self.rooms:
            if self.equipment == "air" and (room.heating or room.cooling):
                raise ValueError(
                    f'should have equipment = "thermostats", since {room.name} has its own '
                    "heating or cooling"
                )
            if self.equipment == "air" and room.limits:
                raise ValueError(
                    f'should have equipment = "thermostats", since {room.name} has its own limits'
                )
            if room.plant == "model" and not room.model:
                raise ValueError(f'should give {room.name} a model, since it has plant = "model"')
            if room.desks > 1 and not room.spot:
                raise ValueError(f"should give {room.name} spot = true, since it has several desks")
        return self
