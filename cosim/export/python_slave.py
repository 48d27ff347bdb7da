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

from cosim.slave.adapter import RUN_START, Slave, explain
from cosim.slave.spec import ControllerSpec

MANIFEST = "controller.json"
ORIGIN = "origin.json"
"""In an unpacked FMU's resources, it names a file to load in place of the packed one."""
DESCRIPTION = "modelDescription.xml"


class PythonSlave(Fmi2Slave):  # type: ignore[misc]
    """The object that PythonFMU's binary calls. FMUs that were built earlier import it too.

    No exception may leave a method: PythonFMU corrupts the interpreter when one does. A failure
    is logged as an error, and the next step is refused.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._healthy = True
        self._file: str | None = None
        self._slave: Slave | None = None
        self._names: list[str] = []
        self._values, self._texts = np.empty(0), dict[str, str]()
        if "logger" in kwargs:  # the binary made it, and not the builder
            # The binary puts the resources on the import path for each instance, and leaves them.
            with suppress(ValueError):
                sys.path.remove(self.resources)
            sys.path_importer_cache.pop(self.resources, None)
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
        slave.require_interface(_described_interface(resources.parent / DESCRIPTION))
        self._slave, self._names = slave, list(slave.variables)
        self._values, self._texts = slave.values, slave.texts

    def _warn(self, message: object, status: Any = Fmi2Status.warning) -> None:
        text = str(message).encode(errors="replace").decode()  # the binary needs valid UTF-8
        self.log(text.replace("%", "%%"), status)  # the logger reads it as a format

    def _attempt(self, action: Callable[..., None], *arguments: Any) -> None:
        try:
            action(*arguments)
        except BaseException as error:
            self._healthy = False
            for line in explain(error, self._file):
                self._warn(line, Fmi2Status.error)

    def _guarded(self, action: Callable[..., None], *arguments: Any) -> bool:
        if self._healthy:
            self._attempt(action, *arguments)
        return self._healthy

    def exit_initialization_mode(self) -> None:
        """Starts the controller."""
        if self._slave:
            self._guarded(self._slave.start)

    def do_step(self, current_time: float, step_size: float) -> bool:
        """Steps the controller, and returns whether it is still sound."""
        if self._slave and self._healthy:
            self._attempt(self._slave.step, current_time, step_size)
        return self._healthy

    def terminate(self) -> None:
        """Finishes the controller, even after a failure."""
        if self._slave:
            self._attempt(self._slave.finish)

    def get_real(self, vrs: list[int]) -> list[float]:
        """Returns the numbers with these value references, and NaN for an unknown one."""
        values = self._values
        return [values.item(vr) if 0 <= vr < len(values) else float("nan") for vr in vrs]

    def set_real(self, vrs: list[int], values: list[float]) -> None:
        """Sets the numbers with these value references."""
        self._guarded(self._values.put, vrs, values)

    def get_string(self, vrs: list[int]) -> list[str]:
        """Returns the texts with these value references, and "" for an unknown one."""
        names = dict(enumerate(self._names))
        return [self._texts.get(names.get(vr, ""), "") for vr in vrs]

    def set_string(self, vrs: list[int], values: list[str]) -> None:
        """Sets the text parameters with these value references."""
        self._guarded(self._set_texts, vrs, values)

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

    get_integer = get_boolean = _get_other_type
    set_integer = set_boolean = _set_other_type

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
