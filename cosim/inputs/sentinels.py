"""Finds the numbers, such as -999, that stand for a missing value."""

import numpy as np

from cosim.inputs.series import Array

_NINES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999)
_CODES = (*_NINES, *(-code for code in (99, 99.9, 99.99, *_NINES)), -9900, -32767, -32768)


def sentinels_in(values: Array) -> list[float]:
    """Returns the codes among the values that lie far outside all the others."""
    if not len(values) or (np.fmin.reduce(values) > -99 and np.fmax.reduce(values) < 999):
        return []
    is_code = np.isin(values, _CODES)
    others = values[~is_code & ~np.isnan(values)]
    return [code for code in np.unique(values[is_code]).tolist() if _is_far(code, others)]


def _is_far(code: float, others: Array) -> bool:
    if code <= -999 or code >= 9999:
        return bool(abs(code) > 2 * (np.sign(code) * others).max(initial=0))
    # The smaller codes are common as values too.
    return bool(abs(code) > 5 * np.abs(others).max(initial=0) and (code < 0 or len(others)))
