"""What the supervisor believes of the building, and how it plans.

The structure shapes its FMU and its optimisation problem. Every other value is an FMI parameter
and a mutable Pyomo Param, so changing one rebuilds nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal, Self

from cosim import thermal
from cosim.comfort import PmvModel
from cosim.quantities import Value, quantity

from ..air_handler import AirHandler
from ..parameters import read_group


@dataclass(frozen=True)
class Structure:
    """The counts and choices that shape the problem. Rooms and zones are numbered from zero."""

    zone_of_room: tuple[int, ...]
    spot_rooms: tuple[int, ...]
    """The rooms in which the plan counts on a SPOT."""
    heavy_rooms: tuple[int, ...]
    """The rooms with a hidden mass."""
    walls: tuple[tuple[int, int], ...]
    """The two rooms of each wall."""
    horizon: int
    """The number of slots in a plan."""
    slots_per_hold: int
    """The number of slots in a hold, through which the supply temperature is constant."""
    on_arrival: bool
    """Whether a band holds at the start of an occupied slot too."""
    weighted: bool
    """Whether heat and electricity have weights, such as prices."""
    penalty: Literal["linear", "product", "fair"]
    discretization: thermal.Discretization
    solver: Literal["ipopt", "cyipopt"]
    starts: Literal["last-plan", "random"]
    thermostat_zones: tuple[int, ...] = ()
    """The zones whose rooms each have their own heating and cooling."""
    room_of_point: tuple[int, ...] = ()
    """The room of each point on those rooms' efficiency curves."""
    gain_rooms: tuple[int, ...] = ()
    """The rooms in which sun or daily gains are expected."""
    limits: tuple[str, ...] = ()
    """The fields of `PlantLimits` that are in force."""

    @property
    def rooms(self) -> int:
        """The number of rooms."""
        return len(self.zone_of_room)

    @property
    def zones(self) -> int:
        """The number of zones."""
        return max(self.zone_of_room) + 1

    @cached_property
    def air_zones(self) -> tuple[int, ...]:
        """The zones on the air handler."""
        return tuple(z for z in range(self.zones) if z not in self.thermostat_zones)

    @cached_property
    def air_rooms(self) -> tuple[int, ...]:
        """The rooms on the air handler."""
        return tuple(j for j, z in enumerate(self.zone_of_room) if z not in self.thermostat_zones)

    @cached_property
    def flow_of_room(self) -> tuple[int, ...]:
        """For each of `air_rooms`, its zone's place among `air_zones`."""
        return tuple(self.air_zones.index(self.zone_of_room[j]) for j in self.air_rooms)

    @cached_property
    def thermostat_rooms(self) -> tuple[int, ...]:
        """The rooms with their own heating and cooling."""
        return tuple(j for j, z in enumerate(self.zone_of_room) if z in self.thermostat_zones)

    @property
    def holds(self) -> int:
        """The number of holds that a horizon can touch."""
        return (self.horizon - 1) // self.slots_per_hold + 2

    def members(self, group: str) -> tuple[int, ...] | None:
        """Returns the rooms, walls or points that each have their own values of a group.

        It is None for a group that has one value for the whole building.
        """
        rooms = tuple(range(self.rooms))
        return {
            "room": rooms,
            "room_control": rooms,
            "mass": self.heavy_rooms,
            "wall": tuple(range(len(self.walls))),
            "equipment": self.thermostat_rooms,
            "curve": tuple(range(len(self.room_of_point))),
        }.get(group)


@dataclass(frozen=True)
class RoomControl:
    """How a room is served."""

    flow_share: Value = quantity("1", "The room's share of its zone's flow")
    pmv_low: Value = quantity("1", "Lower edge of the room's band")
    pmv_high: Value = quantity("1", "Upper edge of the room's band")
    estimate_disturbance: Value = quantity("1", "1 to estimate the heat that the model misses")
    desks: Value = quantity("1", "Number of SPOTs, which act alike", default=1.0)
    T_min_shift: Value = quantity("K", "How far its lowest temperature is above T_min", default=0.0)
    T_max_shift: Value = quantity("K", "The same for its highest and T_max", default=0.0)


@dataclass(frozen=True)
class Equipment:
    """A room's own heating and cooling."""

    heating_capacity: Value = quantity("kW", "Most heat that it delivers")
    cooling_capacity: Value = quantity("kW", "Most heat that it removes")
    heats_electrically: Value = quantity("1", "1 if its heating draws electricity")


@dataclass(frozen=True)
class CurvePoint:
    """The efficiencies of a room's equipment at one outdoor temperature."""

    T_outdoor: Value = quantity("degC", "Outdoor temperature")
    heating_efficiency: Value = quantity("1", "Heat delivered per energy drawn")
    cooling_efficiency: Value = quantity("1", "Heat removed per energy drawn")


@dataclass(frozen=True)
class Spot:
    """Each SPOT's fan, and how often it decides."""

    fan_power: Value = quantity("kW.s/m", "Power of SPOT's fan per air speed")
    fan_max: Value = quantity("m/s", "Highest air speed of SPOT's fan")
    period: Value = quantity("s", "Time between SPOT's decisions", default=30.0)


@dataclass(frozen=True)
class PlantLimits:
    """What keeps a plan acceptable to a plant. Each counts only if `Structure.limits` names it."""

    heating_max: Value = quantity("kW", "Most power that all heating may draw")
    cooling_max: Value = quantity("kW", "Most power that all cooling may draw")
    flow_ramp: Value = quantity("m3/s", "Largest change of a zone's flow from slot to slot")
    move_weight: Value = quantity("h", "Price of a move, in kWh per kW")
    demand_weight: Value = quantity("h", "Price of a higher electric peak, in kWh per kW")


@dataclass(frozen=True)
class Control:
    """The planner's timing, limits, weights and budgets."""

    period: Value = quantity("s", "Length of a slot")
    T_min: Value = quantity("degC", "Lowest temperature of any room")
    T_max: Value = quantity("degC", "Highest temperature of any room")
    weight: Value = quantity("kW", "Price of discomfort, in kWh per PMV-hour")
    limit_weight: Value = quantity("kW/K", "Price of passing T_min or T_max, in kWh per K h")
    disturbance_time: Value = quantity("s", "Time constant of the disturbance estimate")
    random_starts: Value = quantity("1", "Number of starts, if they are random")
    max_iterations: Value = quantity("1", "IPOPT's budget for one solve")


@dataclass(frozen=True)
class Settings:
    """The structure, and each group of parameters. See `Structure.members` for their shapes."""

    structure: Structure
    room: thermal.Room
    mass: thermal.Mass
    desk: thermal.Desk
    wall: thermal.Wall
    air: thermal.Air
    room_control: RoomControl
    equipment: Equipment
    curve: CurvePoint
    spot: Spot
    ahu: AirHandler
    limits: PlantLimits
    comfort: PmvModel
    control: Control

    @classmethod
    def from_values(cls, structure: Structure, values: Mapping[str, Any]) -> Self:
        """Returns the settings that have these values, under names such as "room.capacity"."""
        groups = {name: read_group(values, name, kind) for name, kind in GROUPS.items()}
        return cls(structure, **groups)

    def values(self) -> dict[str, Value]:
        """Returns the value of every parameter, as `from_values` takes them."""
        return {
            f"{group}.{field}": value
            for group in GROUPS
            for field, value in vars(getattr(self, group)).items()
        }


GROUPS: dict[str, Any] = {
    field.name: field.type for field in fields(Settings) if field.type is not Structure
}
"""The dataclass of each group of parameters, by the group's name."""
