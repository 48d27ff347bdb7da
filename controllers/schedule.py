"""What buildings run today: working hours, a setback, and feedback. It has no forecast."""

from dataclasses import dataclass

import numpy as np

from cosim import thermal
from cosim.controller import CLOCK_SLACK, Input, Output, Parameter
from cosim.quantities import Value, quantity

from .air_handler import AirHandlerLimits
from .mpc.situation import Array
from .parameters import declare_group, read_group
from .seasons import Seasonal

_HOUR, _DAY = 3600.0, 86400.0
_TRICKLE = 1e-3  # m3/s; with no least flow, any need takes the supply to a limit
_INTEGRAL_RANGE = 1.0  # K from the set point, beyond which the integral does not grow
_USEFUL_DIFFERENCE = 1.0  # K between supply and room, below which more flow would change little


@dataclass(frozen=True)
class SetPoints:
    """The set points of a thermostat or a zone."""

    T_heat: Value = quantity("degC", "Set point for heating in working hours")
    T_cool: Value = quantity("degC", "Set point for cooling in working hours")


@dataclass(frozen=True)
class Thermostat(SetPoints):
    """A room's set points, with its own for the other hours."""

    setback_heat: Value = quantity("degC", "Set point for heating at other times")
    setback_cool: Value = quantity("degC", "Set point for cooling at other times")


@dataclass(frozen=True)
class Zone(SetPoints):
    """A zone's set points and gain, and the sums over its rooms that the heating curve uses."""

    gain: Value = quantity("m3/(s.K)", "Proportional gain of the flow")
    capacity: Value = quantity("kJ/K", "Heat capacity of the zone")
    conductance: Value = quantity("kW/K", "Conductance from the zone to the outdoors")
    load: Value = quantity("kW", "Internal load of the zone while occupied")


@dataclass(frozen=True)
class Rules:
    """The timetable and the tuning that all zones share."""

    opens: Value = quantity("h", "Time of day at which working hours begin")
    closes: Value = quantity("h", "Time of day at which working hours end")
    weekends: Value = quantity("1", "1 if Saturday and Sunday are working days")
    warm_up: Value = quantity("h", "How long before working hours their set points apply")
    setback_heat: Value = quantity("degC", "Set point for heating at other times")
    setback_cool: Value = quantity("degC", "Set point for cooling at other times")
    integral_time: Value = quantity("s", "Integral time of the flow controllers")
    supply_hold: Value = quantity("s", "Time between changes of the supply temperature")


class Schedule(Seasonal):
    """Resets the supply temperature on the hour, and holds each zone's set point with its flow.

    Args:
        rooms_per_zone: The number of rooms in each zone. The input `T` lists them zone by zone.
        thermostats: The number of further rooms, which get set points and no air.
        seasonal: Whether the set points have second values for summer.
    """

    def __init__(
        self, rooms_per_zone: list[int], thermostats: int = 0, seasonal: bool = False
    ) -> None:
        zones = len(rooms_per_zone)
        self._zone_of_room = np.repeat(range(zones), rooms_per_zone)
        declare_group(self, "zone", Zone, shape=(zones,))
        declare_group(self, "thermostat", Thermostat, shape=(thermostats,))
        declare_group(self, "schedule", Rules)
        declare_group(self, "ahu", AirHandlerLimits)
        declare_group(self, "air", thermal.Air)
        self.start_in_week: float = Parameter("s", "From Monday's midnight to time zero")
        self.T: Array = Input("degC", "Room temperature", start=21, shape=(sum(rooms_per_zone),))
        self.T_outdoor: float = Input("degC", "Outdoor temperature")
        self.T_supply: float = Output("degC", "Supply temperature", start=21)
        self.reuse: float = Output("1", "Share of return air in the supply")
        self.flow: Array = Output("m3/s", "Supply air to each zone", shape=(zones,))
        self.T_heat: Array = Output("degC", "Heating set point", start=18, shape=(thermostats,))
        self.T_cool: Array = Output("degC", "Cooling set point", start=28, shape=(thermostats,))
        if seasonal:
            self.declare_summer("zone.", "thermostat.")

    def start(self) -> None:
        """Reads the parameters, and clears the flow controllers."""
        seasons = self.values_by_season()
        self._seasons = [read_group(values, "zone", Zone) for values in seasons]
        self._thermostats = [read_group(values, "thermostat", Thermostat) for values in seasons]
        self._rules = read_group(vars(self), "schedule", Rules)
        self._ahu = read_group(vars(self), "ahu", AirHandlerLimits)
        self._air = read_group(vars(self), "air", thermal.Air)
        self._first_rooms = np.flatnonzero(np.diff(self._zone_of_room, prepend=-1))
        self._hold: int | None = None
        self._integral = np.zeros_like(self.flow)
        self._direction = np.zeros_like(self.flow)

    def step(self, time: float, length: float) -> None:
        """Sets the thermostats and the air handler."""
        clock = self.start_in_week + time + CLOCK_SLACK
        if len(self.T_heat):
            thermostats = self._thermostats[self.season]
            self.T_heat[:], self.T_cool[:] = self._set_points(thermostats, clock, clock)
        if len(self.flow):
            self._set_air(clock, length)

    def _set_air(self, clock: float, length: float) -> None:
        """Sets the flows and the share of return air, and in a new hold the supply temperature."""
        ahu = self._ahu
        T = np.bincount(self._zone_of_room, self.T) / np.bincount(self._zone_of_room)
        # Rooms in use are the warmer ones, so cooling goes by the warmest.
        warmest = np.maximum.reduceat(self.T, self._first_rooms)
        hold = int(clock // self._rules.supply_hold)
        if hold != self._hold:
            self._hold = hold
            self._reset_supply(T, warmest, clock, (hold + 1) * self._rules.supply_hold)
        least = min(ahu.flow_min, ahu.flow_max / len(T)) if self._is_open(clock, clock) else 0.0
        spare = ahu.flow_max - least * len(T)
        set_points = self._set_points(self._zones, clock, clock)
        self.flow = least + self._feedback_flow(T, warmest, set_points, spare, length)
        # The economiser mixes as near to the supply temperature as it can.
        span = self.T.mean() - self.T_outdoor
        wanted = (self.T_supply - self.T_outdoor) / span if span else 1.0
        self.reuse = min(max(wanted, 0.0), ahu.reuse_max)

    @property
    def _zones(self) -> Zone:
        return self._seasons[self.season]

    def _is_open(self, since: float, until: float) -> bool:
        """Returns whether any of that time, in s from Monday's midnight, is in working hours."""
        rules = self._rules
        return any(
            (rules.weekends or day % 7 < 5)
            and day * _DAY + rules.opens * _HOUR < until
            and since < day * _DAY + rules.closes * _HOUR
            for day in range(int(since // _DAY), int(until // _DAY) + 1)
        )

    def _set_points(self, in_hours: SetPoints, since: float, until: float) -> tuple[Value, Value]:
        """Returns the set points for heating and for cooling in that time, in °C."""
        if self._is_open(since, until + self._rules.warm_up * _HOUR):
            return in_hours.T_heat, in_hours.T_cool
        others = in_hours if isinstance(in_hours, Thermostat) else self._rules
        return others.setback_heat, others.setback_cool

    def _reset_supply(self, T: Array, warmest: Array, since: float, until: float) -> None:
        """Chooses the supply temperature of a hold.

        A heating curve with room feedback gives the temperatures at which the least flow would
        end the hold on either set point. Between them, it takes one that needs no coil.
        """
        ahu, zones = self._ahu, self._zones
        is_open = self._is_open(since, until)
        T_heat, T_cool = self._set_points(zones, since, until)
        flow = max(ahu.flow_min if is_open else 0.0, _TRICKLE)
        capacity_flow = self._air.volumetric_heat_capacity * len(T) * flow
        as_rooms = thermal.Room(zones.capacity, zones.conductance, zones.load)
        hold = thermal.Slot(self._rules.supply_hold)

        def supply_to_reach(target: Array, occupancy: float) -> float:
            gained = thermal.heat_into_room(
                as_rooms, T, T_outdoor=self.T_outdoor, occupancy=occupancy
            )
            needed = hold.missing_heat(T, target, gained, zones.capacity)
            return float(T.mean() + needed.sum() / capacity_flow)

        coolest = supply_to_reach(T_heat, occupancy=0.0)
        hottest = supply_to_reach(T_cool - (warmest - T), occupancy=float(is_open))
        most_reuse = ahu.reuse_max * T.mean() + (1 - ahu.reuse_max) * self.T_outdoor
        without_coil = _clamp((coolest + hottest) / 2, self.T_outdoor, most_reuse)
        wanted = _clamp(without_coil, coolest, hottest)
        self.T_supply = _clamp(wanted, ahu.supply_min, ahu.supply_max)

    def _feedback_flow(
        self, T: Array, warmest: Array, set_points: tuple[Value, Value], spare: float, length: float
    ) -> Array:
        """Steps the proportional-integral controllers, and returns their flows within `spare`."""
        T_heat, T_cool = set_points
        gain, difference = self._zones.gain, self.T_supply - T
        # 1 where the supply heats, -1 where it cools, and 0 where it does little.
        direction = np.where(np.abs(difference) > _USEFUL_DIFFERENCE, np.sign(difference), 0.0)
        error = np.select([direction > 0, direction < 0], [T_heat - T, warmest - T_cool], 0.0)
        integral = np.where(direction == self._direction, self._integral, 0.0)
        wanted: Array = (gain * error + integral).clip(0)
        saturated = wanted.sum() > spare
        change = gain * error * length / self._rules.integral_time
        # Anti-windup. Without it each warm-up would overshoot.
        change = np.where(saturated | (error > _INTEGRAL_RANGE), change.clip(max=0), change)
        self._integral = (integral + change).clip(0)
        self._direction = direction
        if saturated and wanted.any():
            wanted = wanted * max(spare, 0) / wanted.sum()
        return wanted


def _clamp(value: float, one: float, other: float) -> float:
    """Returns the number nearest to `value` between two ends, which may come in either order."""
    return float(sorted((value, one, other))[1])
