"""An instance of a Model Exchange FMU, integrated by CVODE."""

import math
from collections.abc import Callable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from fmpy.fmi1 import FMICallException
from fmpy.sundials import CVodeSolver

from cosim.fmi.instance import Instance
from cosim.fmi.model import DISCARD, TERMINATION_REQUEST, Array, Fault, ParameterValue, Transfer

DEFAULT_TOLERANCE = 1e-8
_MAX_EVENTS = 100_000
_MAX_EVENT_ITERATIONS = 1000


class _Solver(CVodeSolver):  # type: ignore[misc]
    """An exception cannot pass through CVODE's callbacks, so it is kept for later."""

    failure: FMICallException | None = None

    def f(self, *arguments: Any) -> int:
        return self._guarded(super().f, arguments)

    def g(self, *arguments: Any) -> int:
        return self._guarded(super().g, arguments)

    def _guarded(self, callback: Callable[..., int], arguments: Any) -> int:
        try:
            return callback(*arguments)
        except FMICallException as error:
            if error.status == DISCARD:
                return 1  # a discard asks for a smaller step
            self.failure = error
            return -1


class ModelExchange(Instance):
    """Inputs hold through a step, and each change of one is an event."""

    _solver: Any = None
    _running = False
    _new_inputs: Transfer | None = None

    def open(
        self, name: str, parameters: Mapping[str, ParameterValue], stop_time: float | None
    ) -> None:
        super().open(name, parameters, None)  # CVODE looks past the end of a step

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        write, written = super().writer(variables, buffer), np.full(len(buffer), np.nan)

        def write_when_allowed() -> None:
            if not self._running:
                write()
            elif not np.array_equal(buffer, written):
                written[:] = buffer
                self._new_inputs = write

        return write_when_allowed

    def start(self) -> None:
        super().start()
        self._running = True
        with self._checked():
            self._settle()

    def step(self, time: float, length: float) -> None:
        end, resolution = time + length, 1e-12 * max(time + length, 1)
        with self._checked() as fmu:
            self._solver = self._solver or self._make_solver(time, length)
            if self._new_inputs:
                self._event(time)
            for _ in range(_MAX_EVENTS):
                stop = self._next_event if self._next_event < end - resolution else end
                crossed, time = (
                    self._integrate(time, stop) if stop - time > resolution else (False, stop)
                )
                fmu.setTime(time)
                step_event, terminate = fmu.completedIntegratorStep()
                if terminate:
                    raise Fault(TERMINATION_REQUEST)
                if crossed or step_event or self._next_event <= time + resolution:
                    self._event(time)
                if time >= end:
                    return
        raise Fault(f"it had {_MAX_EVENTS} events in one step")

    def _integrate(self, time: float, stop: float) -> tuple[bool, float]:
        try:
            crossed, _, reached = self._solver.step(time, stop)
        except (RuntimeError, TypeError):
            cause = self._solver.error_info[-1] if self._solver.error_info else "no reason given"
            raise self._solver.failure or Fault(f"CVODE gave up: {cause}") from None
        return crossed, reached

    def _event(self, time: float) -> None:
        self._fmu.enterEventMode()
        if write := self._new_inputs:
            self._new_inputs = None
            write()
        self._settle()
        self._solver.reset(time)

    def _settle(self) -> None:
        fmu = self._fmu
        update = fmu.newDiscreteStates if self._blueprint.version == 2 else fmu.updateDiscreteStates
        for _ in range(_MAX_EVENT_ITERATIONS):
            again, terminate, _, _, scheduled, when = update()
            if terminate:
                raise Fault(TERMINATION_REQUEST)
            if not again:
                self._next_event: float = when if scheduled else math.inf
                fmu.enterContinuousTimeMode()
                return
        raise Fault("its event iteration does not end")

    def _get_nominals(self, pointer: Any, count: int) -> None:
        """Some exporters give zeros, which would leave CVODE no tolerance."""
        nominals = np.ctypeslib.as_array(pointer, (count,))
        nominals[:] = 1
        self._fmu.getNominalsOfContinuousStates(pointer, count)
        nominals[~(nominals > 0)] = 1

    def _make_solver(self, time: float, length: float) -> Any:
        fmu, blueprint = self._fmu, self._blueprint
        return _Solver(
            nx=blueprint.states,
            nz=blueprint.event_indicators,
            get_x=fmu.getContinuousStates,
            set_x=fmu.setContinuousStates,
            get_dx=fmu.getDerivatives
            if blueprint.version == 2
            else fmu.getContinuousStateDerivatives,
            get_z=fmu.getEventIndicators,
            get_nominals=self._get_nominals,
            set_time=fmu.setTime,
            input=SimpleNamespace(apply=lambda _: None),
            startTime=time,
            maxStep=length,
            relativeTolerance=blueprint.tolerance or DEFAULT_TOLERANCE,
            maxNumSteps=1_000_000,
        )
