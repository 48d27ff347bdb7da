"""A log's columns, as the signals of a building."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cosim import units
from cosim.errors import InputError, listing, suggest
from cosim.experiment.log import Log
from cosim.fmi.model import Array
from cosim.identify.sensor_faults import spikes, stuck_stretches
from cosim.inputs.columns import find, matches, without_note
from cosim.inputs.dataset import Column
from cosim.inputs.sampler import Sampler
from cosim.inputs.sensors import sensors_in, several_sensors, unit_of_rows
from cosim.inputs.series import HOUR
from cosim.inputs.timeline import Rows
from cosim.master import arithmetic

_PLAUSIBLE = {"degC": (-60, 70), "W/m2": (-50, 2000)}
_WEATHER_GAP = 3 * HOUR  # weather changes slowly, and so is bridged for longer


@dataclass(frozen=True)
class Trend:
    """One column's values in order of time. NaN stands for a value that is at fault."""

    times: Array
    """In s, from which each value holds."""
    corners: Array
    """At which a ramp passes through each value."""
    ends: Array
    """Until when each value counts. From there to the next is a gap."""
    values: Array

    def at(self, times: Array, hold: bool, max_gap: float) -> Array:
        """Returns the values at any times, with NaN in each gap that is longer than `max_gap`."""
        sound = ~np.isnan(self.values)
        if not sound.any():
            return np.full(times.shape, np.nan)
        starts, ends, values = self.times[sound], self.ends[sound], self.values[sound]
        row = np.maximum(starts.searchsorted(times + 1e-3, "right") - 1, 0)
        following = np.append(starts[1:], np.inf)
        is_bridged = (following - ends <= max_gap)[row]
        known = (times + 1e-3 >= starts[0]) & (is_bridged | (times < ends[row]))
        found = values[row]
        if not hold:
            # A log of changes has long silences, through which its value stays.
            ramps = (following - starts <= max_gap + 1.5 * np.median(ends - starts))[row]
            found = np.where(ramps, np.interp(times, self.corners[sound], values), found)
        return np.where(known, found, np.nan)


@dataclass(frozen=True)
class Logged:
    """One signal of a log."""

    columns: Sequence[str]
    """Those that it is made of."""
    at: Callable[[Array], Array]
    """Gives its values at any times in s, or NaN."""
    times: Array
    """At which its first column has values."""


class LogColumns:
    """Finds, converts and checks the columns of a log. Notes go to the sampler's origin.

    Args:
        sampler: The file.
        keys: The `[log]` table.
        signal_units: The signals that a fit can use.

    Raises:
        InputError: A key names a signal or a column that there is not.
    """

    def __init__(self, sampler: Sampler, keys: Log, signal_units: Mapping[str, str]) -> None:
        self._sampler, self._keys, self._units = sampler, keys, signal_units
        self._series = _series_of(sampler)
        self.names = [column.name for column, _ in self._series]
        self.assumed_units: dict[str, str] = {}
        """By column, for those that were read and name none."""
        for signal in keys.columns.keys() - signal_units.keys():
            raise InputError(
                f"log.columns: a fit has no use for {signal}. {suggest(signal, signal_units)}"
            )
        self._given = {self._position(name, "log.units"): u for name, u in keys.units.items()}
        self._shifts = {self._position(name, "log.shift"): s for name, s in keys.shift.items()}

    def signal(self, name: str) -> Logged | None:
        """Returns a signal in its unit, if the log has it."""
        text, key = self._keys.columns.get(name), f'log.columns."{name}"'
        if text is None:
            meant = [column.name for column, _ in self._series if column.meaning == name]
            if not meant and not matches(name, self.names):
                return None
            text = name if matches(name, self.names) else meant[0]
        try:
            known = {*self.names, *map(without_note, self.names)}
            parsed = text if matches(text, self.names) and " in " not in text else None
            formula = parsed or arithmetic.parse(text, known)
        except InputError as error:
            hint = suggest(text, map(without_note, self.names))
            raise InputError(f"{key}: no column is named {text}. {hint}\n{error}") from None
        if isinstance(formula, str):
            return self._of_column(name, self._position(formula, key))
        return self._of_arithmetic(name, formula, key)

    def _of_column(self, signal: str, position: int) -> Logged:
        column = self._series[position][0]
        name, wanted = without_note(column.name), self._units[signal]
        stated = self._given.get(position, column.unit)
        if stated is None and wanted != "1":
            if wanted not in _PLAUSIBLE and not matches(signal, [column.name]):
                raise InputError(
                    f"{self._sampler.data.path}: {name} names no unit. Give it, as in "
                    f'log.units = {{ "{name}" = "{wanted}" }}.'
                )
            self.assumed_units[name] = wanted
        factor, offset = self._conversion(stated, signal, name)
        trend = self._trend(position)
        trend = self._checked(replace(trend, values=trend.values * factor + offset), signal, name)
        return Logged([name], lambda times: self._sampled(trend, signal, times), trend.corners)

    def _of_arithmetic(self, signal: str, formula: arithmetic.Arithmetic, key: str) -> Logged:
        """The columns count as the numbers that they hold, whatever their units."""
        if not formula.signals:
            raise InputError(f"{key}: this names no column.")
        if formula.unit is None and self._units[signal] != "1":
            raise InputError(
                f'{key}: end the arithmetic with its unit, as in "{formula.text} in '
                f'{self._units[signal]}".'
            )
        factor, offset = self._conversion(formula.unit, signal, formula.text)
        trends = [self._trend(self._position(name, key)) for name in formula.signals]
        evaluate, first = arithmetic.evaluator(formula.term, formula.signals), trends[0]
        others = [self._sampled(each, signal, first.corners) for each in trends[1:]]
        values = np.full(len(first.values), np.nan)
        for row, numbers in enumerate(np.column_stack([first.values, *others]).tolist()):
            try:
                values[row] = np.nan if np.isnan(sum(numbers)) else evaluate(numbers)
            except (ArithmeticError, ValueError):
                self._note(f"rows for which {formula.text} has no value are left out")
        trend = self._checked(replace(first, values=values * factor + offset), signal, signal)
        return Logged(formula.signals, lambda t: self._sampled(trend, signal, t), trend.corners)

    def _position(self, name: str, key: str) -> int:
        return find(self._sampler.data, name, key, self.names)

    def _conversion(self, stated: str | None, signal: str, name: str) -> tuple[float, float]:
        wanted = self._units[signal]
        found = units.conversion(units.parse(stated or wanted), units.parse(wanted))
        if found is None and wanted != "1":  # people are counted under many names
            raise InputError(
                f"{self._sampler.data.path}: {name} is in {stated}, but {signal} needs a unit like "
                f"{wanted}. Correct log.columns or log.units."
            )
        return found or (1.0, 0.0)

    def _trend(self, position: int) -> Trend:
        column, rows = self._series[position]
        samples = self._sampler.samples(column, rows)
        if len(samples.values) < 2:
            raise InputError(f"{self._sampler.data.path}: {column.name} has too few values.")
        times, ends = samples.times, samples.timeline.ends
        if not samples.timeline.is_log and not samples.is_mean:
            # A column may be filled less often than the file has rows.
            ends = np.maximum(ends, times + np.median(np.diff(times)))
        ends = np.where(np.isfinite(ends), ends, times)
        shift = self._shifts.get(position, 0.0)
        return Trend(times + shift, samples.corners + shift, ends + shift, samples.values)

    def _sampled(self, trend: Trend, signal: str, times: Array) -> Array:
        is_weather, max_gap = signal.startswith("outdoor."), self._keys.max_gap
        ramps = is_weather or signal.endswith((".T", "_energy"))
        return trend.at(times, not ramps, max(max_gap, _WEATHER_GAP * is_weather))

    def _checked(self, trend: Trend, signal: str, name: str) -> Trend:
        """Returns a trend without the values that a sound sensor would not give."""
        values, unit, clock = trend.values.copy(), self._units[signal], self._sampler.window.clock
        low, high = _PLAUSIBLE.get(unit, (-np.inf, np.inf))
        is_room = signal.endswith(".T") and signal != "outdoor.T"
        usual = np.nanmedian(values) if not np.isnan(values).all() else np.nan
        if not (
            0 < usual < 45
            if is_room
            else low < usual < min(high, 50 if signal == "outdoor.T" else high)
        ):
            raise InputError(
                f"{self._sampler.data.path}: {name} is mostly near {usual:.4g} {unit}, which "
                f"{signal} cannot be. Correct log.units or log.columns."
            )
        wild = (values < low) | (values > high)
        wild |= spikes(values) if signal.endswith(".T") else False
        if wild.any():
            values[wild] = np.nan
            self._note(
                f"values of {name} that lie far from those around them are left out: {wild.sum()}, "
                f"the first at {clock(trend.times[wild][0])}"
            )
        if unit == "1" or signal == "ahu.T_supply":  # these can stay as they are for weeks
            return replace(trend, values=values)
        stuck = stuck_stretches(trend.times, trend.ends, values)
        spans = (f"{clock(trend.times[r.start])} to {clock(trend.ends[r.stop - 1])}" for r in stuck)
        # No heat or air for days can be true, but a temperature never stands still.
        fate = "which is left out" if unit == "degC" else "which is taken as true; check it"
        if stuck:
            self._note(
                f"{name} seems stuck at {values[stuck[0].start]:.4g} {unit} from "
                f"{listing(spans, limit=3)}, {fate}"
            )
        for rows in stuck if unit == "degC" else ():
            values[rows] = np.nan
        return replace(trend, values=values)

    def _note(self, text: str) -> None:
        self._sampler.origin.note(text)


def _series_of(sampler: Sampler) -> list[tuple[Column, Rows | None]]:
    """Returns the columns of a wide table, or each sensor's rows of a long one."""
    data = sampler.data
    numeric = [column for column in data.columns if column.is_numeric]
    sensors = sensors_in(data, sampler.origin, is_suspect=len(numeric) == 1)
    if sensors is None:
        return [(column, None) for column in numeric]
    values = [column for column in numeric if column is not sensors.column]
    if len(values) != 1:
        raise several_sensors(data, sensors, sampler.reading)
    series: list[tuple[Column, Rows | None]] = []
    for code, name in enumerate(sensors.names):
        rows = np.flatnonzero(sensors.codes == code)
        in_name = name.removeprefix(without_note(name)).strip(" []()")
        unit = unit_of_rows(values[0], rows) or in_name or None
        series.append((replace(values[0], name=name, unit=unit, meaning=None), rows))
    return series
