"""Finds columns of a log that seem to be stamped early or late."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.signal import correlate

from cosim.experiment.log import format_shift
from cosim.experiment.values import format_duration
from cosim.fmi.model import Array
from cosim.identify.data import Observations
from cosim.inputs.dataset import Times
from cosim.inputs.location import Location
from cosim.inputs.series import DAY, HOUR

_BLOCK = 1800.0  # s; over less, noise hides how a room answers
_NATURAL_DELAY = 2400.0  # s, as of a radiator
# For each signal, the hour of its usual daily peak, and how far off it may be.
_PEAKS = {"outdoor.T": (15.0, 3.5), "outdoor.ghi": (12.5, 2.0), "occupancy": (13.0, 4.5)}
_SUN_SLACK = 0.75  # h, where the site is known


def shift_notes(
    seen: Observations, columns: Mapping[str, Sequence[str]], location: Location | None
) -> Iterator[str]:
    """Yields a note on each column that seems shifted. `columns` are by signal."""
    for room, T in seen.T.items():
        for signal in (f"{room}.heat", f"{room}.mass_flow"):
            if signal not in columns:
                continue
            heat = seen.means[signal]
            if signal.endswith("flow"):
                heat = heat * (seen.means["ahu.T_supply"] - np.nanmean(T))
            if lead := _lead(T, heat, seen.seconds):
                grain = HOUR if abs(lead) > 1.5 * HOUR else HOUR / 2  # as clocks differ
                lead = round(lead / grain) * grain
                own, other = columns[f"{room}.T"][0], columns[signal][0]
                yield (
                    f"{own} seems shifted in time: it answers about {format_duration(abs(lead))} "
                    f"{'before' if lead > 0 else 'after'} {other} changes. If its clock is wrong, "
                    f'add "{own}" = "{format_shift(lead)}" to log.shift, or else shift the other '
                    "columns the opposite way"
                )
    for signal, names in columns.items():
        kind = "occupancy" if signal.endswith(".occupancy") else signal
        if kind not in _PEAKS or (peak := _peak(seen.times[:-1], seen.means[signal])) is None:
            continue
        usual, slack = _PEAKS[kind]
        if kind == "outdoor.ghi" and location:
            middles = seen.times[:-1] + np.timedelta64(round(seen.seconds / 2), "s")
            clear = np.maximum(location.sun_height(middles), 0) + 0 * seen.means[signal]
            usual, slack = _peak(seen.times[:-1], clear) or usual, _SUN_SLACK
        if abs(off := (usual - peak + 12) % 24 - 12) > slack:
            yield (
                f"{names[0]} seems shifted in time: its day peaks near {_clock(peak)}, and not "
                f'{_clock(usual)}. If its clock is wrong, add "{names[0]}" = '
                f'"{format_shift(round(off) * HOUR)}" to log.shift, or set log.data_timezone'
            )


def _lead(T: Array, heat: Array, seconds: float) -> float:
    """Returns by how many seconds the room's slope changes before its heat does, or else 0."""
    block, reach = max(round(_BLOCK / seconds), 1), round(DAY / 2 / seconds)
    if len(heat) < 2 * (reach + block):
        return 0.0
    mean = np.convolve(heat, np.ones(block), "valid")
    bend, change = (x[block:] - x[:-block] for x in (T[block:] - T[:-block], mean))
    pairs = ~np.isnan(bend), ~np.isnan(change)
    bend, change = np.nan_to_num(bend), np.nan_to_num(change)
    if not (scale := np.linalg.norm(bend) * np.linalg.norm(change)):
        return 0.0
    middle, lags = len(bend) - 1, np.arange(-reach, reach + 1)
    likeness = correlate(change, bend)[middle + lags] / scale
    best = likeness.argmax()
    in_time = likeness[np.abs(lags) * seconds <= _NATURAL_DELAY].max()
    by_chance = 5 * np.sqrt(block / min(known.sum() for known in pairs))
    return lags[best] * seconds if likeness[best] > max(1.5 * in_time, min(by_chance, 0.3)) else 0.0


def _peak(times: Times, values: Array) -> float | None:
    """Returns the hour at which a daily cosine peaks, if the values clearly have one."""
    known = ~np.isnan(values)
    hours = (times[known] - times[known].astype("datetime64[D]")) / np.timedelta64(1, "h")
    if len(np.unique(times[known].astype("datetime64[D]"))) < 5:
        return None
    wave = np.mean((values[known] - values[known].mean()) * np.exp(2j * np.pi * hours / 24))
    is_clear = abs(wave) > max(0.25 * values[known].std(), 1e-9)
    return float(np.angle(wave) * 12 / np.pi % 24) if is_clear else None


def _clock(hour: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hour * 6) * 10 % 1440, 60))
