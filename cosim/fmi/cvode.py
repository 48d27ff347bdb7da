"""CVODE as the solver of a Model Exchange FMU, one solver step at a time."""

import ctypes
import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from fmpy.fmi1 import FMICallException
from fmpy.sundials import CVodeSolver, cvode
from fmpy.sundials.libraries import sundials_core, sundials_cvode

from cosim.fmi.log import DISCARD
from cosim.fmi.model import Fault
from cosim.fmi.package import Blueprint

DEFAULT_TOLERANCE = 1e-8
_ONE_STEP, _REACHED_STOP_TIME = 2, 1  # CV_ONE_STEP and CV_TSTOP_RETURN, which FMPy lacks
_JUST_BELOW_ZERO = -1e-100
_set_stop_time = sundials_cvode["CVodeSetStopTime"]
_set_stop_time.argtypes = [ctypes.c_void_p, ctypes.c_double]


class SolverFailure(Exception):
    """CVODE cannot go on, though the FMU has reported no error."""


class Solver(CVodeSolver):  # type: ignore[misc]
    """Integrates an FMU that is in continuous-time mode at `time`, in seconds.

    CVODE's own clock counts from the last restart. The short steps that follow an event would
    otherwise be lost in the rounding of a large time.
    """

    def __init__(self, fmu: Any, blueprint: Blueprint, time: float) -> None:
        self._fmu, self._origin, self._stop = fmu, time, time
        self._failure: Exception | None = None
        self._derivatives = (ctypes.c_double * blueprint.states)()
        is_fmi2 = blueprint.version == 2
        super().__init__(
            nx=blueprint.states,
            nz=blueprint.event_indicators,
            get_x=fmu.getContinuousStates,
            set_x=fmu.setContinuousStates,
            get_dx=fmu.getDerivatives if is_fmi2 else fmu.getContinuousStateDerivatives,
            get_z=self._get_indicators,
            get_nominals=self._get_nominals,
            set_time=self._set_time,
            input=SimpleNamespace(apply=lambda _: None),
            startTime=0.0,
            relativeTolerance=blueprint.tolerance or DEFAULT_TOLERANCE,
        )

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

    def restart(self, time: float) -> None:
        """Starts anew after an event, from the FMU's states and their nominal values."""
        self._origin = time
        self.reset(0.0)
        cvode.CVodeSVtolerances(self.cvode_mem, self.reltol, self.abstol)

    def advance(self, stop: float, longest: float = math.inf) -> tuple[float, bool]:
        """Takes one step, and leaves the FMU evaluated at its end.

        Args:
            stop: The time past which the FMU is never evaluated, in seconds.
            longest: The limit on the step's length, in seconds.

        Returns:
            The time reached, and whether an event indicator changed its sign there.
        """
        self._stop = stop
        memory, span, elapsed = self.cvode_mem, stop - self._origin, ctypes.c_double()
        cvode.CVodeSetMaxStep(memory, longest)
        _set_stop_time(memory, span)
        outcome = cvode.CVode(memory, span, self.x, ctypes.byref(elapsed), _ONE_STEP)
        if outcome < 0:
            cause = self.error_info[-1] if self.error_info else "no reason given"
            raise self._failure or SolverFailure(cause)
        time = stop if outcome == _REACHED_STOP_TIME else min(self._origin + elapsed.value, stop)
        self._fmu.setTime(time)
        if not self.discrete:
            self.set_x(self.px, self.nx)
            # Some FMUs bring their variables up to date only when asked for the derivatives.
            self.get_dx(self._derivatives, self.nx)
        return time, outcome == cvode.CV_ROOT_RETURN

    def f(self, *arguments: Any) -> int:
        """Evaluates the derivatives for CVODE."""
        return self._guarded(super().f, arguments)

    def g(self, *arguments: Any) -> int:
        """Evaluates the event indicators for CVODE."""
        return self._guarded(super().g, arguments)

    def _guarded(self, callback: Callable[..., int], arguments: Any) -> int:
        """Keeps an exception for `advance` to raise, since none can pass through CVODE."""
        try:
            return callback(*arguments)
        except (FMICallException, Fault) as error:
            if isinstance(error, FMICallException) and error.status == DISCARD:
                return 1  # a discard asks for a smaller step
            self._failure = error
            return -1

    def _set_time(self, elapsed: float) -> None:
        self._fmu.setTime(min(self._origin + elapsed, self._stop))

    def _get_indicators(self, pointer: Any, count: int) -> None:
        """Gets the event indicators. FMI counts zero as negative, where CVODE would ignore it."""
        self._fmu.getEventIndicators(pointer, count)
        for index, value in enumerate(pointer[:count]):
            if value == 0:
                pointer[index] = _JUST_BELOW_ZERO

    def _get_nominals(self, pointer: Any, count: int) -> None:
        """Gets the states' nominal values, with 1 for a zero, which would leave no tolerance."""
        nominals = np.ctypeslib.as_array(pointer, (count,))
        nominals[:] = 1
        self._fmu.getNominalsOfContinuousStates(pointer, count)
        nominals[~(nominals > 0)] = 1
