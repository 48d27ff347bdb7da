"""An FMU file, unpacked and described."""

import re
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import fmpy

from cosim.errors import InputError, listing
from cosim.fmi.archive import unpack
from cosim.fmi.model import Port
from cosim.fmi.plain_path import plain_path
from cosim.fmi.variables import NOT_NUMBERS, Element, read_elements, restore_attributes

KINDS = {"co-simulation": "coSimulation", "model-exchange": "modelExchange"}


@dataclass(frozen=True)
class Blueprint:
    """All that it takes to make an instance, in this process or another."""

    file: Path
    folder: Path
    library: Path
    version: int
    kind: str
    identifier: str
    token: str
    elements: Mapping[str, Element]
    states: int
    event_indicators: int
    exported_by_cosim: bool
    tolerance: float | None = None
    log_categories: tuple[str, ...] = ()
    logs_everything: bool = False
    """Whether debug logging is on. Otherwise the FMU is asked only for warnings and errors."""

    def ports(self) -> tuple[list[Port], list[Port], list[Port], list[Port]]:
        """Returns the inputs, outputs, parameters, and other variables that can be read."""
        numbers = [e for e in self.elements.values() if e.port.type not in NOT_NUMBERS]
        return (
            [e.port for e in numbers if e.causality == "input"],
            [e.port for e in numbers if e.causality == "output"],
            [
                e.port
                for e in self.elements.values()
                if e.settable
                and e.port.type not in ("Binary", "Clock")
                and (e.causality != "input" or e.port.type == "String")
            ],
            [e.port for e in numbers if e.causality in ("local", "calculatedParameter")],
        )


class Package:
    """An FMU unpacked into a temporary folder, which lasts until its `with` block ends.

    Any number of instances can share one package.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._temporary = ExitStack()
        try:
            folder = tempfile.TemporaryDirectory(prefix="cosim-", ignore_cleanup_errors=True)
            unpacked = Path(self._temporary.enter_context(folder)).absolute()
            unpack(path, unpacked)
            self.folder = plain_path(unpacked, self._temporary)
            self.description = self._describe()
        except BaseException:
            self._temporary.close()
            raise
        self.version = int(self.description.fmiVersion[0])
        self.kinds = [kind for kind, name in KINDS.items() if getattr(self.description, name)]
        self._elements: dict[str, dict[str, Element]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._temporary.close()

    def _describe(self) -> Any:
        try:
            description = fmpy.read_model_description(self.folder, validate=False)
            restore_attributes(description, self.folder / "modelDescription.xml")
        except Exception as error:  # FMPy raises every kind
            raise InputError(
                f"{self.path}: its modelDescription.xml cannot be read: {error}"
            ) from None
        if description.fmiVersion[0] not in "23":
            raise InputError(
                f"{self.path} is FMI {description.fmiVersion}. Export it as FMI 2.0 or 3.0."
            )
        return description

    def elements(self, parameters: Mapping[str, Any] | None = None) -> dict[str, Element]:
        """Returns the scalar variables, with arrays sized by any structural `parameters`."""
        structural = (
            v.name for v in self.description.modelVariables if v.causality == "structuralParameter"
        )
        sizes = {name: parameters[name] for name in structural if parameters and name in parameters}
        if repr(sizes) not in self._elements:
            try:
                self._elements[repr(sizes)] = read_elements(self.description, sizes)
            except (ValueError, TypeError) as error:
                raise InputError(f"{self.path}: its variables cannot be read: {error}.") from None
        return self._elements[repr(sizes)]

    @property
    def platforms(self) -> list[str]:
        """The platforms for which the FMU has a binary."""
        binaries = self.folder.glob("binaries/*/*")
        return sorted(
            {path.parent.name for path in binaries if path.suffix in (".so", ".dll", ".dylib")}
        )

    @property
    def own_platform(self) -> str:
        """This machine's platform, as the FMU's version of FMI names it."""
        return str(fmpy.platform if self.version == 2 else fmpy.platform_tuple)

    def interface(self, kind: str | None = None) -> tuple[str, Any]:
        """Returns the kind to use, by default Co-Simulation, and its capabilities."""
        if not self.kinds or (kind and kind not in self.kinds):
            offered = (
                f"It offers {listing(self.kinds)}." if self.kinds else "Export it as one of those."
            )
            raise InputError(
                f"{self.path} has no {kind or ' or '.join(KINDS)} interface. {offered}"
            )
        kind = kind or self.kinds[0]
        return kind, getattr(self.description, KINDS[kind])

    def blueprint(
        self,
        kind: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        tolerance: float | None = None,
        debug_logging: bool = False,
    ) -> Blueprint:
        """Returns the blueprint for instances of one kind, with arrays sized by `parameters`."""
        kind, capabilities = self.interface(kind)
        identifier = capabilities.modelIdentifier or ""
        if not re.fullmatch(r"\w[\w.\- ]*", identifier):
            raise InputError(f"{self.path}: {identifier!r} is not a valid model identifier.")
        elements, description = self.elements(parameters), self.description

        def scalars(unknowns: Any) -> int:
            sizes = {element.reference: len(element.starts) for element in elements.values()}
            return sum(sizes.get(unknown.variable.valueReference, 0) for unknown in unknowns)

        if self.version == 3:
            states, indicators = (
                scalars(description.derivatives),
                scalars(description.eventIndicators),
            )
        else:
            states = description.numberOfContinuousStates
            indicators = description.numberOfEventIndicators
        binaries = self.folder / "binaries" / self.own_platform
        is_pythonfmu = (self.folder / "resources" / "slavemodule.txt").is_file()
        return Blueprint(
            file=self.path,
            folder=self.folder,
            library=binaries / (identifier + fmpy.sharedLibraryExtension),
            version=self.version,
            kind=kind,
            identifier=identifier,
            token=description.guid,
            elements=elements,
            states=states,
            event_indicators=indicators,
            exported_by_cosim=bool(re.match(r"cosim \d", description.generationTool or "")),
            tolerance=tolerance,
            log_categories=tuple(category.name for category in description.logCategories),
            # PythonFMU logs an exception under no category, so any choice of them would hide it.
            logs_everything=debug_logging or is_pythonfmu,
        )
