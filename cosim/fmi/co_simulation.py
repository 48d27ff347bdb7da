"""An instance of a Co-Simulation FMU."""

from contextlib import suppress
from ctypes import byref, c_bool, c_double, c_int, c_void_p

from fmpy.fmi2 import fmi2Terminated

from cosim.fmi.instance import Instance
from cosim.fmi.model import DISCARD, TERMINATION_REQUEST, Fault
from cosim.fmi.transfers import raw_function


class Fmi2CoSimulation(Instance):
    def start(self) -> None:
        super().start()
        self._do_step, self._handle = (
            raw_function(self._fmu, "fmi2DoStep"),
            c_void_p(self._fmu.component),
        )

    def step(self, time: float, length: float) -> None:
        if status := self._do_step(self._handle, c_double(time), c_double(length), 1):
            if status == DISCARD and self._wants_to_terminate():
                raise Fault(f"{TERMINATION_REQUEST} (fmi2DoStep returned the status discard)")
            self._check(status, "fmi2DoStep")

    def _wants_to_terminate(self) -> bool:
        wanted = c_int()
        with suppress(Fault):
            raw_function(self._fmu, "fmi2GetBooleanStatus")(
                self._handle, fmi2Terminated, byref(wanted)
            )
        return bool(wanted.value)


class Fmi3CoSimulation(Instance):
    def start(self) -> None:
        super().start()
        self._do_step, self._handle = (
            raw_function(self._fmu, "fmi3DoStep"),
            c_void_p(self._fmu.component),
        )
        self._terminate, self._early = c_bool(), c_bool()
        self._rest = (
            c_bool(True),
            byref(c_bool()),
            byref(self._terminate),
            byref(self._early),
            byref(c_double()),
        )

    def step(self, time: float, length: float) -> None:
        status = self._do_step(self._handle, c_double(time), c_double(length), *self._rest)
        if self._terminate.value and status <= DISCARD:
            raise Fault(TERMINATION_REQUEST)
        if status:
            self._check(status, "fmi3DoStep")
        if self._early.value:
            raise Fault("it returned early from a step, which it was not allowed to")
