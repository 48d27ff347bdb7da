"""Signals whose values are known ahead of time, such as those from a data file."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cosim import units
from cosim.experiment.data import ReadingKeys
from cosim.fmi.model import Array
from cosim.inputs.reading import Reading
from cosim.inputs.series import Origin
from cosim.master.functions import lookup
from cosim.master.system import Component
from cosim.units import Unit

_Reading = TypeVar("_Reading", bound=Reading)


@dataclass(frozen=True)
class Source:
    """Some signals as functions of time. Times are seconds from the run's start."""

    name: str
    units: Mapping[str, Unit | None]
    """The signals, in order."""
    at: Callable[[Array | float], NDArray[Any]]
    """Gives the values at any array of times, with the signals as a further, last axis."""
    origins: Mapping[str, Origin]
    """Where the data comes from, under the names that the summary lists."""
    known_from: float = 0.0
    known_until: float = math.inf
    """After this time, the last values hold for want of data."""
    held_at: Callable[[Array | float], NDArray[Any]] | None = None
    """Like `at`, but holding each row until the next, where `at` ramps between rows."""
    extras: tuple[str, ...] = ()
    """The signals that come along with those for which `origins` are named."""
    absent: Mapping[str, str] = field(default_factory=dict)
    """For each signal that such a source can have and this one lacks, the cause and the remedy."""

    def component(self) -> Component:
        """Returns the component that outputs these signals."""
        return lookup(f"{self.name} data", self.units, self.at, self.name)

    def as_signals(self, variables: Mapping[str, str], given: Mapping[str, Unit]) -> Self:
        """Returns the source under other names: for each signal, the variable that it shows.

        The variables are in the units `given`, where these name one.
        """
        position = {variable: index for index, variable in enumerate(self.units)}
        columns = [position[variable] for variable in variables.values()]
        renamed = {s: given.get(v, self.units[v]) for s, v in variables.items()}
        held_at = self.held_at
        return replace(
            self,
            units=renamed,
            at=lambda times: self.at(times)[..., columns],
            held_at=(lambda times: held_at(times)[..., columns]) if held_at else None,
        )

    def starting_earlier(self, seconds: float) -> Self:
        """Returns the source for data whose time zero lies this long before the run's start."""
        if not seconds:
            return self
        return replace(
            self,
            at=lambda times: self.at(times + seconds),
            known_from=self.known_from - seconds,
            known_until=self.known_until - seconds,
        )

    def overlaid(self, others: Iterable["Source"]) -> Self:
        """Returns the source with each signal that one of `others` has taken from that one."""
        result = self
        for other in others:
            if other.units.keys() & self.units.keys():
                result = result._overlaid_by(other)
        return result

    def _overlaid_by(self, other: "Source") -> Self:
        their_position = {signal: index for index, signal in enumerate(other.units)}
        shared = {index: s for index, s in enumerate(self.units) if s in their_position}
        theirs = [their_position[signal] for signal in shared.values()]
        # Units that do not convert are refused when the system is wired.
        factors, offsets = np.transpose(
            [units.conversion(other.units[s], self.units[s]) or (1, 0) for s in shared.values()]
        )

        def at(times: Array | float) -> Array:
            values = self.at(times).astype(float)
            values[..., list(shared)] = other.at(times)[..., theirs] * factors + offsets
            return values

        return replace(self, at=at, known_from=max(self.known_from, other.known_from))


def reading_of(kind: type[_Reading], section: str, table: ReadingKeys) -> _Reading:
    """Returns the keys of an experiment's table that say how to read its file."""
    keys = {key.name for key in fields(kind)}
    return kind(section, **{key: value for key, value in table if key in keys})
