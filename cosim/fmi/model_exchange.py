"""An instance of a Model Exchange FMU, integrated by CVODE."""

import ctypes
import math
from collections.abc import Callable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from fmpy.fmi1 import FMICallException
from fmpy.sundials import CVodeSolver
from fmpy.sundials.libraries import sundials_core

from cosim.fmi.instance import Instance
from cosim.fmi.model import DISCARD, TERMINATION_REQUEST, Array, ParameterValue, Transfer

DEFAULT_TOLERANCE = 1e-8
_MAX_EVENTS = 100_000
_MAX_EVENT_ITERATIONS = 1000


class _Solver(CVodeSolver):  # type: ignore[misc]
    """FMPy's CVODE. An exception cannot pass through its callbacks, so it is kept in `failure`."""

    failure: FMICallException | None = None

    def __del__(self) -> None:
        """Frees what FMPy allocates besides the integrator, and would leave."""
        if not hasattr(self, "LS"):  # the FMU failed during the construction
            return
        super().__del__()
        sundials_core["SUNLinSolFree"](ctypes.cast(self.LS, ctypes.c_void_p))
        sundials_core["SUNMatDestroy"](ctypes.cast(self.A, ctypes.c_void_p))
        for vector in (self.x, self.abstol):
            sundials_core["N_VDestroy"](ctypes.cast(vector, ctypes.c_void_p))
        sundials_core["SUNContext_Free"](ctypes.byref(self.sunctx))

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
    """A Model Exchange FMU in this process. Inputs hold through a step; a change is an event."""

    _solver: Any = None
    _running = False
    _new_inputs: Transfer | None = None

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float | None,
        start_time: float = 0.0,
    ) -> None:
        """Instantiates the FMU, sets the parameters and enters initialisation."""
        super().open(name, parameters, None, start_time)  # CVODE looks past the end of a step

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that sets these inputs. After `start`, they wait for an event."""
        write, written = super().writer(variables, buffer), np.full(len(buffer), np.nan)

        def write_when_allowed() -> None:
            if not self._running:
                write()
            elif not np.array_equal(buffer, written):
                written[:] = buffer
                self._new_inputs = write

        return write_when_allowed

    def start(self) -> None:
        """Leaves initialisation, and handles the events at time 0."""
        super().start()
        self._running = True
        with self._checked():
            self._iterate_events()

    def step(self, time: float, length: float) -> None:
        """Integrates from `time` by `length`, both in seconds, and handles events on the way."""
        end, resolution = time + length, 1e-12 * max(time + length, 1)
        with self._checked() as fmu:
            self._solver = self._solver or self._make_solver(time, length)
            if self._new_inputs:
                self._handle_event(time)
            for _ in range(_MAX_EVENTS):
                stop = self._next_event if self._next_event < end - resolution else end
                if stop - time > resolution:
                    crossed, time = self._integrate(time, stop)
                else:
                    crossed, time = False, stop
                fmu.setTime(time)
                step_event, terminate = fmu.completedIntegratorStep()
                if terminate:
                    raise self._failure(TERMINATION_REQUEST)
                if crossed or step_event or self._next_event <= time + resolution:
                    self._handle_event(time)
                if time >= end:
                    return
        raise self._failure(f"it had {_MAX_EVENTS} events in one step")

    def close(self) -> None:
        """Frees the instance and its solver."""
        self._solver, self._running, self._new_inputs = None, False, None
        super().close()

    def _integrate(self, time: float, stop: float) -> tuple[bool, float]:
        """Returns whether an event indicator crossed zero before `stop`, and the time reached."""
        try:
            crossed, _, reached = self._solver.step(time, stop)
        except (RuntimeError, TypeError):
            cause = self._solver.error_info[-1] if self._solver.error_info else "no reason given"
            raise self._solver.failure or self._failure(f"CVODE gave up: {cause}") from None
        return crossed, reached

    def _handle_event(self, time: float) -> None:
        self._fmu.enterEventMode()
        if write := self._new_inputs:
            self._new_inputs = None
            write()
        self._iterate_events()
        self._solver.reset(time)

    def _iterate_events(self) -> None:
        """Updates the discrete states until they settle, and enters continuous-time mode."""
        fmu = self._fmu
        update = fmu.newDiscreteStates if self._blueprint.version == 2 else fmu.updateDiscreteStates
        for _ in range(_MAX_EVENT_ITERATIONS):
            again, terminate, _, _, scheduled, when = update()
            if terminate:
                raise self._failure(TERMINATION_REQUEST)
            if not again:
                self._next_event: float = when if scheduled else math.inf
                fmu.enterContinuousTimeMode()
                return
        raise self._failure("its event iteration does not end")

    def _get_nominals(self, pointer: Any, count: int) -> None:
        """Gets the states' nominal values, with 1 for a zero, which would leave no tolerance."""
        nominals = np.ctypeslib.as_array(pointer, (count,))
        nominals[:] = 1
        self._fmu.getNominalsOfContinuousStates(pointer, count)
        nominals[~(nominals > 0)] = 1

    def _make_solver(self, time: float, length: float) -> Any:
        fmu, blueprint = self._fmu, self._blueprint
        is_fmi2 = blueprint.version == 2
        return _Solver(
            nx=blueprint.states,
            nz=blueprint.event_indicators,
            get_x=fmu.getContinuousStates,
            set_x=fmu.setContinuousStates,
            get_dx=fmu.getDerivatives if is_fmi2 else fmu.getContinuousStateDerivatives,
            get_z=fmu.getEventIndicators,
            get_nominals=self._get_nominals,
            set_time=fmu.setTime,
            input=SimpleNamespace(apply=lambda _: None),
            startTime=time,
            maxStep=length,
            relativeTolerance=blueprint.tolerance or DEFAULT_TOLERANCE,
            maxNumSteps=1_000_000,
        )
