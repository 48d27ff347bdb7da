"""Leaves whole ticks to a child process, while nothing else has to see them."""

from collections.abc import Callable, Sequence
from typing import Self, cast

import numpy as np

from cosim.fmi.isolation import Isolated, Team
from cosim.fmi.model import Array, Fault
from cosim.master.functions import Function, Lookup
from cosim.master.member import Member

_FEWEST_TICKS = 3
_MOST_TICKS = 256
_MOST_VALUES = 2**18


class RunAhead:
    """Steps the FMUs of one child process through the ticks in which no other component acts.

    Sources do not count, since their values can be worked out beforehand.

    Attributes:
        failure: The member that failed in the last stretch, and why.
    """

    def __init__(
        self,
        fmus: Sequence[Member],
        sources: Sequence[Member],
        others: Sequence[Member],
        values: Array,
        step: float,
    ) -> None:
        self.failure: tuple[Member, Fault] | None = None
        self._fmus, self._sources, self._others, self._values = fmus, sources, others, values
        places = np.arange(len(values))
        self._given = np.concatenate([places[:0], *(places[source.places] for source in sources)])
        capacity = min(_MOST_TICKS, max(_MOST_VALUES // len(values), _FEWEST_TICKS))
        links = {cast(Isolated, fmu.model): fmu.link() for fmu in fmus}
        self._team = Team(links, self._given, step, len(values), capacity)

    @classmethod
    def of(cls, members: Sequence[Member], values: Array, step: float) -> Self | None:
        """Returns None unless all that steps in every tick is a source or in one child process."""
        others = [member for member in members if member.period > 1]
        sources = [member for member in members if member.period == 1 and _is_source(member)]
        fmus = [member for member in members if member.period == 1 and not _is_source(member)]
        hosts = {fmu.model.host if isinstance(fmu.model, Isolated) else None for fmu in fmus}
        if len(hosts) != 1 or None in hosts or not len(values):
            return None
        if any(fmu.computes_inputs for fmu in fmus):
            return None
        if any(member.component.only_in_warm_up for member in members):
            return None
        return cls(fmus, sources, others, values, step)

    def run(self, first: int, end: int, note: Callable[[int, Array], None]) -> int:
        """Steps from tick `first`, and returns how many ticks it finished, which may be none."""
        stretch = self._team.stretch
        count = min(end - first, len(stretch.rows), *(m.idle_ticks(first) for m in self._others))
        if count < _FEWEST_TICKS:
            return 0
        stretch.begin(self._values)
        if not (count := self._look_up_sources(first, count)):
            self._values[:] = stretch.values
            return 0
        failure = self._team.run(range(first, first + count))
        self._values[:] = stretch.values
        rows = stretch.rows[: stretch.finished]
        for tick, row in enumerate(rows, first):
            note(tick, row)
        self._note_missing(rows)
        self._note_missing(self._values[None])
        if failure:
            member, fault = self._fmus[failure[0]], failure[1]
            self.failure = member, fault or member.missing_output()
            note(first + len(rows), self._values)
        return len(rows)

    def stop(self) -> None:
        """Ends the stretch under way after its present tick. A signal handler may call this."""
        self._team.stretch.stop()

    def _note_missing(self, rows: Array) -> None:
        if not (finite := np.isfinite(rows)).all():
            first_missing = rows[finite.argmin(axis=0), np.arange(rows.shape[1])]
            for fmu in self._fmus:
                fmu.note_missing(first_missing[fmu.places])

    def _look_up_sources(self, first: int, count: int) -> int:
        """Puts their values into the rows, and returns for how many ticks they have some."""
        for number, row in enumerate(self._team.stretch.rows[:count] if self._sources else ()):
            try:
                for source in self._sources:
                    source.advance(first + number)
                    source.collect()
            except Fault:  # the master meets it again, at its time
                return number
            row[:] = self._values
        return count


def _is_source(member: Member) -> bool:
    component = member.component
    return type(member.model) in (Function, Lookup) and component.immediate and not component.inputs
