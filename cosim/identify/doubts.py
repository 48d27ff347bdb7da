"""What a fit leaves in doubt."""

from collections.abc import Iterator, Mapping

import numpy as np

from cosim.errors import listing
from cosim.experiment.values import format_duration
from cosim.fmi.model import Array
from cosim.identify.prediction import held_back_errors
from cosim.identify.regression import Solution, mass_sun_share
from cosim.identify.report import RoomFit

_MOST_SPREAD = 0.5  # a standard error, over the size of what it is the error of
_LEAST_ERROR = 0.002  # K


def undetermined(solution: Solution, facades: list[str]) -> list[str]:
    """Returns the keys of a fitted model that other values would explain the data about as well."""
    values, places = solution.values, solution.regression.terms.places
    covariance = solution.regression.covariance(solution, _LEAST_ERROR)
    spreads: Array = np.sqrt(np.abs(covariance.diagonal()))
    relative = dict(zip(values, spreads, strict=False))
    linear = {name: spreads[len(values) :][place] for name, place in places.items()}

    # A path to the outdoors that carries next to nothing is known if that much is.
    inner, outer = values.get("mass_conductance", 0.0), values.get("mass_envelope", 0.0)
    series = inner * outer / (inner + outer) if inner else 0.0
    loss = values["envelope"] + series
    slopes = {"envelope": values["envelope"] / loss}
    if inner:
        slopes["mass_conductance"] = series / loss * outer / (inner + outer)
        slopes["mass_envelope"] = series / loss * inner / (inner + outer)
        relative["mass_envelope"] *= slopes["mass_envelope"]
    relative["envelope"] *= slopes["envelope"]
    gradient = np.zeros(len(spreads))
    gradient[: len(values)] = [slopes.get(key, 0.0) for key in values]
    relative["the total heat loss"] = np.sqrt(abs(gradient @ covariance @ gradient))
    share = mass_sun_share(values)
    relative["mass_sun_share"] = 2 * share * (1 - share) * relative.pop("sun_odds", 0.0)

    # A small gain is known well enough if its error would move the room by little.
    small = 0.5 * (values["envelope"] + inner)
    load = solution.coefficients[places["load"]][0]
    relative["load"] = linear["load"][0] / max(load, small)
    if "sun" in places:
        areas = solution.coefficients[places["sun"]]
        for side, area, spread in zip(facades, areas, linear["sun"], strict=True):
            if area > areas.sum() / 5:
                relative[f"sun.{side}"] = spread / areas.sum()
    of_the_model = (key for key in relative if key not in ("jitter", "drift"))
    return [key for key in of_the_model if not relative[key] < _MOST_SPREAD]


def shortcomings(fits: Mapping[str, RoomFit]) -> Iterator[str]:
    """Yields notes on the models that predict poorly, or that have seen no weekend."""
    poor = [
        name
        for name, found in fits.items()
        if held_back_errors(found.fitted, found.data)[1] > held_back_errors(None, found.data)[1]
    ]
    if poor:
        data = fits[poor[0]].data
        yield (
            f"the model of {listing(poor, limit=4)} predicts "
            f"{format_duration(data.horizon * data.slot.seconds)} ahead worse than persistence"
        )
    blind = [
        name
        for name, found in fits.items()
        if found.fitted.daily_gains
        and not (found.data.hour_of_week[found.data.training] >= 120).any()
    ]
    if blind:
        yield (
            f"the fit saw no weekend, so {listing(blind, limit=4)} will be planned with a working "
            "day's gains then"
        )
