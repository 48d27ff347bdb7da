"""What the supervisor believes of the building, and how it plans.

The structure shapes its FMU and its optimisation problem. Every other value is an FMI parameter
and a mutable Pyomo Param, so changing one rebuilds nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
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

    @property
    def rooms(self) -> int:
        """The number of rooms."""
        return len(self.zone_of_room)

    @property
    def zones(self) -> int:
        """The number of zones."""
        return max(self.zone_of_room) + 1

    @property
    def holds(self) -> int:
        """The number of holds that a horizon can touch."""
        return (self.horizon - 1) // self.slots_per_hold + 2

    def members(self, group: str) -> tuple[int, ...] | None:
        """Returns the rooms or walls that each have their own values of a group of parameters.

        It is None for a group that has one value for the whole building.
        """
        rooms = tuple(range(self.rooms))
        walls = tuple(range(len(self.walls)))
        members = {"room": rooms, "room_control": rooms, "mass": self.heavy_rooms, "wall": walls}
        return members.get(group)


@dataclass(frozen=True)
class RoomControl:
    """How a room is served."""

    flow_share: Value = quantity("1", "The room's share of its zone's flow")
    pmv_low: Value = quantity("1", "Lower edge of the room's band")
    pmv_high: Value = quantity("1", "Upper edge of the room's band")
    estimate_disturbance: Value = quantity("1", "1 to estimate the heat that the model misses")


@dataclass(frozen=True)
class SpotFan:
    """The fan of each SPOT."""

    fan_power: Value = quantity("kW.s/m", "Power of SPOT's fan per air speed")
    fan_max: Value = quantity("m/s", "Highest air speed of SPOT's fan")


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
    spot: SpotFan
    ahu: AirHandler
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
