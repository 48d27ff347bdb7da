"""The master algorithm: the order in which components initialise and step."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Self

import numpy as np

from cosim.errors import listing
from cosim.fmi.log import Log
from cosim.fmi.model import Array, Fault
from cosim.master.initialisation import Initialisation
from cosim.master.member import Member
from cosim.master.recorder import Recorder, Sink
from cosim.master.run_ahead import RunAhead
from cosim.master.system import System
from cosim.master.wiring import Taps, Wiring
from cosim.process import interruptions_deferred


class Master(ExitStack):
    """Steps a system from its start, and hands the recorded rows to a sink.

    In each tick the immediate components step, each after those that it reads. Then the row is
    recorded, and the others step on those same values.

    Entering it initialises the components, and leaving it closes them. When a component fails,
    `error` says why, and the master steps no further.
    """

    def __init__(self, system: System, wiring: Wiring, sink: Sink) -> None:
        super().__init__()
        self.tick = -system.warm_up_ticks
        """How many steps are finished. It is negative during the warm-up."""
        self.error: str | None = None
        self.failed_in_a_hurry = False
        """Whether `error` is only that of a component which Ctrl-C gave up waiting for."""
        self._system, self._wiring = system, wiring
        self._recorder = Recorder(system, wiring, sink)
        self._values = np.array(wiring.initial_values, dtype=float)
        self._before_caller, self._from_caller_on, self._deferred = (
            [Member(component, system, wiring, self._values) for component in components]
            for components in (*wiring.split_at(system.callers), wiring.deferred)
        )
        self._immediate = self._before_caller + self._from_caller_on
        self._members = self._immediate + self._deferred
        self._waiting = self._immediate
        """The immediate members that have yet to step in this tick."""
        self._present: Array | None = None
        self._follows_caller = np.zeros(len(self._values), dtype=bool)
        for member in self._from_caller_on:
            self._follows_caller[member.places] = True
        self._interrupted = self._finished = False
        self._run_ahead: RunAhead | None = None

    def __enter__(self) -> Self:
        with ExitStack() as cleanup:
            for member in self._members:
                member.model.log = Log()
                cleanup.callback(member.model.close)
                member.model.launch()
            cleanup.callback(setattr, self, "_run_ahead", None)  # and with it the shared memory
            self._guarded(self._initialise)
            self.push(cleanup.pop_all())
        return self

    def advance(self, end: int) -> None:
        """Steps until `end` ticks are finished, or a component fails.

        Ctrl-C takes effect after the tick under way, so that stepping can go on afterwards.
        """
        while self.tick < end and not self.error:
            if self.tick >= 0:
                self._guarded(lambda: self._run_until(end))
            else:
                self._guarded(lambda: self._warm_up_until(min(end, 0)))

    def present_value(self, place: int) -> float:
        """Returns one of the values at the present tick, as the caller sees it.

        The immediate components that do not depend on the caller have acted. A formula that does
        depend on it is evaluated on the values that the caller set last.
        """
        if self._waiting is self._immediate and not (self._finished or self.error):
            self._guarded(self._act_before_caller)
        if self._waiting is self._from_caller_on and not self._follows_caller[place]:
            return float(self._values[place])
        if self._present is None:
            self._present = self._with_formulas_evaluated()
        return float(self._present[place])

    def signals(self) -> dict[str, float]:
        """Returns the value that each signal was given last."""
        names = list(self._wiring.signals)
        values = Taps([self._wiring.tap(name) for name in names]).of(self._values)
        return dict(zip(names, values.tolist(), strict=True))

    def flush(self) -> None:
        """Hands every finished step to the sink."""
        with interruptions_deferred():
            if not self.error:
                self._recorder.note(self.tick, self._with_formulas_evaluated())
            self._recorder.flush(self.tick)

    def finish(self) -> None:
        """Tells the components that the run is over. The last step does so by itself."""
        self._guarded(self._finish)

    def warnings(self) -> list[str]:
        """Returns the components' warnings, each once however many components gave it."""
        counts: dict[str, dict[str, int]] = {}
        for member in self._members:
            for message, count in member.model.log.notes().items():
                counts.setdefault(message, {})[member.component.name] = count
        warnings = []
        for message, by_component in counts.items():
            most = max(by_component.values())
            repeats = f" ({most} times)" if most > 1 else ""
            warnings.append(f"{listing(by_component, limit=3)}: {message}{repeats}")
        return warnings

    def _guarded(self, action: Callable[[], None]) -> None:
        # An exception in the middle of an FMU's call would corrupt the FMU.
        self._interrupted = False
        with interruptions_deferred(self._interrupt), np.errstate(invalid="ignore"):
            action()

    def _interrupt(self) -> None:
        self._interrupted = True
        if self._run_ahead:
            self._run_ahead.stop()
        for member in self._members:
            member.model.hurry()

    def _initialise(self) -> None:
        self._each(self._members, Member.open)
        if not self.error:
            initialisation = Initialisation(self._members, self._wiring, self._values)
            try:
                initialisation.run()
            except Fault as fault:
                self._fail(initialisation.active, fault)
        self._each(self._members, Member.connect)
        self._each(self._deferred, Member.collect)
        self._recorder.note(self.tick, self._values)
        if not self.error:
            self._run_ahead = RunAhead.of(self._members, self._values, self._system.step)

    def _each(self, members: Sequence[Member], action: Callable[[Member], None]) -> None:
        for member in members:
            if self.error:
                return
            try:
                action(member)
            except Fault as fault:
                self._fail(member, fault)

    def _act_before_caller(self) -> None:
        self._waiting, tick = self._from_caller_on, self.tick
        try:
            for member in self._before_caller:
                if member.is_due(tick):
                    member.advance(tick)
                    member.collect()
        except Fault as fault:
            self._fail(member, fault)

    def _with_formulas_evaluated(self) -> Array:
        kept = self._values.copy()
        for member in self._waiting if not self.error else ():
            if member.is_stateless and member.is_due(self.tick):
                member.advance(self.tick)
                member.read()
        evaluated = self._values.copy()
        self._values[:] = kept
        return evaluated

    def _warm_up_until(self, end: int) -> None:
        self._run_until(end)
        if self.tick == 0:
            for members in (
                self._before_caller,
                self._from_caller_on,
                self._immediate,
                self._deferred,
            ):
                members[:] = [member for member in members if not member.component.only_in_warm_up]

    def _run_until(self, end: int) -> None:
        self._present = None
        if self._run_ahead:
            self._alternate_until(end, self._run_ahead)
        else:
            self._step_until(end)
        if self.error or self.tick == self._system.ticks:
            self._finish()

    def _alternate_until(self, end: int, run_ahead: RunAhead) -> None:
        """Leaves to the child process what ticks it can take, and steps through the others."""
        while self.tick < end and not (self.error or self._interrupted):
            # The first tick is every member's, and in a tick that has begun some have acted.
            is_plain = self._waiting is self._immediate and self.tick > -self._system.warm_up_ticks
            finished = run_ahead.run(self.tick, end, self._recorder.note) if is_plain else 0
            self.tick += finished
            if run_ahead.failure:
                self._fail(*run_ahead.failure)
            elif not finished:
                self._step_until(self.tick + 1)

    def _step_until(self, end: int) -> None:
        # This is the hot loop, so it spells out `Member.is_due`.
        deferred, values, note = self._deferred, self._values, self._recorder.note
        jacobi = [member for member in deferred if not member.gauss_seidel]
        first = -self._system.warm_up_ticks
        try:
            for tick in range(self.tick, end):
                for member in self._waiting:
                    if (tick + member.phase) % member.period == 0 or tick == first:
                        member.advance(tick)
                        member.collect()
                note(tick, values)
                for member in deferred:
                    if (tick + member.phase) % member.period == 0 or tick == first:
                        member.advance(tick)
                    if member.gauss_seidel and (tick + 1 + member.phase) % member.period == 0:
                        member.collect()
                for member in jacobi:
                    if (tick + 1 + member.phase) % member.period == 0:
                        member.collect()
                self.tick, self._waiting = tick + 1, self._immediate
                if self._interrupted:
                    break
        except Fault as fault:
            self._fail(member, fault)

    def _finish(self) -> None:
        if self._finished:
            return
        self._finished = True
        for member in self._members:
            try:
                member.model.finish()
            except Fault as fault:
                self._fail(member, fault)

    def _fail(self, member: Member, fault: Fault) -> None:
        if self.error:
            return
        # The last finished step needs the meters' readings at its end.
        if member.component.immediate or self._finished:
            self._recorder.note(self.tick, self._values)
        member = next((other for other in self._members if other.model is fault.culprit), member)
        cause = str(fault).rstrip(".")
        when = f"{self.tick * self._system.step:.10g} s"
        if self.tick < 0:
            when += ", in the warm-up"
        lines = [f"{member.component.name} failed at {when}: {cause}."]
        member.model.log.has_failed = True
        if logged := member.model.log.last_lines():
            lines += ["Its last log lines:", *(f"  {line}" for line in logged)]
        self.error = "\n".join(lines)
        self.failed_in_a_hurry = self._interrupted
