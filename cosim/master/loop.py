"""The master's clock and order of steps."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cosim.fmi.model import Fault
from cosim.master.member import Member
from cosim.master.recorder import Recorder, Sink
from cosim.master.system import System
from cosim.master.wiring import Taps, Wiring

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


class Master:
    """In each tick the immediate components step, each after those that it reads. Then the row is
    recorded, and the others step on those same values."""

    def __init__(self, system: System, wiring: Wiring, sink: Sink) -> None:
        self._system, self._wiring = system, wiring
        self._values = np.array(wiring.initial_values, dtype=float)
        self._immediate = [Member(c, wiring, self._values, system.step) for c in wiring.immediate]
        self._deferred = [Member(c, wiring, self._values, system.step) for c in wiring.deferred]
        self._members = self._immediate + self._deferred
        self._recorder = Recorder(system, wiring, sink)
        self._tick = 0
        self._active = self._members[0]

    def run(self, progress: Callable[[int], None] = lambda tick: None) -> Outcome:
        status: Status = "complete"
        error = None
        with _interruption() as interrupted, ExitStack() as cleanup, np.errstate(invalid="ignore"):
            for member in self._members:
                cleanup.callback(member.model.close)
            try:
                self._initialise()
                while self._tick < self._system.ticks and not interrupted.is_set():
                    self._run_until(self._next_pause(), interrupted)
                    if self._tick % self._recorder.capacity == 0:
                        self._recorder.flush(self._tick)
                    progress(self._tick)
            except Fault as fault:
                status, error = "failed", self._explain(fault)
            if interrupted.is_set() and self._tick < self._system.ticks:
                status, error = "interrupted", None
            self._recorder.flush(self._tick)
        names = list(self._wiring.signals)
        final = Taps([self._wiring.tap(name) for name in names]).of(self._values).tolist()
        return Outcome(
            status, self._tick, error, self._warnings(), dict(zip(names, final, strict=True))
        )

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

    def _next_pause(self) -> int:
        block_end = (self._tick // self._recorder.capacity + 1) * self._recorder.capacity
        return min(self._tick + _TICKS_PER_REPORT, block_end, self._system.ticks)

    def _run_until(self, end: int, interrupted: threading.Event) -> None:
        immediate, deferred = self._immediate, self._deferred
        values, note = self._values, self._recorder.note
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
                for member in deferred:
                    if (tick + 1 + member.phase) % member.period == 0:
                        member.collect()
                self._tick = tick + 1
                if interrupted.is_set():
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
        lines = [f"  {line}" for line in self._active.model.log.lines]
        return "\n".join([message, "Its last log lines:", *lines] if lines else [message])

    def _warnings(self) -> list[str]:
        return [
            f"{member.component.name}: {message}" + (f" ({count} times)" if count > 1 else "")
            for member in self._members
            for message, count in member.model.log.warnings.items()
        ]


@contextmanager
def _interruption() -> Iterator[threading.Event]:
    """Turns Ctrl-C into a flag. An exception in the middle of an FMU's call would corrupt it."""
    event = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield event
        return
    numbers = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(number, lambda *_: event.set()) for number in numbers]
    try:
        yield event
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
