"""Estimates what no sensor shows: each hidden mass's temperature, and each room's disturbance.

The disturbance is the heat that the room's model misses. With it in the plan, a wrong model leaves
no steady offset.
"""

import numpy as np

from cosim import thermal

from .settings import Settings
from .situation import Array, Commands, Situation


class Observer:
    """Holds the room model against each slot's measurements.

    Attributes:
        T_mass: The temperature of each hidden mass, in °C.
        disturbance: The low-pass filtered heat into each room that its model misses, in kW.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._last: tuple[Situation, Commands] | None = None
        self._heat_energy: Array | float = 0.0
        self.T_mass = np.zeros(len(settings.structure.heavy_rooms))
        self.disturbance = np.zeros(settings.structure.rooms)

    def remember(self, now: Situation, applied: Commands) -> None:
        """Keeps the situation and the commands of the slot that starts now."""
        self._last = now, applied

    def update(self, T: Array, excess: Array, heat_energy: Array | float = 0.0) -> None:
        """Updates the estimates from the measurements at the remembered slot's end.

        At the first call, each mass is taken to be at its room's temperature.

        Args:
            T: Each room's temperature.
            excess: How far each desk with a SPOT is above its room.
            heat_energy: For each room with a thermostat, the meter of the heat delivered, in kJ.
        """
        settings, structure = self._settings, self._settings.structure
        heavy, spots = list(structure.heavy_rooms), list(structure.spot_rooms)
        metered, self._heat_energy = heat_energy - self._heat_energy, np.copy(heat_energy)
        if self._last is None:
            self.T_mass = T[heavy]
            return
        before, applied = self._last
        slot = thermal.Slot(before.first_slot_seconds, structure.discretization)
        T_outdoor, T_during = before.T_outdoor[0], slot.during(before.T, T)

        from_mass, desk_loss, flow, delivered, expected, on_mass = np.zeros((6, len(T)))
        gaining = list(structure.gain_rooms)
        for into, forecast in ((expected, before.gain), (on_mass, before.mass_gain)):
            into[gaining] = np.broadcast_to(forecast, (len(gaining), structure.horizon))[:, 0]
        T_mass = thermal.estimate_mass(
            settings.mass, slot, self.T_mass, T_during[heavy], T_outdoor, on_mass[heavy]
        )
        from_mass[heavy] = thermal.heat_from_mass(
            settings.mass, slot.during(self.T_mass, T_mass), T_during[heavy]
        )
        desk_loss[spots] = thermal.estimate_desk_loss(settings.desk, slot, before.excess, excess)
        flow[list(structure.air_rooms)] = applied.flow[list(structure.flow_of_room)]
        flow *= settings.room_control.flow_share
        delivered[list(structure.thermostat_rooms)] = metered / slot.seconds
        modelled = thermal.heat_into_room(
            settings.room,
            T_during,
            T_outdoor=T_outdoor,
            occupancy=before.occupancy[:, 0],
            T_supply=applied.supply,
            capacity_flow=settings.air.volumetric_heat_capacity * flow,
            desk_loss=settings.room_control.desks * desk_loss,
            delivered=delivered,
            gain=expected,
            from_mass=from_mass,
            from_walls=self._heat_from_walls(T_during),
        )
        missed = slot.missing_heat(before.T, T, modelled, settings.room.capacity)
        gain = thermal.disturbance_gain(slot.seconds, settings.control.disturbance_time)
        gains = gain * settings.room_control.estimate_disturbance
        self.T_mass = T_mass
        self.disturbance = self.disturbance + gains * (missed - self.disturbance)

    def _heat_from_walls(self, T: Array) -> Array:
        one, other = np.array(self._settings.structure.walls, int).reshape(-1, 2).T
        into_one = thermal.heat_through_wall(self._settings.wall, T[other], T[one])
        heat = np.zeros_like(T)
        np.add.at(heat, one, into_one)
        np.subtract.at(heat, other, into_one)
        return heat
