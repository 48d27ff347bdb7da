"""What the supervisor believes of the building, and how it plans. Units are kJ, kW, °C and s."""

from dataclasses import dataclass
from typing import Literal

from cosim.comfort import PmvModel


@dataclass(frozen=True)
class Room:
    name: str
    zone: int
    flow_share: float
    capacity: float
    envelope: float
    load: float
    band: tuple[float, float]
    """In PMV."""
    spot: bool
    """The plan counts on a SPOT here."""
    heat_return: float
    desk_gain: float
    mass_capacity: float | None = None
    mass_conductance: float = 0.0
    mass_envelope: float = 0.0
    estimate_disturbance: bool = False


@dataclass(frozen=True)
class Wall:
    rooms: tuple[int, int]
    conductance: float


@dataclass(frozen=True)
class Desk:
    capacity: float
    conductance: float
    heater_power: float
    fan_power: float
    fan_max: float


@dataclass(frozen=True)
class AirHandler:
    supply_min: float
    supply_max: float
    supply_hold: float
    reuse_max: float
    flow_min: float
    flow_max: float
    heating_efficiency: float
    cooling_efficiency: float
    fan_coefficient: float


@dataclass(frozen=True)
class Settings:
    rooms: tuple[Room, ...]
    walls: tuple[Wall, ...]
    desk: Desk
    ahu: AirHandler
    air_heat: float
    """Density times specific heat capacity."""
    comfort: PmvModel
    limits: tuple[float, float]
    on_arrival: bool
    weighted: bool
    """Heat and electricity have weights, such as prices."""
    period: float
    horizon: int
    """In slots."""
    penalty: Literal["linear", "product", "fair"]
    weight: float
    limit_weight: float
    discretization: Literal["trapezoidal", "euler"]
    solver: Literal["ipopt", "cyipopt"]
    starts: Literal["last-plan", "random"]
    random_starts: int
    max_iterations: int
    disturbance_time: float

    @property
    def zones(self) -> int:
        return max(room.zone for room in self.rooms) + 1

    @property
    def spot_rooms(self) -> list[int]:
        return [index for index, room in enumerate(self.rooms) if room.spot]

    @property
    def heavy_rooms(self) -> list[int]:
        return [index for index, room in enumerate(self.rooms) if room.mass_capacity]

    @property
    def slots_per_hold(self) -> int:
        return round(self.ahu.supply_hold / self.period)

    @property
    def holds(self) -> int:
        """How many supply temperatures a horizon can touch."""
        return (self.horizon - 1) // self.slots_per_hold + 2
