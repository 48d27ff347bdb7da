"""The room model: the heat balances of room air, hidden mass, desk region and walls.

The plan, the observer and the fit all call these functions, so they use only arithmetic that
serves numbers, NumPy arrays and Pyomo expressions alike. The plant, `Spot.Room` in Modelica, has
the same balances in continuous time. Units are kJ, kW, °C and s.

A field takes its value from the experiment's key of the same name: `Room.envelope` from `envelope`,
and `Desk.capacity` from `desk_capacity`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cosim.quantities import Value, quantity

Discretization = Literal["trapezoidal", "euler"]


@dataclass(frozen=True)
class Room:
    """A room's air and furnishings, at one temperature."""

    capacity: Value = quantity("kJ/K", "Heat capacity of the room", scales_with_size=True)
    envelope: Value = quantity("kW/K", "Conductance to the outdoors", scales_with_size=True)
    load: Value = quantity("kW", "Internal load while occupied", scales_with_size=True)
    desk_gain: Value = quantity("1", "Share of the load that falls in the desk region", default=0.0)
    heat_return: Value = quantity(
        "1", "Share of the desk region's loss that reaches the room", default=1.0
    )


@dataclass(frozen=True)
class Mass:
    """A hidden mass, such as heavy walls, between a room and the outdoors."""

    capacity: Value = quantity("kJ/K", "Heat capacity of the hidden mass")
    conductance: Value = quantity("kW/K", "Conductance from the hidden mass to its room")
    envelope: Value = quantity("kW/K", "Conductance from the hidden mass to the outdoors")


@dataclass(frozen=True)
class Desk:
    """The air around a desk with a SPOT. Its state is its excess temperature over the room."""

    capacity: Value = quantity("kJ/K", "Heat capacity of a desk region")
    conductance: Value = quantity("kW/K", "Conductance from a desk region to its room")
    heater_power: Value = quantity("kW", "Power of SPOT's heater")


@dataclass(frozen=True)
class Wall:
    """A wall between two rooms. It stores no heat."""

    conductance: Value = quantity("kW/K", "Conductance of the wall")


@dataclass(frozen=True)
class Air:
    """The supply air."""

    density: Value = quantity("kg/m3", "Density of air")
    heat_capacity: Value = quantity("kJ/(kg.K)", "Specific heat capacity of air")

    @property
    def volumetric_heat_capacity(self) -> Value:
        """The heat capacity of a cubic metre, in kJ/(m³ K)."""
        return self.density * self.heat_capacity


@dataclass(frozen=True)
class Slot:
    """One step of the discretisation, through which all inputs are constant.

    Attributes:
        seconds: Its length.
        discretization: "euler" takes every heat flow at the slot's start. "trapezoidal" takes the
            mean of start and end, and is exact for the desk region.
        exp: The exponential function for the kind of value in use.
    """

    seconds: Value
    discretization: Discretization = "trapezoidal"
    exp: Callable[[Value], Value] = np.exp

    def during(self, start: Value, end: Value) -> Value:
        """Returns the temperature that drives heat flows during the slot."""
        return start if self.discretization == "euler" else (start + end) / 2

    def advance(self, start: Value, heat: Value, capacity: Value) -> Value:
        """Returns the temperature at the slot's end of a body that gains `heat` kW."""
        return start + self.seconds / capacity * heat

    def missing_heat(self, start: Value, end: Value, heat: Value, capacity: Value) -> Value:
        """Returns the kW that a body needs besides `heat` to go from `start` to `end`."""
        return (end - self.advance(start, heat, capacity)) * capacity / self.seconds


def heat_into_room(
    room: Room,
    T: Value,
    *,
    T_outdoor: Value,
    occupancy: Value,
    T_supply: Value = 0.0,
    capacity_flow: Value = 0.0,
    desk_loss: Value = 0.0,
    from_mass: Value = 0.0,
    disturbance: Value = 0.0,
    from_walls: Value = 0.0,
    delivered: Value = 0.0,
    gain: Value = 0.0,
) -> Value:
    """Returns the net heat flow into a room's air, in kW.

    Args:
        room: The room's parameters.
        T: Its temperature.
        T_outdoor: The outdoor temperature.
        occupancy: The share of the time for which it is occupied.
        T_supply: The temperature of the supply air.
        capacity_flow: The supply air's mass flow times its specific heat capacity, in kW/K.
        desk_loss: What `heat_from_desk` gives.
        from_mass: What `heat_from_mass` gives.
        disturbance: Heat that the model does not explain.
        from_walls: The sum of `heat_through_wall` over the room's walls.
        delivered: The heat from the room's own equipment. Cooling is negative.
        gain: The sun, and the daily profile of unmeasured gains.
    """
    return (
        room.envelope * (T_outdoor - T)
        + capacity_flow * (T_supply - T)
        + (1 - room.desk_gain) * room.load * occupancy
        + room.heat_return * desk_loss
        + from_mass
        + disturbance
        + from_walls
        + delivered
        + gain
    )


def heat_through_wall(wall: Wall, T_neighbour: Value, T: Value) -> Value:
    """Returns the heat flow from a neighbour into a room at `T`, in kW."""
    return wall.conductance * (T_neighbour - T)


def heat_from_mass(mass: Mass, T_mass: Value, T: Value) -> Value:
    """Returns the heat flow from a hidden mass into its room at `T`, in kW."""
    return mass.conductance * (T_mass - T)


def heat_into_mass(
    mass: Mass, T_mass: Value, T: Value, T_outdoor: Value, gain: Value = 0.0
) -> Value:
    """Returns the net kW into a hidden mass whose room is at `T`, with `gain` kW of sun on it."""
    return mass.envelope * (T_outdoor - T_mass) - heat_from_mass(mass, T_mass, T) + gain


def desk_heating(room: Room, desk: Desk, heater: Value, occupancy: Value) -> Value:
    """Returns the kW released in a desk region, with the heater on for that share of the time."""
    return desk.heater_power * heater + room.desk_gain * room.load * occupancy


def heat_from_desk(desk: Desk, slot: Slot, excess: Value, heating: Value) -> Value:
    """Returns the mean kW that leave a desk region which starts a slot `excess` K above its room.

    The loss starts at what the excess drives, and approaches `heating` exponentially.
    """
    at_start = desk.conductance * excess
    if slot.discretization == "euler":
        return at_start
    time_constants = slot.seconds * desk.conductance / desk.capacity
    weight_of_start = (1 - slot.exp(-time_constants)) / time_constants
    return weight_of_start * at_start + (1 - weight_of_start) * heating


def next_excess(desk: Desk, slot: Slot, excess: Value, heating: Value, loss: Value) -> Value:
    """Returns a desk region's excess at the slot's end, in K, given its `heat_from_desk`."""
    return slot.advance(excess, heating - loss, desk.capacity)


def estimate_desk_loss(desk: Desk, slot: Slot, start: Value, end: Value) -> Value:
    """Returns the mean kW that left a desk region whose excess went from `start` to `end`."""

    def mismatch(heating: Value) -> Value:
        loss = heat_from_desk(desk, slot, start, heating)
        return next_excess(desk, slot, start, heating, loss) - end

    return heat_from_desk(desk, slot, start, _root_of_linear(mismatch))


def estimate_mass(
    mass: Mass, slot: Slot, T_mass: Value, T: Value, T_outdoor: Value, gain: Value = 0.0
) -> Value:
    """Returns a hidden mass's temperature at the end of a slot during which its room was at `T`."""

    def mismatch(end: Value) -> Value:
        heat = heat_into_mass(mass, slot.during(T_mass, end), T, T_outdoor, gain)
        return slot.advance(T_mass, heat, mass.capacity) - end

    return _root_of_linear(mismatch)


def disturbance_gain(seconds: float, time_constant: float) -> float:
    """Returns the share of a slot's missing heat that enters the low-pass disturbance estimate."""
    return float(-np.expm1(-seconds / time_constant))


def _root_of_linear(function: Callable[[Value], Value]) -> Value:
    at_zero = function(0.0)
    return at_zero / (at_zero - function(1.0))
