"""The PythonFMU slave that runs a controller inside its FMU."""

import json
import sys
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from cosim.controller import Declaration
from cosim.export.description import Variable, describe
from cosim.slave.adapter import Slave
from cosim.slave.spec import ControllerSpec

MANIFEST = "controller.json"


class PythonSlave(Fmi2Slave):  # type: ignore[misc]
    """No exception may leave a method: PythonFMU corrupts the interpreter when one does."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # The binary puts the resources on the import path for each instance, and leaves them.
        if sys.path[0] == self.resources and "logger" in kwargs:
            del sys.path[0]
        self._manifest = json.loads(Path(self.resources, MANIFEST).read_text(encoding="utf-8"))
        self.modelName = self._manifest["name"]
        spec = ControllerSpec(**self._manifest["spec"])
        if spec.file:
            spec = replace(spec, file=str(Path(self.resources, spec.file)))
        self._slave = Slave(spec, self._warn)
        self._healthy = True

    def _warn(self, message: str, status: Any = Fmi2Status.warning) -> None:
        self.log(message.replace("%", "%%"), status)  # the logger reads it as a format

    def _guarded(self, action: Callable[..., None], *arguments: Any) -> bool:
        try:
            if self._healthy:
                action(*arguments)
        except BaseException:
            self._healthy = False
            for line in traceback.format_exc(limit=-3).splitlines():
                self._warn(line, Fmi2Status.error)
        return self._healthy

    def exit_initialization_mode(self) -> None:
        self._guarded(self._slave.start)  # only a step can report a failure, so the first will

    def do_step(self, current_time: float, step_size: float) -> bool:
        return self._guarded(self._slave.step, current_time, step_size)

    def get_real(self, vrs: list[int]) -> list[float]:
        values = self._slave.values
        return [values.item(vr) if vr < len(values) else float("nan") for vr in vrs]

    def set_real(self, vrs: list[int], values: list[float]) -> None:
        self._guarded(self._slave.values.put, vrs, values)

    def to_xml(self, model_options: object = None) -> Element:
        variables = [_variable(name, declared) for name, declared in self._slave.variables.items()]
        summary = (type(self._slave.controller).__doc__ or "").strip().partition("\n")[0]
        return describe(self.modelName, self._manifest["guid"], summary or None, variables, {})


def _variable(name: str, declared: Declaration) -> Variable:
    return Variable(
        name=name,
        causality=declared.causality,
        variability="fixed" if declared.causality == "parameter" else "discrete",
        initial=None if declared.causality == "input" else "exact",
        start=declared.start,
        description=declared.description,
        unit=declared.unit,
        relative=declared.difference,
    )
