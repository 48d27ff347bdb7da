"""Settles the zone of a table's times, from what follows them, their header or a title."""

import re
from dataclasses import dataclass, field
from datetime import UTC, tzinfo

import numpy as np

from cosim.errors import InputError
from cosim.inputs.dataset import Inference, Times
from cosim.inputs.reading import Reading
from cosim.inputs.tabular import zones
from cosim.inputs.tabular.grid import Grid
from cosim.inputs.tabular.names import bare_words
from cosim.inputs.tabular.numbers import is_number
from cosim.inputs.tabular.stamps import Written
from cosim.inputs.tabular.texts import each_distinct
from cosim.inputs.tabular.time_columns import TimeColumns
from cosim.inputs.tabular.timing import Timing

_LABEL = r"time ?zone|tz|zeitzone|(?:utc|gmt) offset"
_ABOUT_TIMES = re.compile(
    rf"\b(?:{_LABEL}|times|time ?stamps?|dates|hours|zeiten|time(?= in| is|\W*[:=(]))\b",
    re.IGNORECASE,
)
_STANDARD_TIME = re.compile(r"\bLST\b|(?i:local[ _]standard[ _]time)")
_HOUR = np.timedelta64(1, "h")


@dataclass
class Zoned:
    """A table's times and ends: in UTC if `zone` is set, and otherwise as written."""

    times: Times
    ends: Times | None
    zone: tzinfo | None = None
    inferences: list[Inference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def zone_of_key(reading: Reading, key: str) -> tzinfo | None:
    """Returns the zone that `timezone` or `data_timezone` names."""
    name = getattr(reading, key)
    return None if name is None else zones.zone_named(name, reading.key(key))


class StatedZone:
    """What a table and the keys say of its time zone."""

    def __init__(self, grid: Grid, titles: list[str], columns: TimeColumns, reading: Reading):
        self._grid, self._reading = grid, reading
        self._given = zone_of_key(reading, "data_timezone")
        self._building = zone_of_key(reading, "timezone")
        self._name, self._reason = _stated(grid.header, titles, columns)
        self.column = next(
            (
                place
                for place, name in enumerate(grid.header)
                if re.fullmatch(_LABEL, bare_words(name))
                and all(zones.is_zone(_signed(cell)) for cell in grid.column(place).sample())
                and not (bare_words(name) == "tz" and is_number(grid.column(place)[0]))
            ),
            None,
        )
        """The one that names each row's zone."""

    def likely(self) -> tzinfo | None:
        """Returns the zone whose clock changes the times are likely to follow."""
        if self._given or not self._name or self._name == "LST":
            return self._given or self._building
        return zones.region_of(self._name) or self._parsed(self._name)

    def apply(self, timing: Timing) -> Zoned:
        """Turns the times into UTC, if their zone is known."""
        start, end = timing.start, timing.end
        zoned = Zoned(start.times, end.times if end else None)
        if self.column is not None and not any(start.zones) and self._name is None:
            known: dict[str, int] = {}
            start.zone_of_row = self._grid.column(self.column).parse(
                lambda cells: each_distinct(
                    cells, lambda c: known.setdefault(_signed(c), len(known))
                )
            )
            start.zones = list(known)
        are_ends = timing.stamps == "end"
        if self._given:
            zoned.zone, zoned.times = self._given, self._in_given(start, are_ends, zoned)
        elif named := [name for name in start.zones if name]:
            zoned.zone, zoned.times = self._parsed(named[0]), self._by_row(start, are_ends)
            value = ", ".join(named[:4])
            zoned.inferences.append(Inference("data_timezone", value, "each row says so"))
        elif zone := self._of_table(start.times, zoned):
            zoned.zone, zoned.times = zone, zones.to_utc(start.times, zone, are_ends)
        if end and zoned.zone:
            zoned.ends = self._ends(start, end, zoned.times, zoned.zone)
        return zoned

    def _in_given(self, written: Written, are_ends: bool, zoned: Zoned) -> Times:
        assert self._given
        if any(written.zones) and all(written.zones):
            own = self._by_row(written, are_ends, self._given)
            if np.array_equal(zones.on_clock(own, self._given), written.times):
                return own  # which leaves no doubt in a repeated hour
            zoned.notes.append(
                f"{self._grid.path.name}: its times say {written.zones[0]}, which "
                f"{self._reading.key('data_timezone')} overrules"
            )
        return zones.to_utc(written.times, self._given, are_ends)

    def _by_row(self, written: Written, are_ends: bool, near: tzinfo | None = None) -> Times:
        times, usual = written.times.copy(), next(filter(None, written.zones))
        for code, name in enumerate(written.zones):
            zone = self._parsed(name, near) if name else self._building or self._parsed(usual)
            rows = np.asarray(written.zone_of_row == code)
            if rows.any():
                times[rows] = zones.to_utc(written.times[rows], zone, are_ends)
        return times

    def _of_table(self, written: Times, zoned: Zoned) -> tzinfo | None:
        name, key = self._name, self._reading.key("data_timezone")
        if name is None or (name == "LST" and not self._building):
            return None
        if name == "LST":
            assert self._building
            zone = zones.standard_time(self._building, written[0].item().year)
        else:
            zone = self._parsed(name)
        region = zones.region_of(name)
        if region and zone.utcoffset(None) == zones.standard_time(region).utcoffset(None):
            # People write CET in summer too. Only a time that clocks skip shows that they do not.
            prevailing = zones.to_utc(written, region)
            differs = not np.array_equal(prevailing, zones.to_utc(written, zone))
            if differs and np.array_equal(zones.on_clock(prevailing, region), written):
                zone = region
                zoned.notes += [
                    f"{self._grid.path.name}: {name} is taken to include summer time, as in "
                    f"{region}; {key} changes that"
                ] * bool(self._building)
        zoned.inferences.append(Inference("data_timezone", str(zone), self._reason))
        return zone

    def _ends(self, start: Written, end: Written, times: Times, zone: tzinfo) -> Times:
        if all(end.zones) and end.zones and not self._given:
            return self._by_row(end, False)
        lengths = end.times - start.times
        # Across a change of the clock, a market's interval keeps the length of all the others.
        usual = np.sort(lengths)[len(lengths) // 2]
        is_regular = np.mean(lengths == usual) > 0.9 and usual <= _HOUR
        if is_regular:
            lengths = np.where(np.abs(lengths - usual) == _HOUR, usual, lengths)
        if is_regular or zone.utcoffset(None) is not None:
            return np.asarray(times + lengths)
        return np.maximum(zones.to_utc(end.times, zone), times)

    def _parsed(self, name: str, near: tzinfo | None = None) -> tzinfo:
        try:
            return zones.parse_zone(name, near or self._building)
        except ValueError as error:
            if self._given:
                return UTC
            key = self._reading.key("data_timezone")
            raise InputError(f"{self._grid.path}: {error}. Set {key}.") from None


def _stated(header: list[str], titles: list[str], columns: TimeColumns) -> tuple[str | None, str]:
    """Returns the name of the zone that a table states for all rows, and where it does."""
    if columns.form.startswith("unix"):
        return "UTC", "Unix times count in it"
    names = [header[place] for place in columns.positions]
    for name in names:
        spaced = re.sub(r"(?<=[a-z])(?=UTC|GMT|Utc|Gmt)", " ", name)
        if zone := "LST" if _STANDARD_TIME.search(name) else zones.zone_in(spaced):
            return zone, f"the column is named {name}"
    if any("local" in bare_words(name).split() for name in names):
        titles = [line for line in titles if not re.search(r"(?i)\b(utc|gmt)\b(?! ?[-+])", line)]
    for line in titles:
        # The zone after a time of day is that of the export, and says nothing of the rows.
        if (about := _ABOUT_TIMES.search(line)) and not re.search(r"\d:\d\d:|\d \d\d?:\d\d", line):
            rest = line[about.end() :].strip(' \t",;:=')
            is_offset = re.fullmatch(_LABEL, about[0].lower()) and zones.is_zone(_signed(rest))
            zone = "LST" if _STANDARD_TIME.search(rest) else zones.zone_in(rest)
            if zone or is_offset:
                return zone or _signed(rest), "a title says so"
    return None, ""


def _signed(cell: str) -> str:
    """Gives a bare number of hours the sign of an offset."""
    return f"+{cell}" if cell[:1].isdigit() else cell
