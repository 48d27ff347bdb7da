"""An instance of a Model Exchange FMU, in the standard's loop of solver steps and events."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cosim.fmi.cvode import Solver, SolverFailure
from cosim.fmi.instance import Instance
from cosim.fmi.model import TERMINATION_REQUEST, Array, ParameterValue, Transfer
from cosim.fmi.package import Blueprint

_MAX_SOLVER_STEPS = 1_000_000
_MAX_EVENTS = 100_000
_MAX_EVENT_ITERATIONS = 1000
_STEPS_WITHOUT_STATES = 16
"""Solver steps in each step of a model that has no states by which to choose them."""


class ModelExchange(Instance):
    """A Model Exchange FMU in this process. Inputs hold through a step; a change is an event."""

    def __init__(self, blueprint: Blueprint) -> None:
        super().__init__(blueprint)
        self._solver: Solver | None = None
        self._waiting_writes: list[Transfer] = []
        self._time, self._stop_time, self._next_event = 0.0, math.inf, math.inf

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float | None,
        start_time: float = 0.0,
    ) -> None:
        """Instantiates the FMU, sets the parameters and enters initialisation."""
        self._time = start_time
        self._stop_time = math.inf if stop_time is None else stop_time
        super().open(name, parameters, stop_time, start_time)

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that sets these inputs. After `start`, they wait for an event."""
        written = np.full(len(buffer), np.nan)
        write = super().writer(variables, written)

        def write_when_allowed() -> None:
            if self._solver and np.array_equal(buffer, written):
                return
            written[:] = buffer
            if self._solver:
                self._waiting_writes.append(write)
            else:
                write()

        return write_when_allowed

    def start(self) -> None:
        """Leaves initialisation, and handles the events at the start time."""
        super().start()
        with self._checked() as fmu:
            self._iterate_events()
            self._solver = Solver(fmu, self._blueprint, self._time)

    def step(self, time: float, length: float) -> None:
        """Integrates from `time` by `length`, both in seconds, and handles events on the way."""
        end = min(time + length, self._stop_time)
        # A time event that only rounding parts from the step's end takes the place of that end.
        rounding = min(1e-12 * max(abs(time), abs(end), 1), 1e-3 * length)
        latest_event = min(end + rounding, self._stop_time)
        longest = math.inf if self._blueprint.states else length / _STEPS_WITHOUT_STATES
        events = 0
        with self._checked():
            if self._waiting_writes:
                self._handle_event()
            for _ in range(_MAX_SOLVER_STEPS):
                stop = self._next_event if self._next_event <= latest_event else end
                has_event = self._time < stop and self._take_solver_step(stop, longest)
                arrived = self._time >= stop
                if has_event or (arrived and self._next_event <= self._time + rounding):
                    self._handle_event()
                    events += 1
                if arrived and stop >= end - rounding:
                    return
                if events == _MAX_EVENTS:
                    raise self._failure(f"it had {_MAX_EVENTS} events in one step")
        raise self._failure(f"it took {_MAX_SOLVER_STEPS} solver steps in one step")

    def close(self) -> None:
        """Frees the instance and its solver."""
        self._solver, self._waiting_writes = None, []
        super().close()

    def _take_solver_step(self, stop: float, longest: float) -> bool:
        """Takes one step and tells the FMU. Returns whether a state event or step event is due."""
        assert self._solver, "the model has not started"
        try:
            self._time, crossed = self._solver.advance(stop, longest)
        except SolverFailure as failure:
            raise self._failure(f"CVODE gave up near {self._time:.10g} s: {failure}") from None
        step_event, terminate = self._fmu.completedIntegratorStep()
        if terminate:
            raise self._failure(TERMINATION_REQUEST)
        return bool(crossed or step_event)

    def _handle_event(self) -> None:
        assert self._solver, "the model has not started"
        self._fmu.enterEventMode()
        while self._waiting_writes:
            self._waiting_writes.pop(0)()
        self._iterate_events()
        self._solver.restart(self._time)

    def _iterate_events(self) -> None:
        """Updates the discrete states until they settle, and enters continuous-time mode."""
        fmu = self._fmu
        update = fmu.newDiscreteStates if self._blueprint.version == 2 else fmu.updateDiscreteStates
        for _ in range(_MAX_EVENT_ITERATIONS):
            again, terminate, _, _, scheduled, when = update()
            if terminate:
                raise self._failure(TERMINATION_REQUEST)
            if not again:
                self._next_event = when if scheduled else math.inf
                fmu.enterContinuousTimeMode()
                return
        raise self._failure("its event iteration does not end")
