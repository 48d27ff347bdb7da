"""What buildings run today: working hours, a setback, and feedback. It has no forecast."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from cosim.controller import CLOCK_SLACK, Controller, Input, Output, Parameter

from .mpc.settings import AirHandler
from .mpc.situation import Array

_HOUR, _DAY = 3600.0, 86400.0
_TRICKLE = 1e-3  # m3/s; with no least flow, any need takes the supply to a limit
_NEAR = 1.0  # K
_USEFUL = 1.0  # K between supply and room, below which more flow would change little


@dataclass(frozen=True)
class Zone:
    rooms: int
    band: tuple[float, float]
    """The set points for heating and cooling."""
    gain: float
    capacity: float
    conductance: float
    load: float


@dataclass(frozen=True)
class Settings:
    zones: tuple[Zone, ...]
    ahu: AirHandler
    air_heat: float
    setback: tuple[float, float]
    hours: tuple[float, float]
    weekends: bool
    warm_up: float
    integral_time: float


def _between(value: float, one: float, other: float) -> float:
    return float(sorted((value, one, other))[1])


class Schedule(Controller):
    """Resets the supply temperature on the hour, and holds each zone's set point with its flow."""

    def __init__(self, **settings: Any) -> None:
        s = self._settings = TypeAdapter(Settings).validate_python(settings)
        self._zone_of = np.repeat(range(len(s.zones)), [zone.rooms for zone in s.zones])
        self.start_in_week: float = Parameter("s", "From Monday's midnight to time zero")
        self.T: Array = Input("degC", "Room temperature", start=21, shape=self._zone_of.shape)
        self.T_outdoor: float = Input("degC", "Outdoor temperature")
        self.T_supply: float = Output("degC", "Supply temperature", start=21)
        self.reuse: float = Output("1", "Share of return air in the supply")
        self.flow: Array = Output("m3/s", "Supply air to each zone", shape=(len(s.zones),))

    def start(self) -> None:
        self._bands, self._gains = self._each("band").T, self._each("gain")
        self._first_rooms = np.flatnonzero(np.diff(self._zone_of, prepend=-1))
        self._hold: int | None = None
        self._integral = self._direction = np.zeros(len(self._gains))

    def _each(self, attribute: str) -> Array:
        return np.array([getattr(zone, attribute) for zone in self._settings.zones])

    def step(self, time: float, length: float) -> None:
        s, clock = self._settings, self.start_in_week + time + CLOCK_SLACK
        T = np.bincount(self._zone_of, self.T) / np.bincount(self._zone_of)
        # Rooms in use are the warmer ones, so cooling goes by the warmest.
        warmest = np.maximum.reduceat(self.T, self._first_rooms)
        if self._hold != (hold := int(clock // s.ahu.supply_hold)):
            self._hold = hold
            self._reset_supply(T, warmest, clock, (hold + 1) * s.ahu.supply_hold)
        least = min(s.ahu.flow_min, s.ahu.flow_max / len(T)) * self._open(clock, clock)
        self.flow = least + self._more_flow(
            T, warmest, self._set_points(clock, clock), s.ahu.flow_max - least * len(T), length
        )
        # The economiser mixes as near to the supply temperature as it can.
        span = self.T.mean() - self.T_outdoor
        wanted = (self.T_supply - self.T_outdoor) / span if span else 1.0
        self.reuse = min(max(wanted, 0.0), s.ahu.reuse_max)

    def _open(self, since: float, until: float) -> bool:
        """Whether any of that time lies in the working hours."""
        (opens, closes), weekends = self._settings.hours, self._settings.weekends
        return any(
            (weekends or day % 7 < 5)
            and day * _DAY + opens * _HOUR < until
            and since < day * _DAY + closes * _HOUR
            for day in range(int(since // _DAY), int(until // _DAY) + 1)
        )

    def _set_points(self, since: float, until: float) -> Array:
        s = self._settings
        in_use = self._open(since, until + s.warm_up * _HOUR)
        return self._bands if in_use else np.array(s.setback)[:, None]

    def _reset_supply(self, T: Array, warmest: Array, since: float, until: float) -> None:
        """A heating curve with room feedback gives the temperatures at which the least flow would
        end the hour on either set point. Between them, it takes one that needs no coil."""
        s, ahu, each = self._settings, self._settings.ahu, self._each
        is_open, (low, high) = self._open(since, until), self._set_points(since, until)
        air = s.air_heat * len(T) * max(ahu.flow_min * is_open, _TRICKLE)

        def to_reach(target: Array, loads: float) -> float:
            heat = each("conductance") * (T - self.T_outdoor) - each("load") * loads * is_open
            heat += each("capacity") * (target - T) / ahu.supply_hold
            return float(T.mean() + heat.sum() / air)

        coolest, hottest = to_reach(low, 0), to_reach(high - (warmest - T), 1)
        most_reuse = ahu.reuse_max * T.mean() + (1 - ahu.reuse_max) * self.T_outdoor
        free = _between((coolest + hottest) / 2, self.T_outdoor, most_reuse)
        self.T_supply = _between(_between(free, coolest, hottest), ahu.supply_min, ahu.supply_max)

    def _more_flow(
        self, T: Array, warmest: Array, set_points: Array, spare: float, length: float
    ) -> Array:
        direction = np.sign(self.T_supply - T) * (np.abs(self.T_supply - T) > _USEFUL)
        error = np.where(direction > 0, set_points[0] - T, warmest - set_points[1]) * np.abs(
            direction
        )
        integral = self._integral * (direction == self._direction)
        wanted = (self._gains * error + integral).clip(0)
        saturated = wanted.sum() > spare
        change = self._gains * error * length / self._settings.integral_time
        # It does not grow far from the set point, or each warm-up would overshoot.
        change = np.where(saturated | (error > _NEAR), change.clip(max=0), change)
        self._integral = (integral + change).clip(0)
        self._direction = direction
        return np.asarray(
            wanted * max(spare, 0) / wanted.sum() if saturated and wanted.any() else wanted
        )
