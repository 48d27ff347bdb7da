"""Instances of Co-Simulation FMUs, which bring their own solver."""

from contextlib import suppress
from ctypes import byref, c_bool, c_double, c_int, c_void_p

from fmpy.fmi2 import fmi2Terminated, fmi2True

from cosim.fmi.instance import Instance
from cosim.fmi.log import DISCARD
from cosim.fmi.model import TERMINATION_REQUEST, Fault
from cosim.fmi.transfers import raw_function


class Fmi2CoSimulation(Instance):
    """An FMI 2.0 Co-Simulation FMU in this process."""

    def start(self) -> None:
        """Leaves initialisation."""
        super().start()
        self._do_step = raw_function(self._fmu, "fmi2DoStep")
        self._handle = c_void_p(self._fmu.component)

    def step(self, time: float, length: float) -> None:
        """Advances from `time` by `length`, both in seconds."""
        if status := self._do_step(self._handle, c_double(time), c_double(length), fmi2True):
            if status == DISCARD and self._wants_to_terminate():
                raise self._failure(
                    f"{TERMINATION_REQUEST} (fmi2DoStep returned the status discard)"
                )
            self._check(status, "fmi2DoStep")

    def _wants_to_terminate(self) -> bool:
        wanted = c_int()
        with suppress(Fault):  # the binary may lack the function
            get_status = raw_function(self._fmu, "fmi2GetBooleanStatus")
            get_status(self._handle, fmi2Terminated, byref(wanted))
        return bool(wanted.value)


class Fmi3CoSimulation(Instance):
    """An FMI 3.0 Co-Simulation FMU in this process, without event mode or early return."""

    def start(self) -> None:
        """Leaves initialisation."""
        super().start()
        self._do_step = raw_function(self._fmu, "fmi3DoStep")
        self._handle = c_void_p(self._fmu.component)
        self._wants_to_terminate, self._returned_early = c_bool(), c_bool()
        self._other_arguments = (
            c_bool(True),  # noSetFMUStatePriorToCurrentPoint
            byref(c_bool()),  # eventHandlingNeeded
            byref(self._wants_to_terminate),
            byref(self._returned_early),
            byref(c_double()),  # lastSuccessfulTime
        )

    def step(self, time: float, length: float) -> None:
        """Advances from `time` by `length`, both in seconds."""
        status = self._do_step(
            self._handle, c_double(time), c_double(length), *self._other_arguments
        )
        if self._wants_to_terminate.value and status <= DISCARD:
            raise self._failure(TERMINATION_REQUEST)
        if status:
            self._check(status, "fmi3DoStep")
        if self._returned_early.value:
            raise self._failure("it returned early from a step, which it was not allowed to")
