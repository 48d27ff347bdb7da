"""Finds one room's model: which parts it needs, and their values."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from cosim.experiment.zones import RoomModel
from cosim.identify.data import RoomData
from cosim.identify.regression import Regression, Solution, mass_sun_share
from cosim.identify.terms import Part

# The share of the error that may remain, if a part is to be kept. Much of a log's error is noise.
_WORTH_A_MASS, _WORTH_GAINS, _WORTH_IN_A_LOG = 0.8, 0.99, 0.97
# Each kind of gain, and the parts that go if it does.
_GAINS: dict[Part, set[Part]] = {
    "sun": {"sun"},
    "daily_gains": {"daily_gains", "weekend_gains"},
    "weekend_gains": {"weekend_gains"},
}
_NEGLIGIBLE_ERROR = 0.002  # K
# The air's and the mass's capacity over that of a room without a mass, and the air's time in s.
_MASS_GUESSES = ((1, 2, 3600), (1, 10, 6 * 3600), (0.2, 5, 1200))
_IMMOVABLE = 10  # times the capacity that the room has with its gains
_FILTER = {"jitter": 0.1, "drift": 0.003}
_DAYS_FOR_A_PROFILE = 1.5  # each is checked against another


def fit(prior: RoomModel, data: RoomData) -> Solution:
    """Returns the fit that predicts best. It has a mass, sun and gains only where they help."""
    air = {key: max(getattr(prior, key), 1e-3) for key in ("capacity", "envelope")}
    air |= _FILTER if data.is_measured else {}
    plain = Regression(data, (), air, prior.load, _NEGLIGIBLE_ERROR).solve(air, 1e-4)
    if plain.error < _NEGLIGIBLE_ERROR:
        return plain
    if "daily_gains" in _possible_gains(data):
        # Without its gains, a room that is cooled all the time seems immovable.
        gaining = Regression(data, {"daily_gains"}, air, prior.load, _NEGLIGIBLE_ERROR).solve(air)
        if plain.values["capacity"] > _IMMOVABLE * gaining.values["capacity"]:
            plain = gaining
    capacity = plain.values["capacity"]
    # A conductance that the plain fit had no use for would stay near zero.
    envelope = max(plain.values["envelope"], capacity / (5 * 86400))
    air |= {"capacity": capacity, "envelope": envelope}
    guesses = [
        {
            "capacity": of_air * capacity,
            "envelope": envelope / 2,
            "mass_capacity": of_mass * capacity,
            "mass_conductance": of_air * capacity / seconds,
            "mass_envelope": envelope / 2,
        }
        for of_air, of_mass, seconds in _MASS_GUESSES
    ]

    def regression(parts: Collection[Part], noise: float) -> Regression:
        usual = air | (guesses[0] if "mass" in parts else {})
        if "mass" in parts and ("sun" in parts or data.window_sun.any()):
            usual["sun_odds"] = 1.0
        return Regression(data, parts, usual, prior.load, max(noise, _NEGLIGIBLE_ERROR))

    heavy = regression({"mass"}, plain.error / 2)
    best = min((heavy.solve(guess, 0.02) for guess in guesses), key=lambda found: found.error)
    parts = {"mass", *_possible_gains(data)}
    # The outdoors and the gains can stand in for each other, so the conductances start anew.
    guess = best.values | {"envelope": envelope / 2, "mass_envelope": envelope / 2}
    best = regression(parts, best.error / 2).solve(guess)

    def without(dropped: set[Part]) -> Solution:
        parts = best.regression.parts - dropped
        return regression(parts, best.error).solve(best.values if "mass" in parts else air, 0.005)

    while simpler := [
        found
        for found in (without(_GAINS[part]) for part in _GAINS if part in best.regression.parts)
        if not _helps(best, found, _WORTH_IN_A_LOG if data.is_measured else _WORTH_GAINS)
    ]:
        best = min(simpler, key=lambda found: found.unseen_error)
    light = without({"mass"})
    if not _helps(best, light, _WORTH_IN_A_LOG if data.is_measured else _WORTH_A_MASS):
        best = light
    return regression(best.regression.parts, best.error).solve(best.values, 1e-4)


def _helps(richer: Solution, simpler: Solution, worth: float) -> bool:
    """Fitted days flatter a part, and of few days the left-out ones wrong it, so both count."""
    with_it, without = ((each.error + each.unseen_error) / 2 for each in (richer, simpler))
    return with_it < worth * without - _NEGLIGIBLE_ERROR / 2


def _possible_gains(data: RoomData) -> Iterator[Part]:
    seen = data.hour_of_week[data.training]
    days = data.slot.seconds / 86400
    weekend_days = (seen >= 5 * 24).sum() * days
    if any(on.any() for on in data.irradiance.values()):
        yield "sun"
    if len(seen) * days >= _DAYS_FOR_A_PROFILE and len(np.unique(seen % 24)) > 12:
        yield "daily_gains"
        if min(weekend_days, len(seen) * days - weekend_days) >= _DAYS_FOR_A_PROFILE:
            yield "weekend_gains"


def model_of(solution: Solution, data: RoomData) -> RoomModel:
    """Returns a fit as the keys of an experiment, rounded."""
    values, places = solution.values, solution.regression.terms.places
    linear = {name: solution.coefficients[place] for name, place in places.items()}
    keys: dict[str, Any] = {
        k: _rounded(v) for k, v in values.items() if k in RoomModel.model_fields
    }
    keys |= {
        "load": _rounded(linear["load"][0]),
        "mass_sun_share": round(mass_sun_share(values), 3),
    }
    if "sun" in linear:
        keys["sun"] = dict(zip(data.irradiance, np.round(linear["sun"], 3).tolist(), strict=True))
    if "daily_gains" in linear:
        keys["daily_gains"] = np.round(linear["daily_gains"], 3).tolist()
    if "weekend_gains" in linear:
        keys["weekend_gains"] = np.round(
            linear["daily_gains"] + linear["weekend_gains"], 3
        ).tolist()
    return RoomModel.model_validate(keys)


def heat_loss(model: RoomModel) -> float:
    """Returns the steady conductance to the outdoors, directly and through the mass, in kW/K."""
    inner, outer = model.mass_conductance, model.mass_envelope
    return model.envelope + (inner * outer / (inner + outer) if inner and outer else 0.0)


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
