"""Estimates what no sensor shows: each hidden mass's temperature, and the heat that a room's model
misses. With that heat in the plan, a wrong model leaves no steady offset."""

import numpy as np

from .settings import Settings
from .situation import Array, Commands, Situation


class Observer:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._last: tuple[Situation, Commands] | None = None
        self.T_mass = np.zeros(len(settings.heavy_rooms))
        self.disturbance = np.zeros(len(settings.rooms))

    def _each(self, attribute: str) -> Array:
        return np.array([getattr(room, attribute) or 0 for room in self._settings.rooms], float)

    def remember(self, now: Situation, applied: Commands) -> None:
        self._last = now, applied

    def update(self, T: Array, excess: Array) -> None:
        """Takes the measurements at the end of the remembered slot."""
        s, each = self._settings, self._each
        heavy, spots = s.heavy_rooms, s.spot_rooms
        if self._last is None:
            self.T_mass = T[heavy]
            return
        before, applied = self._last
        seconds, T_outdoor, T_mean = (
            before.first_slot_seconds,
            before.T_outdoor[0],
            (before.T + T) / 2,
        )

        inner, outer = each("mass_conductance")[heavy], each("mass_envelope")[heavy]
        inertia = 2 * each("mass_capacity")[heavy] / seconds
        T_mass_mean = (inertia * self.T_mass + inner * T_mean[heavy] + outer * T_outdoor) / (
            inertia + inner + outer
        )
        self.T_mass = 2 * T_mass_mean - self.T_mass

        flow = each("flow_share") * applied.flow[[room.zone for room in s.rooms]]
        modelled = (
            each("envelope") * (T_outdoor - T_mean)
            + s.air_heat * flow * (applied.supply - T_mean)
            + (1 - each("desk_gain")) * each("load") * before.occupancy[:, 0]
        )
        modelled[heavy] += inner * (T_mass_mean - T_mean[heavy])
        modelled[spots] += (
            each("heat_return")[spots] * s.desk.conductance * (before.excess + excess) / 2
        )
        for wall in s.walls:
            for one, other in (wall.rooms, wall.rooms[::-1]):
                modelled[one] += wall.conductance * (T_mean[other] - T_mean[one])
        missed = each("capacity") * (T - before.T) / seconds - modelled
        gain = each("estimate_disturbance") * -np.expm1(-seconds / s.disturbance_time)
        self.disturbance = self.disturbance + gain * (missed - self.disturbance)
