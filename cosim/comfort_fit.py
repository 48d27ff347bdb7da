"""`cosim fit-pmv`: the paper's derivation of its comfort model from the full PMV."""

import math
from dataclasses import dataclass

import numpy as np

from cosim.errors import InputError

CLOTHING = {"winter": 1.0, "summer": 0.5}
_SYMBOLS = {"temperature": " T", "fan_squared": " v^2", "fan": " v", "constant": ""}
_FORMS = (
    ("temperature", "fan", "constant"),
    ("temperature", "fan_squared", "constant"),
    ("temperature", "fan_squared", "fan", "constant"),
)
_RANGES = {"clothing": (0, 2, "clo"), "humidity": (0, 100, "%"), "activity": (0.8, 4, "met")}


@dataclass(frozen=True)
class Fit:
    """The coefficients of one form of the comfort model, and its root mean square error in PMV."""

    coefficients: dict[str, float]
    rmse: float


def fit_pmv(clothing: float, humidity: float, activity: float) -> list[Fit]:
    """Fits three forms of the comfort model to ASHRAE 55's PMV by least squares.

    The grid spans 18 to 30 °C and 0 to 1 m/s, with the walls as warm as the air. `clothing` is in
    clo, `humidity` in % and `activity` in met.
    """
    for (name, (low, high, unit)), value in zip(
        _RANGES.items(), (clothing, humidity, activity), strict=True
    ):
        if not low <= value <= high:
            raise InputError(f"--{name} {value:g}: should be from {low} to {high} {unit}.")
    try:
        from pythermalcomfort.models import pmv_ppd_ashrae
    except ImportError:
        raise InputError("fit-pmv needs pythermalcomfort. Install the `comfort` extra.") from None
    T, v = (grid.ravel() for grid in np.meshgrid(np.arange(18.0, 31), np.arange(11) / 10))
    pmv = pmv_ppd_ashrae(
        tdb=T,
        tr=T,
        vr=v,
        rh=humidity,
        met=activity,
        clo=clothing,
        limit_inputs=False,
        round_output=False,
    ).pmv
    terms = {"temperature": T, "fan_squared": v**2, "fan": v, "constant": np.ones_like(T)}
    fits = []
    for names in _FORMS:
        values, (squares,), *_ = np.linalg.lstsq(np.column_stack([terms[n] for n in names]), pmv)
        fits.append(
            Fit(dict(zip(names, values.tolist(), strict=True)), math.sqrt(squares / len(T)))
        )
    return fits


def fitted_table(season: str, clothing: float, humidity: float, activity: float) -> str:
    """Returns the fullest fit as a table for an experiment file, with all three in comments."""
    fits = fit_pmv(clothing, humidity, activity)
    lines = [f"# {season}: {clothing:g} clo, {humidity:g}% humidity, {activity:g} met"]
    for fit in fits:
        terms = " ".join(
            f"{value:+.4f}{_SYMBOLS[name]}" for name, value in fit.coefficients.items()
        )
        lines.append(f"# RMSE {fit.rmse:.3f}: PMV = {terms.removeprefix('+')}")
    lines.append(f"[comfort.{season}.model]")
    lines += [f"{name} = {value:.4f}" for name, value in fits[-1].coefficients.items()]
    return "\n".join(lines) + "\n"
