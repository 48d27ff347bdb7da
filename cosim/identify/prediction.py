"""The errors of a room model's predictions, from every start at once.

The balances are linear, so the errors follow from the heat that the model misses in each slot.
Arrays of heat have the slot as their first index, and any number of cases as their second.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_discrete_are
from scipy.signal import lfilter, ss2tf

from cosim import thermal
from cosim.experiment.zones import RoomModel
from cosim.fmi.model import Array
from cosim.identify.data import RoomData, Slots

_DISTURBANCE_HOURS = (0.5, 2, 6, 24)


class Estimate(NamedTuple):
    """What a prediction starts from in each slot, beside the measurements."""

    T: Array
    """How many K the room is above its sensor."""
    T_mass: Array
    """How many K the mass is above what the room's past temperatures make it."""
    disturbance: Array
    """In kW."""


class Predictor:
    """The balances of `cosim.thermal` for some keys of a `RoomModel`, in all slots of the data."""

    def __init__(self, keys: Mapping[str, float], data: RoomData) -> None:
        own = {field.name: keys.get(field.name, 0.0) for field in fields(thermal.Room)}
        self._room = replace(
            data.physics, **{k: own[k] for k in own.keys() & RoomModel.model_fields}
        )
        self._mass = thermal.Mass(data.slot.seconds, 0.0, 1.0)  # it has no effect on the room
        if keys.get("mass_capacity"):
            self._mass = thermal.Mass(*(keys[f"mass_{f.name}"] for f in fields(thermal.Mass)))
        self._data = data
        self._heat = _coefficients(self._missing_heat)
        self._next = _coefficients(self._next_mass)

    def missed(self) -> Array:
        """Returns the kW that the model lacks in each slot, without its gains."""
        data, (constant, per_T, per_T_end, decay, _) = self._data, self._next
        starts, ends, first = data.T[:-1], data.T[1:], [0, *data.restarts]
        # As in the supervisor, the mass starts at the room's temperature.
        forcing = np.roll(constant + per_T * starts + per_T_end * ends, 1)
        forcing[first] = starts[first]
        T_mass = self._filtered([1], [1, -decay[0]], forcing)
        constant, per_T, per_T_end, per_T_mass, _ = self._heat
        missed = constant + per_T * starts + per_T_end * ends + per_T_mass * T_mass
        return np.asarray(missed * data.known)[:, None]

    def explained(self, to_air: Array, to_mass: Array) -> Array:
        """Returns how much of the missed heat these gains make up for. All is in kW."""
        decay, per_gain = self._next[3:, 0]
        heat_per_T_mass, heat_per_gain = self._heat[3:, 0]
        explained, used = to_air.copy(), to_mass.any(axis=0)
        warmer = self._filtered([0, per_gain], [1, -decay], to_mass[:, used])
        explained[:, used] -= heat_per_T_mass * warmer + heat_per_gain * to_mass[:, used]
        explained[~self._data.known] = 0
        return explained

    def low_pass(self, missed: Array, gain: float) -> Array:
        """Returns the missed heat of the past, as the supervisor averages it."""
        return self._filtered([0, gain], [1, gain - 1], missed)

    def as_supervisor(self, missed: Array) -> Estimate:
        """Returns the supervisor's estimate, which takes the sensor at its word."""
        none = np.zeros((len(missed), 1))
        return Estimate(none, none, self.low_pass(missed, self._data.disturbance_gain))

    def as_kalman(self, missed: Array, jitter: float, drift: float) -> Estimate:
        """Returns the estimate of a steady Kalman filter.

        Args:
            missed: The heat that the model misses.
            jitter: How far unknown heat moves the room in a slot, over the sensor's noise.
            drift: The same for a slot's change in the disturbance.
        """
        per_T, per_T_end, per_T_mass = self._heat[1:4].mean(axis=1)
        # The states are those of `Estimate`, with the disturbance in K per slot.
        air = np.array([-per_T / per_T_end, -per_T_mass / per_T_end, 1])
        mass = self._next[2, 0] * air + [self._next[1, 0], self._next[3, 0], 0]
        step, by_heat = np.array([air, mass, [0, 0, 1]]), np.array([[1], [mass[2]], [0]])
        noise = jitter**2 * by_heat @ by_heat.T + np.diag([0, 0, drift**2])
        sensor = np.eye(1, 3)
        spread = solve_discrete_are(step.T, sensor.T, noise, np.eye(1), balanced=False)
        kept = np.eye(3) - spread[:, :1] / (spread[0, 0] + 1) @ sensor
        tops, bottom = ss2tf(kept @ step, -kept @ by_heat / per_T_end, np.eye(3), np.zeros((3, 1)))
        T, T_mass, disturbance = (self._filtered(top, bottom, missed) for top in tops)
        return Estimate(T, T_mass, disturbance * per_T_end)

    def errors(self, missed: Array, starts: Slots, estimate: Estimate, leads: int) -> Array:
        """Returns predicted less measured temperatures in K, by lead, start and case."""
        T, T_mass, disturbance = (by_slot[starts] for by_slot in estimate)
        _, per_T, per_T_end, per_T_mass, _ = self._heat[..., None]
        mass_per_T, mass_per_T_end, decay = self._next[1:4, 0]
        by_lead = np.empty((leads, *disturbance.shape))
        for lead in range(leads):
            # The room ends a slot where the missing heat equals the estimated disturbance.
            slots = starts + lead
            heat = disturbance - missed[slots] - per_T[slots] * T - per_T_mass[0] * T_mass
            by_lead[lead] = T_end = heat / per_T_end[slots]
            T, T_mass = T_end, mass_per_T * T + mass_per_T_end * T_end + decay * T_mass
        return by_lead

    def _filtered(self, top: ArrayLike, bottom: ArrayLike, values: Array) -> Array:
        if not values.size:
            return values
        runs = np.split(values, self._data.restarts)
        return np.concatenate([lfilter(top, bottom, run, axis=0) for run in runs])

    def _next_mass(self, T: Array, T_end: Array, T_mass: Array, gain: Array) -> Array:
        """Returns the mass's temperature at each slot's end."""
        slot, T_outdoor = self._data.slot, self._data.T_outdoor
        during = slot.during(T, T_end)
        return np.asarray(thermal.estimate_mass(self._mass, slot, T_mass, during, T_outdoor, gain))

    def _missing_heat(self, T: Array, T_end: Array, T_mass: Array, mass_gain: Array) -> Array:
        """Returns the kW that the model lacks to take the room from `T` to `T_end` in each slot."""
        data, slot = self._data, self._data.slot
        T_during = slot.during(T, T_end)
        T_mass_during = slot.during(T_mass, self._next_mass(T, T_end, T_mass, mass_gain))
        heat = thermal.heat_into_room(
            self._room,
            T_during,
            T_outdoor=data.T_outdoor,
            occupancy=data.occupancy,
            T_supply=data.T_supply,
            capacity_flow=data.capacity_flow,
            delivered=data.delivered,
            from_mass=thermal.heat_from_mass(self._mass, T_mass_during, T_during),
            from_walls=sum(
                thermal.heat_through_wall(wall, slot.during(behind[:-1], behind[1:]), T_during)
                for wall, behind in data.walls
            ),
        )
        return np.asarray(slot.missing_heat(T, T_end, heat, self._room.capacity))


def _coefficients(balance: Callable[[Array, Array, Array, Array], Array]) -> Array:
    """Returns a linear function's constant term and then its four slopes, each by slot."""
    origin_and_unit_vectors = np.eye(5)[1:, :, None]
    values = balance(*origin_and_unit_vectors)
    values[1:] -= values[0]
    return values


def errors(model: RoomModel, data: RoomData, starts: Slots) -> Array:
    """Returns the supervisor's predictions less the temperatures, in K, by lead and start.

    As in the supervisor, the mass and the disturbance are estimated from the past alone.
    """
    predictor = Predictor(dict(model), data)
    sun = data.window_sun
    if model.sun is not None:
        sun = sum((getattr(model.sun, side) * on for side, on in data.irradiance.items()), 0 * sun)
    working_day = model.daily_gains or [0.0] * 24
    week = np.array(5 * working_day + 2 * (model.weekend_gains or working_day))
    to_mass = model.mass_sun_share * sun
    to_air = week[data.hour_of_week] + sun - to_mass
    missed = predictor.missed() - predictor.explained(to_air[:, None], to_mass[:, None])
    estimate = predictor.as_supervisor(missed)
    return predictor.errors(missed, starts, estimate, data.horizon)[..., 0]


def best_disturbance_time(fits: Sequence[tuple[RoomModel, RoomData]]) -> float:
    """Returns the time constant, in s, with which the supervisor best predicts the training data.

    A short one carries a sensor's noise and each passing gain through the whole horizon.
    """

    def squared_error(seconds: float) -> float:
        return sum(
            float(np.mean(errors(model, data.estimating_over(seconds), data.training) ** 2))
            for model, data in fits
        )

    return min((hours * 3600.0 for hours in _DISTURBANCE_HOURS), key=squared_error)


def held_back_errors(model: RoomModel | None, data: RoomData) -> tuple[float, float]:
    """Returns the RMS error on the held-back data after one slot and after the horizon, in K.

    Without a model it is that of persistence, which predicts that the temperature stays.
    """
    starts = data.held_back
    if model is None:
        found = data.T[starts] - data.T[starts + np.array([[1], [data.horizon]])]
    else:
        found = errors(model, data, starts)
    by_lead = np.sqrt(np.mean(found**2, axis=1))
    return float(by_lead[0]), float(by_lead[-1])
