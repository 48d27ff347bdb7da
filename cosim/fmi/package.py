"""An FMU file, unpacked and described."""

import tempfile
from pathlib import Path
from typing import Any, Self

import fmpy

from cosim.fmi.model import Port
from cosim.units import BASES, Unit


class Package:
    """Any number of instances can share one package."""

    def __init__(self, path: Path) -> None:
        self.path = path
        # Some FMUs cannot decode their resource URI, so the folder's name stays plain.
        self._temporary = tempfile.TemporaryDirectory(prefix="cosim-", ignore_cleanup_errors=True)
        self.folder = Path(fmpy.extract(path, self._temporary.name))
        self.description = fmpy.read_model_description(self.folder, validate=False)
        self.variables = {variable.name: variable for variable in self.description.modelVariables}
        self._units = {unit.name: unit.baseUnit for unit in self.description.unitDefinitions}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._temporary.cleanup()

    def ports(self, causality: str) -> list[Port]:
        return [
            Port(v.name, self._unit(v), v.start, v.description)
            for v in self.variables.values()
            if v.causality == causality
        ]

    def _unit(self, variable: Any) -> Unit | None:
        if not variable.unit:
            return None
        base, relative = self._units[variable.unit], bool(variable.relativeQuantity)
        if base is None:
            return Unit(variable.unit, None, relative=relative)
        exponents = tuple(getattr(base, name) for name in BASES)
        return Unit(variable.unit, exponents, base.factor, base.offset, relative)
