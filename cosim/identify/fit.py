"""Fits one room's model so that the supervisor's own predictions come out best."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter

from cosim.experiment.zones import RoomModel
from cosim.fmi.model import Array

TRAINING_SHARE = 2 / 3
_PRIOR_WEIGHT = 1e-4  # K for a factor of e; it only settles what the data leaves open
_WORTH_A_MASS = 0.8  # the share of the error that may remain
_NEGLIGIBLE_ERROR = 0.005  # K


@dataclass(frozen=True)
class RoomData:
    """By slot. `T` has one more, for the end of the last."""

    T: Array
    T_outdoor: Array
    T_supply: Array
    air: Array
    """The supply's heat capacity flow, kW/K."""
    occupancy: Array
    wall_conductance: float
    wall_drive: Array
    """The sum over the walls of their conductance times the neighbour's temperature."""
    seconds: float
    horizon: int
    disturbance_gain: float

    @property
    def held_back_from(self) -> int:
        return int(len(self.air) * TRAINING_SHARE)


def predictions(model: RoomModel, data: RoomData) -> Array:
    """By lead and by the slot at whose start it is made: T after 1, 2 … `horizon` slots.

    As in the supervisor, the mass and the disturbance are estimated from the past alone.
    """
    inner = model.mass_conductance if model.mass_capacity else 0.0
    inertia, mass_inertia = (
        2 * model.capacity / data.seconds,
        2 * (model.mass_capacity or 1) / data.seconds,
    )
    mass_total = mass_inertia + inner + model.mass_envelope
    loss = model.envelope + data.air + data.wall_conductance + inner
    drive = (
        model.envelope * data.T_outdoor
        + data.air * data.T_supply
        + model.load * data.occupancy
        + data.wall_drive
    )

    T_mean = (data.T[:-1] + data.T[1:]) / 2
    forcing = 2 * (inner * T_mean + model.mass_envelope * data.T_outdoor) / mass_total
    T_mass = lfilter([1], [1, 1 - 2 * mass_inertia / mass_total], np.append(data.T[0], forcing))
    modelled = drive + inner * (T_mass[:-1] + T_mass[1:]) / 2 - loss * T_mean
    missed = inertia / 2 * np.diff(data.T) - modelled
    disturbance = lfilter([0, data.disturbance_gain], [1, data.disturbance_gain - 1], missed)

    count = len(data.air) - data.horizon + 1
    T, T_mass, disturbance, leads = data.T[:count], T_mass[:count], disturbance[:count], []
    for lead in range(data.horizon):
        slot = slice(lead, lead + count)
        mass_drive = (
            mass_inertia * T_mass + model.mass_envelope * data.T_outdoor[slot]
        ) / mass_total
        during = (inertia * T + drive[slot] + disturbance + inner * mass_drive) / (
            inertia + loss[slot] - inner**2 / mass_total
        )
        T, T_mass = 2 * during - T, 2 * (mass_drive + inner * during / mass_total) - T_mass
        leads.append(T)
    return np.array(leads)


def errors(model: RoomModel, data: RoomData) -> Array:
    measured = np.lib.stride_tricks.sliding_window_view(data.T[1:], data.horizon).T
    return np.asarray(predictions(model, data) - measured)


def held_back_errors(model: RoomModel, data: RoomData) -> tuple[float, float]:
    """The root mean square after one slot, and after the horizon."""
    by_lead = np.sqrt(np.mean(errors(model, data)[:, data.held_back_from :] ** 2, axis=1))
    return float(by_lead[0]), float(by_lead[-1])


def fit(prior: RoomModel, data: RoomData) -> RoomModel:
    """A hidden mass is added only where it clearly helps."""
    plain = {key: max(getattr(prior, key), 1e-3) for key in ("capacity", "envelope", "load")}
    error, model = _least_squares(plain, data)
    if error < _NEGLIGIBLE_ERROR:
        return model
    masses = (
        {
            "mass_capacity": ratio * model.capacity,
            "mass_conductance": model.capacity / seconds,
            "mass_envelope": plain["envelope"],
        }
        for ratio, seconds in ((2, 3600), (10, 6 * 3600))
    )
    heavy_error, heavy = min(
        (_least_squares(plain | mass, data) for mass in masses), key=lambda r: r[0]
    )
    return heavy if heavy_error < _WORTH_A_MASS * error else model


def _least_squares(guess: dict[str, float], data: RoomData) -> tuple[float, RoomModel]:
    def model(logarithms: Array) -> RoomModel:
        values = np.exp(logarithms) * list(guess.values())
        return RoomModel(**dict(zip(guess, values.tolist(), strict=True)))

    # Only the first slot is ever applied, so near leads count for more.
    weights = 1 / np.sqrt(np.arange(1, data.horizon + 1))[:, None]
    # The first starts are left out, while the estimates settle.
    training = slice(data.horizon, data.held_back_from - data.horizon)

    def residuals(logarithms: Array) -> Array:
        weighted = (weights * errors(model(logarithms), data)[:, training]).ravel()
        return np.append(weighted / np.sqrt(len(weighted)), _PRIOR_WEIGHT * logarithms)

    found = least_squares(residuals, np.zeros(len(guess)), bounds=(-9, 9))
    rounded = {key: float(f"{value:.4g}") for key, value in model(found.x) if key in guess}
    return float(np.sqrt(2 * found.cost)), RoomModel(**rounded)
