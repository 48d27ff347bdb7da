"""The PythonFMU slave that runs a controller inside its FMU."""

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from pythonfmu import Fmi2Slave
from pythonfmu.enums import Fmi2Status

from cosim.export import pythonfmu_binary as binary
from cosim.slave.adapter import RUN_START, Slave, explain
from cosim.slave.spec import ControllerSpec

MANIFEST = "controller.json"
ORIGIN = "origin.json"
"""In an unpacked FMU's resources, it names a file to load in place of the packed one."""
DESCRIPTION = "modelDescription.xml"
_OWN_MASTER = "cosim.fmi."


class PythonSlave(Fmi2Slave):  # type: ignore[misc]
    """The object that PythonFMU's binary calls. FMUs that were built earlier import it too.

    A failure is logged as an error, and the FMI call then returns the status fatal. Only
    `_end_call` may raise for that: any other exception makes the binary corrupt the interpreter.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._healthy = True
        self._returned_fatal = False
        self._logger: int = kwargs.get("logger", 0)
        # They wait here, since the binary crashes if it is freed with any in its own queue.
        self._messages: list[tuple[str, Any]] = []
        self._file: str | None = None
        self._slave: Slave | None = None
        self._names: list[str] = []
        self._values, self._texts = np.empty(0), dict[str, str]()
        if "logger" in kwargs:  # the binary made it, and not the builder
            # The binary puts the resources on the import path for each instance, and leaves them.
            with suppress(ValueError):
                sys.path.remove(self.resources)
            sys.path_importer_cache.pop(self.resources, None)
            caller = binary.calling_module()
            if caller and not caller.startswith(_OWN_MASTER):
                binary.release_interpreter_state(Path(self.resources).parent)
            self._guarded(self._load)
        else:
            self.modelName = self.to_xml().get("modelName")

    def _load(self) -> None:
        resources = Path(self.resources)
        spec = ControllerSpec(**json.loads((resources / MANIFEST).read_bytes())["spec"])
        if (resources / ORIGIN).exists():
            self._file = json.loads((resources / ORIGIN).read_bytes())
        elif spec.file:
            self._file = str(resources / spec.file)
        slave = Slave(replace(spec, file=self._file), self._warn)
        # FMPy unpacks only the copy in the resources, which FMUs that were built earlier lack.
        for description in (resources / DESCRIPTION, resources.parent / DESCRIPTION):
            if description.exists():
                slave.require_interface(_described_interface(description))
                break
        self._slave, self._names = slave, list(slave.variables)
        self._values, self._texts = slave.values, slave.texts

    def _warn(self, message: object, status: Any = Fmi2Status.warning) -> None:
        self._messages.append((binary.as_log_text(message), status))

    def _end_call(self, may_fail: bool = True) -> None:
        """Hands the messages to the binary, and fails the FMI call if the controller has failed."""
        if self._healthy and not self._messages:
            return
        binary.switch_logging_on(self._logger)
        # cosim's master takes a refused step as a failure. Fatal would forbid it a reset.
        if may_fail and not self._healthy and not binary.calling_module().startswith(_OWN_MASTER):
            if self._slave:
                self._attempt(self._slave.finish)  # no call follows the status fatal
            lines = [text for text, _ in self._messages] or ["The controller has failed."]
            self._messages.clear()
            self._returned_fatal = True
            binary.return_fatal(self, "\n".join(lines))
        for text, status in self._messages:
            self.log(text, status)
        self._messages.clear()

    def _attempt(self, action: Callable[..., None], *arguments: Any) -> None:
        try:
            action(*arguments)
        except BaseException as error:
            self._healthy = False
            for line in explain(error, self._file):
                self._warn(line, Fmi2Status.error)

    def _guarded(self, action: Callable[..., None], *arguments: Any) -> None:
        if self._healthy:
            self._attempt(action, *arguments)

    def enter_initialization_mode(self) -> None:
        """Reports a failure of the controller's constructor."""
        self._end_call()

    def exit_initialization_mode(self) -> None:
        """Starts the controller."""
        if self._slave:
            self._guarded(self._slave.start)
        self._end_call()

    def do_step(self, current_time: float, step_size: float) -> bool:
        """Steps the controller, and returns whether the importer may go on."""
        if self._slave and self._healthy:
            self._attempt(self._slave.step, current_time, step_size)
            # PyFMI's simulate takes a fatal step for an early end, but raises on a fatal read.
            if not self._healthy and binary.calling_module() == "pyfmi.fmi_algorithm_drivers":
                self._end_call(may_fail=False)
                return True
        self._end_call()
        return self._healthy

    def terminate(self) -> None:
        """Finishes the controller, even after a failure."""
        if self._slave:
            self._attempt(self._slave.finish)
        self._end_call(may_fail=not self._returned_fatal)

    def get_real(self, vrs: list[int]) -> list[float]:
        """Returns the numbers with these value references, and NaN for an unknown one."""
        self._end_call()
        values = self._values
        return [values.item(vr) if 0 <= vr < len(values) else float("nan") for vr in vrs]

    def set_real(self, vrs: list[int], values: list[float]) -> None:
        """Sets the numbers with these value references."""
        self._guarded(self._values.put, vrs, values)
        self._end_call()

    def get_string(self, vrs: list[int]) -> list[str]:
        """Returns the texts with these value references, and "" for an unknown one."""
        self._end_call()
        names = dict(enumerate(self._names))
        texts = (self._texts.get(names.get(vr, ""), "") for vr in vrs)
        return [text.encode(errors="replace").decode() for text in texts]

    def set_string(self, vrs: list[int], values: list[str]) -> None:
        """Sets the text parameters with these value references."""
        self._guarded(self._set_texts, vrs, values)
        self._end_call()

    def _set_texts(self, references: list[int], texts: list[str]) -> None:
        for reference, text in zip(references, texts, strict=True):
            if self._names[reference] not in self._texts:
                raise TypeError(f"{self._names[reference]} is not a text parameter")
            self._texts[self._names[reference]] = text

    def _get_other_type(self, vrs: list[int]) -> list[int]:
        self._set_other_type(vrs, [])
        return [0] * len(vrs)

    def _set_other_type(self, vrs: list[int], _values: list[int]) -> None:
        if vrs:
            self._healthy = False
            self._warn("A controller has only Real and String variables.", Fmi2Status.error)
        self._end_call()

    get_integer = get_boolean = _get_other_type
    set_integer = set_boolean = _set_other_type

    def _get_fmu_state(self) -> None:
        self._healthy = False
        self._warn("A controller's state cannot be saved.", Fmi2Status.error)
        self._end_call()

    def to_xml(self, model_options: object = None) -> ElementTree.Element:
        """Returns the model description that the exporter has prepared. The builder calls it."""
        return ElementTree.parse(Path(self.resources, DESCRIPTION)).getroot()


def _described_interface(description: Path) -> list[tuple[str, str, str, str | None, bool]]:
    """Returns the FMU's variables in the form of `Slave.interface`."""
    return [
        (
            variable.attrib["name"],
            variable.attrib["causality"],
            variable[0].tag,
            variable[0].get("unit"),
            "relativeQuantity" in variable[0].attrib,
        )
        for variable in ElementTree.parse(description).iter("ScalarVariable")
        if variable.get("name") != RUN_START
    ]
