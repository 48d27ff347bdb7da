"""What was observed of a building slot by slot, and the part of it that concerns one room."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cosim import thermal
from cosim.building.description import Building, Room
from cosim.building.parameters import room_physics
from cosim.experiment.control import Control
from cosim.fmi.model import Array
from cosim.inputs.dataset import Times

Slots = NDArray[np.intp]
TRAINING_SHARE = 2 / 3
LEAST_HORIZONS = 6


@dataclass(frozen=True)
class Observations:
    """A building's signals in their own units. NaN stands for what is not known."""

    times: Times
    """When each slot starts, and when the last ends."""
    seconds: float
    """The length of a slot."""
    T: Mapping[str, Array]
    """By room, at `times`."""
    means: Mapping[str, Array]
    """By signal, over each slot."""
    irradiance: Mapping[str, Array]
    """By facade, over each slot, in kW/m². It is empty if the sun is not known."""
    restarts: Sequence[int] = ()
    """The slots at which a simulation began anew."""
    is_measured: bool = False


@dataclass(frozen=True)
class Evidence:
    """What an excitation or a log shows."""

    seen: Observations
    rooms: Sequence[Room]
    """Those that can be fitted to it."""
    setting: str
    """A sentence on where it comes from."""
    notes: Sequence[str]


@dataclass(frozen=True)
class RoomData:
    """What is known of one room. Each array has a value for each slot, unless it says otherwise."""

    times: Times
    """When each slot starts, and when the last ends."""
    T: Array
    """The room's temperature at `times`, in °C."""
    known: NDArray[np.bool_]
    """False for a slot that stands for a gap of any length."""
    T_outdoor: Array
    T_supply: Array
    capacity_flow: Array
    """The supply air's mass flow times its specific heat capacity, in kW/K."""
    delivered: Array
    """The heat from its own equipment, in kW."""
    occupancy: Array
    window_sun: Array
    """What its `windows` let in, in kW."""
    irradiance: Mapping[str, Array]
    """By facade, in kW/m²."""
    walls: Sequence[tuple[thermal.Wall, Array]]
    """Each wall of the room, and the temperature behind it at `times`."""
    physics: thermal.Room
    """The parameters of the room that a `RoomModel` has no key for come from here."""
    slot: thermal.Slot
    horizon: int
    """The number of slots in a plan."""
    disturbance_gain: float
    """That of the supervisor's disturbance estimate, or zero if it makes none."""
    restarts: Sequence[int] = ()
    """The slots at which a simulation began anew."""
    is_measured: bool = False
    """Whether `T` comes from a sensor, and so has noise."""

    def estimating_over(self, seconds: float) -> "RoomData":
        """Returns the data under a disturbance estimate with this time constant."""
        return replace(self, disturbance_gain=thermal.disturbance_gain(self.slot.seconds, seconds))

    @cached_property
    def held_back_from(self) -> int:
        """The first slot that the fit does not see."""
        return int(np.cumsum(self.known).searchsorted(self.known.sum() * TRAINING_SHARE))

    @cached_property
    def starts(self) -> Slots:
        """The slots with a horizon of data ahead, and enough behind for the estimates to settle."""
        gaps = np.append(0, np.cumsum(~self.known))
        slots = np.arange(self.horizon, len(self.known) - self.horizon + 1)
        return np.asarray(slots[gaps[slots + self.horizon] == gaps[slots - self.horizon // 4]])

    @cached_property
    def training(self) -> Slots:
        """The `starts` of the predictions that the fit sees."""
        return self.starts[self.starts + self.horizon < self.held_back_from]

    @property
    def held_back(self) -> Slots:
        """The `starts` of the predictions that it is judged by."""
        return self.starts[self.starts >= self.held_back_from]

    @property
    def is_enough(self) -> bool:
        """Whether there are predictions both to fit and to judge by."""
        # An excitation's last slot has no known end.
        is_long = self.known.sum() + 1 + len(self.restarts) >= LEAST_HORIZONS * self.horizon
        return bool(is_long and len(self.training) >= self.horizon and len(self.held_back))

    @cached_property
    def hour_of_week(self) -> Slots:
        """In which each slot's middle lies, from Monday's midnight."""
        middles = self.times[:-1] + np.timedelta64(round(self.slot.seconds / 2), "s")
        since_a_monday = middles - np.datetime64("2001-01-01")
        return np.asarray(since_a_monday // np.timedelta64(1, "h") % (7 * 24), np.intp)

    @cached_property
    def supplied(self) -> Array:
        """The heat that the air handler and its own equipment give it, in kW."""
        during = self.slot.during(self.T[:-1], self.T[1:])
        return np.asarray(self.delivered + self.capacity_flow * (self.T_supply - during))


def room_data(seen: Observations, building: Building, room: Room, control: Control) -> RoomData:
    """Returns a room's share of the observations, with each gap shrunk to one slot."""
    walls = [
        (thermal.Wall(wall.conductance), seen.T[neighbour])
        for zone in building.zones
        for wall in zone.walls
        for name, neighbour in (wall.between, wall.between[::-1])
        if name == room.name and neighbour in seen.T
    ]
    nothing = np.zeros(len(seen.times) - 1)

    def own(quantity: str) -> Array:
        return seen.means.get(f"{room.name}.{quantity}", nothing)

    has_air = f"{room.name}.mass_flow" in seen.means
    means = {
        "T_outdoor": seen.means["outdoor.T"],
        "T_supply": seen.means["ahu.T_supply"] if has_air else nothing,
        "capacity_flow": own("mass_flow") * building.physics.air_heat_capacity,
        "delivered": own("heat") + own("spot_heat"),
        "occupancy": own("occupancy"),
        "window_sun": own("sun"),
    }
    has_T = ~np.isnan(seen.T[room.name] + sum(behind for _, behind in walls))
    known = has_T[:-1] & has_T[1:] & ~np.isnan(sum([*means.values(), *seen.irradiance.values()]))
    ends = np.flatnonzero(np.append(known, False) | np.append(False, known))
    slots = ends[:-1]
    gain = thermal.disturbance_gain(seen.seconds, control.disturbance_time)
    return RoomData(
        times=seen.times[ends],
        T=seen.T[room.name][ends],
        known=known[slots],
        **{name: np.nan_to_num(values[slots]) for name, values in means.items()},
        irradiance={side: np.nan_to_num(sun[slots]) for side, sun in seen.irradiance.items()},
        walls=[(wall, behind[ends]) for wall, behind in walls],
        # The fit knows of no desk region, so all of the load falls in the room.
        physics=room_physics(dict(building.physics) | {"desk_gain": 0.0}, room.size),
        slot=thermal.Slot(seen.seconds, control.discretization),
        horizon=max(round(control.horizon / seen.seconds), 1),
        disturbance_gain=0.0 if control.estimate_disturbance == "never" else gain,
        restarts=slots.searchsorted(seen.restarts).tolist(),
        is_measured=seen.is_measured,
    )
