"""Least squares for a room model with given parts.

The capacities and conductances are searched on a log scale. At each step, the linear terms are
solved for directly (variable projection).
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import least_squares, lsq_linear
from scipy.sparse import csr_array

from cosim.fmi.model import Array
from cosim.identify.data import RoomData
from cosim.identify.prediction import Predictor
from cosim.identify.terms import Part, Terms

_MOST_STARTS = 360
_MOST_FOLDS = 10
_PRIOR_SPREAD = 3.0  # of a logarithm; it only settles what the data leaves open
_LOG_RANGE = 9.0
_BALANCE_WEIGHT = 0.5
_BALANCE_TIME = 12 * 3600.0  # s
_MEAN_DAY_WEIGHT = 3.0
_STEP = 1e-5


@dataclass(frozen=True)
class Solution:
    """The best values of a regression."""

    regression: "Regression"
    values: dict[str, float]
    """Of the keys that were searched."""
    coefficients: Array
    """Of the regression's linear terms."""
    error: float
    """The weighted RMS error of its predictions, in K."""
    unseen_error: float
    """The same for days that the linear terms were not fitted to."""


class Regression:
    """The training data's prediction errors, as a function of a model's values.

    Args:
        data: The room's.
        parts: What the model has.
        usual: The keys to search, at the values that hold where the data says nothing. Beside
            those of a `RoomModel`, they can be `sun_odds`, for the sun on the mass over that on the
            air, and the `jitter` and `drift` of a Kalman filter.
        load: The usual load, in kW.
        noise: About the error that will remain, in K. It weighs the usual values against the data.
    """

    def __init__(
        self,
        data: RoomData,
        parts: Collection[Part],
        usual: Mapping[str, float],
        load: float,
        noise: float,
    ) -> None:
        self.parts, self.terms = frozenset(parts), Terms(parts, data, load)
        self._data, self._keys, self._usual = data, list(usual), np.array(list(usual.values()))
        starts = data.training
        count = min(len(starts), max(_MOST_STARTS, len(starts) // 6))
        self._starts = starts[np.linspace(0, len(starts) - 1, count).astype(int)]
        # Only the first slot is ever applied, so near leads count for more.
        self._weights = 1 / np.sqrt(np.arange(1, data.horizon + 1) * data.horizon * count)
        # Predictions overlap, so a horizon holds few independent errors. Noise adds some.
        self._samples = max((6 if data.is_measured else 2) * len(starts) / data.horizon, 1)
        self._prior_weight = noise / np.sqrt(self._samples)
        self._rows = (data.horizon + 1) * count
        """How many errors are of single predictions. Those of a log's mean day follow."""
        self._mean_day = _mean_day(data) if data.is_measured else None
        self._last: tuple[bytes, Array, Array] | None = None

    def solve(self, guess: Mapping[str, float], tolerance: float = 1e-3) -> Solution:
        """Searches from `guess`, until the squared error falls by less than `tolerance` of it."""
        start = np.log([guess.get(k, u) for k, u in zip(self._keys, self._usual, strict=True)])
        found = least_squares(
            self._residuals,
            np.clip(start - np.log(self._usual), 0.1 - _LOG_RANGE, _LOG_RANGE - 0.1),
            self._jacobian,
            bounds=(-_LOG_RANGE, _LOG_RANGE),
            ftol=tolerance,
            xtol=1e-4,
            gtol=None,
            max_nfev=40,
        )
        table, coefficients = self._projected(found.x)
        error = float(np.linalg.norm(table[: self._rows] @ np.append(1, -coefficients)))
        unseen = self._cross_validated(table, coefficients)
        return Solution(self, self._values(found.x), coefficients, error, unseen)

    def covariance(self, solution: Solution, least_error: float) -> Array:
        """Returns that of the values' logarithms and then the coefficients, by the data alone.

        Where the error is below `least_error`, in K, that stands in for it.
        """
        logarithms = np.log(np.array(list(solution.values.values())) / self._usual)
        table, coefficients = self._projected(logarithms)
        slopes = self._slopes(logarithms, coefficients)[: self._rows]
        slopes = np.hstack([slopes, -table[: self._rows, 1:]])
        variance = max(solution.error, least_error) ** 2 / self._samples
        stiffness = self.terms.stiffness
        # A trace of the prior keeps it finite.
        prior = np.append(np.ones(len(logarithms)) / _PRIOR_SPREAD**2, (stiffness**2).sum(axis=0))
        return np.linalg.inv(slopes.T @ slopes / variance + np.diag(prior) / 1e4)

    def _values(self, logarithms: Array) -> dict[str, float]:
        return dict(zip(self._keys, (np.exp(logarithms) * self._usual).tolist(), strict=True))

    def _errors(self, logarithms: Array, coefficients: Array | None = None) -> Array:
        """Returns the weighted errors, as one column if `coefficients` are given.

        Otherwise the first column is without the linear terms, and each other is what a term's
        column takes off it.
        """
        values, data, starts = self._values(logarithms), self._data, self._starts
        predictor = Predictor(values, data)
        heat = predictor.explained(*self.terms.gains(mass_sun_share(values), coefficients))
        heat[:, :1] = predictor.missed() - heat[:, :1]
        of_mean_day = []
        if self._mean_day is None:
            estimate = predictor.as_supervisor(heat)
        else:
            estimate = predictor.as_kalman(heat, values["jitter"], values["drift"])
            soon = predictor.errors(heat, data.training, estimate, min(2, data.horizon))
            of_mean_day = [self._mean_day @ by_start for by_start in soon]
        errors = predictor.errors(heat, starts, estimate, data.horizon)
        errors *= self._weights[:, None, None]
        # A disturbance estimate hides a steady error, so the balance over hours counts as well.
        conductance = values["envelope"] + values.get("mass_conductance", 0.0)
        conductance += values["capacity"] / (data.horizon * data.slot.seconds)
        steady = predictor.low_pass(heat, -np.expm1(-data.slot.seconds / _BALANCE_TIME))[starts]
        steady *= _BALANCE_WEIGHT * self._weights[0] / conductance
        return np.vstack([errors.reshape(-1, heat.shape[1]), steady, *of_mean_day])

    def _penalties(self, logarithms: Array, coefficients: Array) -> Array:
        values, slot = self._values(logarithms), self._data.slot
        linear = self.terms.stiffness @ (coefficients - self.terms.usual)
        # Air that follows its surroundings within a slot would make a plan swing to and fro.
        rate = (values["envelope"] + values.get("mass_conductance", 0.0)) / values["capacity"]
        overshoot = np.log(rate * slot.seconds * slot.during(1.0, 0.0))
        prior = self._prior_weight * np.append(linear, logarithms / _PRIOR_SPREAD)
        return np.append(prior, max(overshoot, 0.0))

    def _projected(self, logarithms: Array) -> tuple[Array, Array]:
        """Returns the table of `_errors`, and the coefficients that are best for it."""
        if self._last is None or self._last[0] != logarithms.tobytes():
            table = self._errors(logarithms)
            self._last = logarithms.tobytes(), table, self._coefficients(table.T @ table)
        return self._last[1:]

    def _coefficients(self, products: Array, free: slice = slice(None)) -> Array:
        """Solves the normal equations, given the products of a table's columns."""
        stiffness = self._prior_weight * self.terms.stiffness[:, free]
        prior = stiffness.T @ stiffness
        normal = products[1:, 1:] + prior
        lower = np.linalg.cholesky(normal + 1e-12 * np.diag(normal.diagonal()))
        right = products[1:, 0] + prior @ self.terms.usual[free]
        floors = np.where(self.terms.is_signed[free], -np.inf, 0)
        target = solve_triangular(lower, right, lower=True)
        found = lsq_linear(lower.T, target, (floors, np.inf), "bvls", tol=1e-14)
        return np.asarray(np.maximum(found.x, floors))

    def _residuals(self, logarithms: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                table, coefficients = self._projected(logarithms)
            except ValueError:  # the predictions overflow, and the search steps back
                if self._last is None:
                    raise
                logarithms = np.frombuffer(self._last[0])
                return np.full_like(self._residuals(logarithms), 1e6)
        errors = table @ np.append(1, -coefficients)
        return np.append(errors, self._penalties(logarithms, coefficients))

    def _slopes(self, logarithms: Array, coefficients: Array) -> Array:
        """Returns the residuals' derivatives by the logarithms, at fixed coefficients."""
        here = self._residuals(logarithms)
        moved = [
            np.append(self._errors(x, coefficients), self._penalties(x, coefficients))
            for x in logarithms + _STEP * np.eye(len(logarithms))
        ]
        return np.asarray((np.array(moved) - here).T / _STEP)

    def _jacobian(self, logarithms: Array) -> Array:
        """Takes from the slopes what the linear terms can make up for (Kaufman, 1975)."""
        table, coefficients = self._projected(logarithms)
        slopes, free = (
            self._slopes(logarithms, coefficients),
            self.terms.is_signed | (coefficients > 0),
        )
        linear = np.vstack([-table[:, 1:], self._prior_weight * self.terms.stiffness])
        rows = slopes[: len(linear)]
        normal, right = (linear.T @ linear)[np.ix_(free, free)], (linear.T @ rows)[free]
        made_up = np.zeros((len(free), len(logarithms)))
        made_up[free] = np.linalg.solve(normal + 1e-12 * np.diag(normal.diagonal()), right)
        rows -= linear @ made_up
        return slopes

    def _cross_validated(self, table: Array, coefficients: Array) -> float:
        """Returns the error if each day in turn is left out of the fit of the linear terms."""
        data = self._data
        table = table[: self._rows]
        # The mass's heat after a gap is no part of the model, and stays as it is.
        count = self.terms.places.get("start", slice(len(coefficients), None)).start
        first = table[:, 0] - table[:, 1 + count :] @ coefficients[count:]
        table = np.column_stack([first, table[:, 1 : 1 + count]])
        length = min(86400 / data.slot.seconds, data.held_back_from / 3)
        folds = np.tile(self._starts // length % _MOST_FOLDS, data.horizon + 1)
        products = [(rows := table[folds == fold]).T @ rows for fold in np.unique(folds)]
        total, squares = sum(products), 0.0
        for left_out in products:
            weights = np.append(1, -self._coefficients(total - left_out, slice(count)))
            squares += weights @ left_out @ weights
        return float(np.sqrt(max(squares, 0.0)))


def _mean_day(data: RoomData) -> csr_array:
    """Returns the weights that turn errors by training start into means by time of day.

    A thermostat answers unlogged heat at once, which makes its own heat seem to do less than it
    does. Such heat averages out over the days, while the set points' schedule does not.
    """
    starts = data.training
    seconds = (data.times[starts] - data.times[0]) / np.timedelta64(1, "s") % 86400
    times = 2 * np.round(seconds / data.slot.seconds) + (data.hour_of_week[starts] >= 5 * 24)
    _, time, days = np.unique(times, return_inverse=True, return_counts=True)
    # Equipment that does the same every day does not answer such heat, and needs no such means.
    heat = data.supplied[starts]
    irregular = np.std(heat - (np.bincount(time, heat) / days)[time]) / (np.std(heat) + 1e-9)
    weights = _MEAN_DAY_WEIGHT * irregular / np.sqrt(days[time] * len(starts))
    return csr_array((weights, (time, np.arange(len(starts)))))


def mass_sun_share(values: Mapping[str, float]) -> float:
    """Returns the share of the sun that warms the mass."""
    odds = values.get("sun_odds", 0.0)
    return odds / (1 + odds)
