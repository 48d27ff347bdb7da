"""Fits one room's model so that the supervisor's own predictions come out best."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter

from cosim import thermal
from cosim.experiment.zones import RoomModel
from cosim.fmi.model import Array

TRAINING_SHARE = 2 / 3
_PRIOR_WEIGHT = 1e-4  # K for a factor of e; it only settles what the data leaves open
_WORTH_A_MASS = 0.8  # the share of the error that may remain
_NEGLIGIBLE_ERROR = 0.005  # K
_MASS_GUESSES = ((2, 3600), (10, 6 * 3600))  # capacity over the room's, and time constant in s


@dataclass(frozen=True)
class RoomData:
    """What is known of one room. Each array has a value for each slot."""

    T: Array
    """The room's temperature at each slot's start and at the last one's end, in °C."""
    T_outdoor: Array
    T_supply: Array
    capacity_flow: Array
    """The supply air's mass flow times its specific heat capacity, in kW/K."""
    occupancy: Array
    walls: list[tuple[thermal.Wall, Array]]
    """Each wall of the room, and the temperature behind it at the times of `T`."""
    physics: thermal.Room
    """The parameters of the room that a `RoomModel` has no key for come from here."""
    seconds: float
    """The length of a slot."""
    discretization: thermal.Discretization
    horizon: int
    """The number of slots in a plan."""
    disturbance_gain: float
    """That of the supervisor's disturbance estimate, or zero if it makes none."""

    @property
    def held_back_from(self) -> int:
        """The first slot that the fit does not see."""
        return int(len(self.occupancy) * TRAINING_SHARE)


class _Balances:
    """The balances of `cosim.thermal` for one model, in all slots of the data at once."""

    def __init__(self, model: RoomModel, data: RoomData) -> None:
        keys = {field.name for field in fields(thermal.Room)}
        self._room = replace(data.physics, **model.model_dump(include=keys))
        self._mass = thermal.Mass(capacity=1.0, conductance=0.0, envelope=0.0)  # it has no effect
        if model.mass_capacity:
            self._mass = thermal.Mass(
                model.mass_capacity, model.mass_conductance, model.mass_envelope
            )
        self._data = data
        self._slot = thermal.Slot(data.seconds, data.discretization)

    def next_mass(self, T: Array, T_end: Array, T_mass: Array) -> Array:
        """Returns the mass's temperature at each slot's end."""
        slot = self._slot
        return np.asarray(
            thermal.estimate_mass(
                self._mass, slot, T_mass, slot.during(T, T_end), self._data.T_outdoor
            )
        )

    def missing_heat(self, T: Array, T_end: Array, T_mass: Array) -> Array:
        """Returns the kW that the model lacks to take the room from `T` to `T_end` in each slot."""
        data, slot = self._data, self._slot
        T_during = slot.during(T, T_end)
        T_mass_during = slot.during(T_mass, self.next_mass(T, T_end, T_mass))
        heat = thermal.heat_into_room(
            self._room,
            T_during,
            T_outdoor=data.T_outdoor,
            occupancy=data.occupancy,
            T_supply=data.T_supply,
            capacity_flow=data.capacity_flow,
            from_mass=thermal.heat_from_mass(self._mass, T_mass_during, T_during),
            from_walls=sum(
                thermal.heat_through_wall(wall, slot.during(behind[:-1], behind[1:]), T_during)
                for wall, behind in data.walls
            ),
        )
        return np.asarray(slot.missing_heat(T, T_end, heat, self._room.capacity))


def _coefficients(balance: Callable[[Array, Array, Array], Array]) -> Array:
    """Returns a linear function's constant term and then its three slopes, each by slot."""
    origin_and_unit_vectors = np.eye(4)[1:, :, None]
    values = balance(*origin_and_unit_vectors)
    values[1:] -= values[0]
    return values


def predictions(model: RoomModel, data: RoomData) -> Array:
    """Returns the temperatures that the model predicts 1, 2 … `horizon` slots ahead, in °C.

    The first index is the lead, and the second the slot at whose start the prediction is made. As
    in the supervisor, the mass and the disturbance are estimated from the past alone.
    """
    balances = _Balances(model, data)
    heat, mass = _coefficients(balances.missing_heat), _coefficients(balances.next_mass)

    # The observer's two recursions, run as linear filters.
    starts, ends, mass_decay = data.T[:-1], data.T[1:], mass[3, 0]
    forcing = balances.next_mass(starts, ends, np.zeros_like(starts))
    T_mass = lfilter([1], [1, -mass_decay], np.append(data.T[0], forcing))
    missed = balances.missing_heat(starts, ends, T_mass[:-1])
    disturbance = lfilter([0, data.disturbance_gain], [1, data.disturbance_gain - 1], missed)

    count = len(starts) - data.horizon + 1
    T, T_mass, disturbance = data.T[:count], T_mass[:count], disturbance[:count]
    by_lead = []
    for lead in range(data.horizon):
        # The room ends a slot where the missing heat equals the estimated disturbance.
        constant, per_T, per_T_end, per_T_mass = heat[:, lead : lead + count]
        T_end = (disturbance - constant - per_T * T - per_T_mass * T_mass) / per_T_end
        constant, per_T, per_T_end, per_T_mass = mass[:, lead : lead + count]
        T_mass = constant + per_T * T + per_T_end * T_end + per_T_mass * T_mass
        T = T_end
        by_lead.append(T)
    return np.array(by_lead)


def errors(model: RoomModel, data: RoomData) -> Array:
    """Returns predicted less measured temperatures, in K, indexed like `predictions`."""
    measured = np.lib.stride_tricks.sliding_window_view(data.T[1:], data.horizon).T
    return np.asarray(predictions(model, data) - measured)


def held_back_errors(model: RoomModel, data: RoomData) -> tuple[float, float]:
    """Returns the RMS error on the held-back data after one slot and after the horizon, in K."""
    by_lead = np.sqrt(np.mean(errors(model, data)[:, data.held_back_from :] ** 2, axis=1))
    return float(by_lead[0]), float(by_lead[-1])


def fit(prior: RoomModel, data: RoomData) -> RoomModel:
    """Returns the model that predicts best. It has a hidden mass only where that clearly helps."""
    plain = {key: max(getattr(prior, key), 1e-3) for key in ("capacity", "envelope", "load")}
    error, model = _least_squares(plain, data)
    if error < _NEGLIGIBLE_ERROR:
        return model
    heavy_fits = []
    for ratio, seconds in _MASS_GUESSES:
        mass = {
            "mass_capacity": ratio * model.capacity,
            "mass_conductance": model.capacity / seconds,
            "mass_envelope": plain["envelope"],
        }
        heavy_fits.append(_least_squares(plain | mass, data))
    heavy_error, heavy = min(heavy_fits, key=lambda found: found[0])
    return heavy if heavy_error < _WORTH_A_MASS * error else model


def _least_squares(guess: dict[str, float], data: RoomData) -> tuple[float, RoomModel]:
    """Fits the keys of `guess` on a log scale. Returns the weighted RMS error and the model."""

    def model(logarithms: Array) -> RoomModel:
        values = np.exp(logarithms) * list(guess.values())
        return RoomModel.model_validate(dict(zip(guess, values.tolist(), strict=True)))

    # Only the first slot is ever applied, so near leads count for more.
    weights = 1 / np.sqrt(np.arange(1, data.horizon + 1))[:, None]
    # The first starts are left out, while the estimates settle.
    training = slice(data.horizon, data.held_back_from - data.horizon)

    def residuals(logarithms: Array) -> Array:
        weighted = (weights * errors(model(logarithms), data)[:, training]).ravel()
        return np.append(weighted / np.sqrt(len(weighted)), _PRIOR_WEIGHT * logarithms)

    found = least_squares(residuals, np.zeros(len(guess)), bounds=(-9, 9))
    rounded = {key: float(f"{value:.4g}") for key, value in model(found.x) if key in guess}
    return float(np.sqrt(2 * found.cost)), RoomModel.model_validate(rounded)
