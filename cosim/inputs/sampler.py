"""Takes series from a dataset, on the run's clock."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError, listing
from cosim.inputs.clock import row_times
from cosim.inputs.coverage import Samples, covering
from cosim.inputs.dataset import Column, Dataset, Stamps
from cosim.inputs.reading import Reading
from cosim.inputs.sensors import labels_of, sensors_in, several_sensors, takes_turns
from cosim.inputs.sentinels import sentinels_in
from cosim.inputs.series import DAY, HOUR, Array, Origin, Window, first_true
from cosim.inputs.timeline import Order, Rows, Timeline, in_order, timeline_of

# In a log, such a cell says that a row is about something else. Other words say "not known".
_NO_REPORT = re.compile(r"|#?n/?a|nan|null|none|-+|\?|m", re.IGNORECASE)


class Sampler:
    """A dataset as one run reads it. `origin` gathers all that is inferred and noted.

    Args:
        data: The file's rows.
        reading: The keys.
        window: The run.
        start_time: What a counted time shows at the run's start.
    """

    def __init__(
        self, data: Dataset, reading: Reading, window: Window, start_time: float = 0.0
    ) -> None:
        self.data, self.reading, self.window = data, reading, window
        self.start_time = start_time
        self.origin = Origin(data.path, list(data.notes), list(data.inferences), data.format)
        self.when = row_times(data, reading, window, self.origin)
        if data.elapsed is not None:
            self.when = replace(self.when, times=self.when.times - start_time)
        self._timelines: dict[tuple[Stamps | None, bool | None], Timeline] = {}

    def samples(
        self,
        column: Column,
        rows: Rows | None = None,
        name: str | None = None,
        log: bool | None = None,
        values: Array | None = None,
        keeps_codes: bool = False,
    ) -> Samples:
        """Returns the known values of a series in order of time.

        Args:
            column: Holds the values.
            rows: Those of the series, in a long table.
            name: Of the series, if not the column's.
            log: Whether the rows are a log of changes, where no key says. None finds out.
            values: The column's numbers, if they are at hand.
            keeps_codes: Whether numbers such as 9999 are values, even far from the others.
        """
        name, stamps = name or column.name, self.reading.stamps or column.stamps or self.data.stamps
        timeline = self._timeline(
            rows, stamps, log if self.reading.log is None else self.reading.log
        )
        values = column.numbers() if values is None else values
        self._refuse_several_units(column, rows)
        for note in column.notes():
            self.origin.note(note)
        if rows is not None or not timeline.is_whole(len(values)):
            values = values[timeline.rows]
        is_mean = stamps in ("start", "end") or timeline.has_stated_ends
        samples = Samples(self.data, name, timeline, values, is_mean)
        is_code, is_blank = None if keeps_codes else self._codes(samples), np.isnan(values)
        if timeline.is_log:
            samples = self._as_log(samples, column, is_blank, is_code)
        elif is_blank.any() or is_code is not None:
            samples = samples.take(~is_blank if is_code is None else ~(is_blank | is_code))
        if self.data.elapsed is None and timeline.has_twins:
            self._refuse_two_values(samples)
        return samples

    def covering(self, samples: Samples) -> Samples:
        """Returns the samples that the run needs. Raises InputError if there are too few."""
        return covering(samples, self.window, self.reading, self.origin)

    def refuse_several_sensors(self, rows: Rows | None = None, but: Column | None = None) -> None:
        """Raises InputError if a column, other than `but`, shows several sensors in these rows."""
        others = replace(self.data, columns=[c for c in self.data.columns if c is not but])
        if labels := sensors_in(others, self.origin, rows):
            raise several_sensors(self.data, labels, self.reading)

    def note_turns(self, samples: Samples) -> None:
        """Notes values that jump to and fro with a column of names, as merged series would."""
        if (
            self.data.elapsed is None
            and samples.timeline.step <= HOUR
            and takes_turns(samples.values)
        ):
            labels = sensors_in(self.data, self.origin, samples.timeline.rows, is_suspect=True)
            if labels and labels.column.name != samples.name:
                self.origin.note(
                    f"{self.origin.name}: the rows of {listing(labels.names)} under "
                    f"{labels.column.name} are read as one series; {self.reading.key('rows')} "
                    "keeps some of them"
                )

    def infer_log(self, samples: Samples) -> None:
        """Records whether a series was taken for a log, unless a key says."""
        if self.reading.log is None and not samples.timeline.has_stated_ends:
            is_log = samples.timeline.is_log
            if is_log or all(found.key != "log" for found in self.origin.inferences):
                reason = "the rows are uneven" if is_log else "the rows keep a step"
                self.origin.infer("log", str(is_log).lower(), reason)

    @property
    def end_of_last_day(self) -> float:
        """The midnight after the file's last row."""
        midnight = self.window.midnight()
        return float(midnight + ((self.when.times.max() - midnight) // DAY + 1) * DAY)

    def _timeline(self, rows: Rows | None, stamps: Stamps | None, log: bool | None) -> Timeline:
        """Returns the timeline of these rows. The columns of a wide table share one."""
        if rows is None and (stamps, log) in self._timelines:
            return self._timelines[stamps, log]
        when = self.when
        positions = np.arange(len(when.times))
        if rows is not None:
            positions = rows if when.rows is None else np.flatnonzero(np.isin(when.rows, rows))
        if self.data.elapsed is None:
            order = in_order(when, positions, self.window)
        else:
            order = Order(positions, when.times[positions], np.zeros(len(positions), dtype=bool))
        repeats = order.times[order.is_repeat]
        if len(repeats := repeats[(repeats > 0) & (repeats <= self.window.duration)]):
            self.origin.note(
                f"{self.origin.name}: clocks go back before {self.window.clock(repeats[0])}, and "
                "of the hour that repeats, the first pass counts"
            )
        if stamps is None and when.ends is None:
            reason = "assumed: each value is for its time, or from then on"
            if all(found.key != "stamps" for found in self.origin.inferences):
                self.origin.infer("stamps", "instant", reason)
        timeline = timeline_of(when, order, stamps, log, self.reading.max_gap)
        if rows is None:
            self._timelines[stamps, log] = timeline
        return timeline

    def _codes(self, samples: Samples) -> NDArray[np.bool_] | None:
        """Flags the values that stand for a missing one, if there are any."""
        missing = self.reading.missing
        if (missing is not None and not missing) or not (codes := sentinels_in(samples.values)):
            return None
        is_code, shown = np.isin(samples.values, codes), listing(f"{code:g}" for code in codes)
        self.origin.infer("missing", shown, "far outside the other values")
        horizon = self.window.duration + self.window.lookahead
        first, last = samples.times.searchsorted([0, horizon], side="right")
        if is_code[max(first - 1, 0) : last + 1].any():
            self.origin.note(
                f"{self.origin.name}: {shown} under {samples.name} is taken for a missing value; "
                f"{self.reading.key('missing')} = [] keeps it"
            )
        return is_code

    def _as_log(
        self,
        samples: Samples,
        column: Column,
        is_blank: NDArray[np.bool_],
        is_code: NDArray[np.bool_] | None,
    ) -> Samples:
        """Lets each value last until the next, or until a row says that it is not known."""
        is_unknown = np.zeros(len(is_blank), dtype=bool) if is_code is None else is_code
        if is_blank.any() and column.texts:
            labels = labels_of(column)
            is_word = np.array([not _NO_REPORT.fullmatch(text) for text in labels.names])
            is_unknown = is_unknown | (is_blank & is_word[labels.codes[samples.timeline.rows]])
        reports = ~is_blank | is_unknown
        samples, is_unknown = samples.take(reports), is_unknown[reports]
        last = np.inf if self.data.elapsed is not None else self.end_of_last_day
        ends = np.append(samples.times[1:], last)[: len(samples.times)]
        return replace(samples, timeline=replace(samples.timeline, ends=ends)).take(~is_unknown)

    def _refuse_several_units(self, column: Column, rows: Rows | None) -> None:
        if column.units is None or self.reading.unit:
            return
        units = np.asarray(column.units(), dtype=object)[slice(None) if rows is None else rows]
        if len(found := list(filter(None, dict.fromkeys(units)))) > 1:
            raise InputError(
                f"{self.data.path}: {column.name} is in several units: {listing(found)}. Convert "
                f"it to one, or keep the rows of one with {self.reading.key('rows')}."
            )

    def _refuse_two_values(self, samples: Samples) -> None:
        times, window = samples.times, self.window
        needed = (times[1:] >= 0) & (times[1:] <= window.duration + window.lookahead)
        moved = samples.timeline.is_moved
        clashes = (np.diff(times) == 0) & (np.diff(samples.values) != 0) & needed & ~moved[:-1]
        if (row := first_true(clashes & ~moved[1:])) is None:
            return
        if labels := sensors_in(self.data, self.origin, samples.timeline.rows, is_suspect=True):
            raise several_sensors(self.data, labels, self.reading)
        raise InputError(
            f"{samples.place(row + 1)}: {samples.name} has a second, different value for "
            f"{window.clock(times[row])}; the first is on line {samples.line(row)}. Remove one, "
            f"or choose with {self.reading.key('rows')} or {self.reading.key('time_columns')}."
        )
