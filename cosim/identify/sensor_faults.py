"""Finds what a sound sensor would not have logged: spikes, and a value that stands still."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from cosim.fmi.model import Array
from cosim.inputs.series import DAY, HOUR

_LEAST_SPIKE = 3.0  # K
_LEAST_STUCK = 4 * HOUR
_LEAST_IDLE = 3 * DAY  # longer than a weekend


def spikes(T: Array) -> NDArray[np.bool_]:
    """Flags the temperatures that leave their neighbours by far more than these ever differ."""
    found, known = np.zeros(len(T), dtype=bool), ~np.isnan(T)
    if known.sum() > 1:
        limit = max(_LEAST_SPIKE, 3 * np.percentile(np.abs(np.diff(T[known])), 90))
        found[known] = np.abs(T[known] - median_filter(T[known], 5, mode="mirror")) > limit
    return found


def stuck_stretches(times: Array, ends: Array, values: Array) -> list[slice]:
    """Returns the rows in which a value stands still for far longer than it does on other days.

    A thermostat or a coarse sensor also holds a value for hours, but it does so every day.
    """
    firsts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    own = np.minimum(ends, np.append(times[1:], np.inf)) - times
    lengths = np.add.reduceat(own, firsts)
    _, day = np.unique(times[firsts] // DAY, return_inverse=True)
    longest = np.zeros(day.max() + 1)
    np.maximum.at(longest, day, lengths * (values[firsts] != 0))
    # A setback lasts a weekend where it lasts a night, and so does a shutdown.
    usual = np.median(longest) if len(longest) > 2 else 0.0
    limit = _LEAST_IDLE if usual > _LEAST_STUCK else max(_LEAST_STUCK, 4 * usual)
    limits = np.where(values[firsts] == 0, _LEAST_IDLE, limit)
    stops = np.append(firsts[1:], len(values))
    return [slice(firsts[run], stops[run]) for run in np.flatnonzero(lengths > limits)]
