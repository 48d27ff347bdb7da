"""A table that drives a component's inputs."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.inputs.columns import without_note
from cosim.inputs.coverage import Samples, covering
from cosim.inputs.dataset import Column
from cosim.inputs.reader import read_dataset
from cosim.inputs.reading import Reading
from cosim.inputs.sampler import Sampler
from cosim.inputs.sentinels import sentinels_in
from cosim.inputs.series import Array, Elapsed, Origin, Window

_SLACK = 1e-9


@dataclass(frozen=True)
class Curve:
    """One column's values over time."""

    times: Array
    """From which each value holds."""
    corners: Array
    """At which a ramp passes through each value: the middle of its interval, if it has one."""
    values: Array


@dataclass(frozen=True)
class SignalTable:
    """Columns of values over time, which are held between rows or interpolated linearly."""

    units: dict[str, str | None]
    """For each column, the unit that the file states."""
    columns: list[Curve]
    hold: bool
    origin: Origin

    def at(self, times: Array | float) -> Array:
        """Returns the values at times in s, with the columns as a further, last axis."""
        # A tick that rounding left short of a jump is past it.
        later = times + _SLACK * np.maximum(times, 1)
        values = np.empty((*np.shape(times), len(self.columns)))
        for position, column in enumerate(self.columns):
            knots = column.times if self.hold else column.corners
            row = np.maximum(knots.searchsorted(later, side="right") - 1, 0)
            if self.hold:
                values[..., position] = column.values[row]
            else:
                since_row = np.maximum(times, knots[row])
                values[..., position] = np.interp(since_row, knots, column.values)
        return values


def read_signal_table(
    path: Path,
    window: Window,
    reading: Reading,
    hold: bool,
    warm_up: float = 0.0,
    start_time: float = 0.0,
) -> SignalTable:
    """Reads every numeric column of a table whose time is dated or counted.

    A counted time shows `start_time` at the run's start. Dates must cover the `warm_up` before it.
    """
    data = read_dataset(path, reading, counted=True)
    is_guessed = any(found.key == "time_format" for found in data.inferences)
    if start_time and is_guessed and data.elapsed is None:
        # Numbers that look like Unix or serial times count, where start_time says from when.
        data = read_dataset(path, replace(reading, time_format="elapsed"), counted=True)
    if dated := data.elapsed is None:
        earlier = window.start - timedelta(seconds=warm_up)
        window = Window(earlier, warm_up + window.duration, 0, timezone=window.timezone)
    else:
        window = Elapsed(window.start, window.duration, 0)
    sampler = Sampler(data, reading, window, start_time)
    sampler.refuse_several_sensors()
    origin, shift = sampler.origin, warm_up if dated else 0.0
    units: dict[str, str | None] = {}
    columns = []
    for column in data.columns:
        if not column.name or not column.is_numeric:
            continue
        has_note = re.fullmatch(r".+?\s*[(\[](?![\d,]+\]$).+[)\]]", column.name)  # unlike u[1]
        name = without_note(column.name) if has_note else column.name
        if name in units:
            raise InputError(f"{path}: two columns are named {name}. Rename one.")
        units[name] = column.unit
        known = _known(sampler, column, name, hold)
        sampler.note_turns(known)
        columns.append(Curve(known.times - shift, known.corners - shift, known.values))
        if columns[-1].times[0] > -warm_up:
            origin.note("its first values hold during the warm-up")
        if known.is_mean and not hold:
            origin.note("its values are for intervals, so ramps pass through the middle of each")
    if dated and start_time:
        origin.note("start_time has no effect, since the table has dates")
    if not columns:
        raise InputError(f"{path}: there is no column of numbers beside the time.")
    return SignalTable(units, columns, hold, origin)


def _known(sampler: Sampler, column: Column, name: str, hold: bool) -> Samples:
    """Returns a column's known values, once they prove to cover the run."""
    values, reading = column.numbers(), sampler.reading
    codes = sentinels_in(values) if reading.missing is None else []
    if not codes or codes[0] < 0:
        return _covering(sampler, sampler.samples(column, name=name, values=values), hold)
    # A table may give 9999 for "no limit". Only a brief one among rows at a step is a fault.
    trial = Sampler(sampler.data, reading, sampler.window, sampler.start_time)
    with suppress(InputError):
        if not _covering(trial, trial.samples(column, name=name), hold).timeline.is_log:
            return _covering(sampler, sampler.samples(column, name=name), hold)
    sampler.origin.note(
        f"{codes[0]:g} under {name} is taken as it stands; if it stands for a missing value, list "
        f"it in {reading.key('missing')}"
    )
    return _covering(sampler, sampler.samples(column, name=name, keeps_codes=True), hold)


def _covering(sampler: Sampler, samples: Samples, hold: bool) -> Samples:
    """Checks the ends and the gaps. Uneven rows are the corners of a curve, and have none."""
    window, timeline = sampler.window, samples.timeline
    if not len(samples.values):
        raise InputError(f"{samples.data.path}: {samples.name} has no values.")
    first, last = samples.times[0], samples.times[-1]
    end = last + timeline.step if timeline.is_log else timeline.ends[-1]
    if first > 0 or (not hold and end < window.duration):
        remedy = "" if first > 0 else ', or set interpolation = "hold"'
        raise InputError(
            f"{samples.place(0 if first > 0 else -1)}: {samples.name} covers "
            f"{window.clock(first)} to {window.clock(last)}, but the run lasts from "
            f"{window.clock(0)} to {window.clock(window.duration)}. Extend the table{remedy}."
        )
    sampler.infer_log(samples)
    while_known = replace(window, duration=min(window.duration, last))
    covering(samples, while_known, sampler.reading, sampler.origin)
    return samples
