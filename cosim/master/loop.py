"""The master's clock and order of steps."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from cosim.errors import listing
from cosim.fmi.model import Fault
from cosim.master.member import Member
from cosim.master.recorder import Recorder, Sink
from cosim.master.system import System
from cosim.master.wiring import Taps, Wiring
from cosim.process import on_interruption

Status = Literal["complete", "failed", "interrupted"]
_MAX_INITIAL_PASSES = 50
_TICKS_PER_REPORT = 20


@dataclass(frozen=True)
class Outcome:
    status: Status
    ticks: int
    """How many steps were finished and recorded."""
    error: str | None
    warnings: list[str]
    final: dict[str, float]
    """The last value of every signal."""


class Master(ExitStack):
    """In each tick the immediate components step, each after those that it reads. Then the row is
    recorded, and the others step on those same values.

    Entering it initialises the components, and leaving it closes them.
    """

    def __init__(self, system: System, wiring: Wiring) -> None:
        super().__init__()
        self._system, self._wiring = system, wiring
        self._values = np.array(wiring.initial_values, dtype=float)
        self._immediate = [Member(c, wiring, self._values, system.step) for c in wiring.immediate]
        self._deferred = [Member(c, wiring, self._values, system.step) for c in wiring.deferred]
        self._members = self._immediate + self._deferred
        self._tick = 0
        self._active = self._members[0]
        self._error: str | None = None
        self._interrupted = False

    def __enter__(self) -> Self:
        with ExitStack() as cleanup:
            # An exception in the middle of an FMU's call would corrupt it.
            cleanup.enter_context(on_interruption(self._interrupt))
            cleanup.enter_context(np.errstate(invalid="ignore"))
            for member in self._members:
                cleanup.callback(member.model.close)
                member.model.launch()
            try:
                self._initialise()
            except Fault as fault:
                self._error = self._explain(fault)
            self.push(cleanup.pop_all())
        return self

    def _interrupt(self, *_: object) -> None:
        self._interrupted = True
        for member in self._members:
            member.model.hurry()

    def signals(self) -> dict[str, float]:
        """Every signal's present value."""
        names = list(self._wiring.signals)
        values = Taps([self._wiring.tap(name) for name in names]).of(self._values)
        return dict(zip(names, values.tolist(), strict=True))

    def run(self, sink: Sink, progress: Callable[[int], None] = lambda tick: None) -> Outcome:
        recorder, ticks = Recorder(self._system, self._wiring, sink), self._system.ticks
        try:
            while self._tick < ticks and not (self._interrupted or self._error):
                block_end = (self._tick // recorder.capacity + 1) * recorder.capacity
                self._run_until(min(self._tick + _TICKS_PER_REPORT, block_end, ticks), recorder)
                if self._tick == block_end:
                    recorder.flush(self._tick)
                progress(self._tick)
        except Fault as fault:
            self._error = self._explain(fault)
        recorder.flush(self._tick)
        status: Status = "failed" if self._error else "complete"
        if self._interrupted and self._tick < ticks:
            status, self._error = "interrupted", None
        return Outcome(status, self._tick, self._error, self._warnings(), self.signals())

    def _initialise(self) -> None:
        self._each(self._members, lambda member: member.open(self._system.ticks))
        for _ in range(_MAX_INITIAL_PASSES):
            before = self._values.copy()
            self._each(self._members, Member.exchange)
            if np.array_equal(before, self._values, equal_nan=True):
                break
        self._each(self._members, lambda member: member.model.start())
        self._each(self._deferred, Member.collect)

    def _each(self, members: list[Member], action: Callable[[Member], None]) -> None:
        for member in members:
            self._active = member
            action(member)

    def _run_until(self, end: int, recorder: Recorder) -> None:
        immediate, deferred = self._immediate, self._deferred
        patient = [member for member in deferred if not member.eager]
        values, note = self._values, recorder.note
        try:
            for tick in range(self._tick, end):
                for member in immediate:
                    if (tick + member.phase) % member.period == 0 or tick == 0:
                        member.advance(tick)
                        member.collect()
                note(tick, values)
                for member in deferred:
                    if (tick + member.phase) % member.period == 0 or tick == 0:
                        member.advance(tick)
                    if member.eager and (tick + 1 + member.phase) % member.period == 0:
                        member.collect()
                for member in patient:
                    if (tick + 1 + member.phase) % member.period == 0:
                        member.collect()
                self._tick = tick + 1
                if self._interrupted:
                    break
        except Fault:
            self._active = member
            # A failing immediate component stops the tick before its row is noted.
            if member.component.immediate:
                note(self._tick, values)
            raise
        note(self._tick, values)

    def _explain(self, fault: Fault) -> str:
        time = self._tick * self._system.step
        message = (
            f"{self._active.component.name} failed at {time:.10g} s: {str(fault).rstrip('.')}."
        )
        lines = [f"  {line}" for line in self._active.model.log.last_lines()]
        return "\n".join([message, "Its last log lines:", *lines] if lines else [message])

    def _warnings(self) -> list[str]:
        """Each once, however many components gave it."""
        counts: dict[str, dict[str, int]] = {}
        for member in self._members:
            for message, count in member.model.log.warnings.items():
                counts.setdefault(message, {})[member.component.name] = count
        return [
            f"{listing(by_name, limit=3)}: {message}"
            + (f" ({most} times)" if (most := max(by_name.values())) > 1 else "")
            for message, by_name in counts.items()
        ]
