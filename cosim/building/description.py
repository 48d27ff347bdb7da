"""A building as plain data, with what follows from its strategy worked out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cosim.experiment import equipment
from cosim.experiment import zones as tables
from cosim.experiment.comfort import Comfort
from cosim.experiment.plant import Ahu, Physics, Spot
from cosim.experiment.schema import Experiment
from cosim.quantities import Value

_WITHOUT_SPOTS = ("NS", "schedule", "native")
_CAPACITY = 4.0  # kW at size 1


@dataclass(frozen=True)
class RoomUnit:
    """A room's own heating or cooling."""

    capacity: float
    """In kW."""
    curve: tuple[tuple[float, float], ...]
    """Points of outdoor temperature in °C and efficiency. Beyond them, the ends hold."""
    is_electric: bool

    def efficiency(self, T_outdoor: Value) -> Value:
        """Returns the heat moved per energy drawn."""
        temperatures, efficiencies = zip(*self.curve, strict=True)
        return np.interp(T_outdoor, temperatures, efficiencies)


@dataclass(frozen=True)
class Room:
    """One room."""

    name: str
    size: float
    flow_share: float
    """Its share of its zone's supply air."""
    has_spot: bool
    """Whether a SPOT is installed under this strategy."""
    desks: int
    has_thermostat: bool
    heating: RoomUnit
    """It and `cooling` count only in a room with a thermostat."""
    cooling: RoomUnit
    windows: Sequence[equipment.Window]
    band: tuple[float, float]
    """In PMV."""
    limits: tuple[float, float]
    """In °C."""
    control_limits: tuple[float, float]
    """Those that its controllers aim at, which can lie inside them."""
    occupancy_column: str
    use: str
    model: tables.RoomModel | None
    """What the supervisor believes of it, where that is not `physics`."""
    follows_model: bool
    """Whether the built-in plant simulates it by `model` too."""


@dataclass(frozen=True)
class Zone:
    """Rooms that share one supply air flow, or that each have a thermostat."""

    name: str
    has_thermostats: bool
    rooms: Sequence[Room]
    walls: Sequence[tables.Wall]


@dataclass(frozen=True)
class Building:
    """Zones with thermostats, and zones on one air handler."""

    zones: Sequence[Zone]
    physics: Physics
    ahu: Ahu
    spot: Spot
    comfort: Comfort
    initial_temperature: float
    """In °C."""
    demand_price: float = 0.0
    """Per kW of the electric peak."""
    in_summer: "Building | None" = None
    """Where comfort follows the calendar: the building with summer's. This one has winter's."""

    @property
    def seasons(self) -> list["Building"]:
        """The building under each season's comfort that it can have, winter's first."""
        return [self, self.in_summer] if self.in_summer else [self]

    @cached_property
    def rooms(self) -> list[Room]:
        """The rooms of all zones, in order."""
        return [room for zone in self.zones for room in zone.rooms]

    @cached_property
    def air_zones(self) -> list[Zone]:
        """The zones on the air handler."""
        return [zone for zone in self.zones if not zone.has_thermostats]

    @cached_property
    def air_rooms(self) -> list[Room]:
        """The rooms on the air handler."""
        return [room for room in self.rooms if not room.has_thermostat]

    @cached_property
    def thermostat_rooms(self) -> list[Room]:
        """The rooms with their own heating and cooling."""
        return [room for room in self.rooms if room.has_thermostat]

    @cached_property
    def spot_rooms(self) -> list[Room]:
        """The rooms in which a SPOT is installed."""
        return [room for room in self.rooms if room.has_spot]

    def desk_gain(self, room: Room) -> float:
        """Returns the share of a room's load that falls in its desk region."""
        return self.physics.desk_gain if room.has_spot else 0.0


def describe(experiment: Experiment) -> Building:
    """Returns the building of an experiment that has zones."""
    comfort = experiment.comfort
    if comfort.season != "calendar":
        return _building(experiment, comfort)
    in_summer = _building(experiment, comfort.during("summer"))
    return replace(_building(experiment, comfort.during("winter")), in_summer=in_summer)


def _building(experiment: Experiment, comfort: Comfort) -> Building:
    spots = experiment.control.strategy not in _WITHOUT_SPOTS
    zones = [_zone(zone, comfort, experiment.ahu, spots) for zone in experiment.zones]
    return Building(
        zones,
        experiment.physics,
        experiment.ahu,
        experiment.spot,
        comfort,
        experiment.run.initial_temperature,
        experiment.prices.demand if experiment.prices else 0.0,
    )


def _zone(zone: tables.Zone, comfort: Comfort, ahu: Ahu, spots: bool) -> Zone:
    has_thermostats = zone.equipment == "thermostats"
    margin = comfort.limit_margin if has_thermostats else 0.0
    total_size = sum(room.size for room in zone.rooms)
    rooms = [
        Room(
            name=room.name,
            size=room.size,
            flow_share=room.size / total_size,
            has_spot=room.spot and spots,
            desks=room.desks,
            has_thermostat=has_thermostats,
            heating=_unit(room.heating or equipment.Heating(), room.size, ahu.heating_efficiency),
            cooling=_unit(room.cooling or equipment.Cooling(), room.size, ahu.cooling_efficiency),
            windows=room.windows,
            band=_band(room, comfort),
            limits=(limits := room.limits or comfort.limits),
            control_limits=(limits[0] + margin, limits[1] - margin),
            occupancy_column=room.occupancy or room.name,
            use=room.use,
            model=room.model,
            follows_model=room.plant == "model",
        )
        for room in zone.rooms
    ]
    return Zone(zone.name, has_thermostats, rooms, zone.walls)


def _unit(keys: equipment.Cooling, size: float, efficiency: float) -> RoomUnit:
    return RoomUnit(
        capacity=_CAPACITY * size if keys.capacity is None else keys.capacity,
        curve=tuple(keys.efficiency or [(0.0, efficiency)]),
        is_electric=not isinstance(keys, equipment.Heating) or keys.carrier == "electricity",
    )


def _band(room: tables.Room, comfort: Comfort) -> tuple[float, float]:
    """A temperature band is turned into PMV in still air."""
    if room.pmv or (room.spot and not room.temperature):
        return room.pmv or comfort.current.pmv
    low, high = map(comfort.pmv_model.pmv, room.temperature or comfort.current.temperature)
    return low, high
