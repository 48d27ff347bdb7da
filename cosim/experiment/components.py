"""The table that adds a user's own component."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from cosim.experiment.data import ReadingKeys
from cosim.experiment.path_parameters import with_absolute_path
from cosim.experiment.values import (
    ClassInFile,
    Compiler,
    Duration,
    File,
    FileOrFolder,
    Name,
    flattened,
)

KINDS = ("fmu", "modelica", "controller", "table", "energyplus")
"""The keys that say what a component is. Each names a file."""

ByVariable = Annotated[dict[str, Any], BeforeValidator(flattened)]
TextByVariable = Annotated[dict[str, str], BeforeValidator(flattened)]


def _start_time(value: Any) -> Any:
    is_seconds = isinstance(value, int | float) and not isinstance(value, bool)
    if value != "year" and not (is_seconds and abs(value) < 1e11):
        raise ValueError('should be "year" or a number of seconds')
    return value


def _isolate(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    try:
        return validate(value)
    except ValueError:
        raise ValueError('should be true, false or "alone"') from None


class ComponentTable(ReadingKeys):
    """One of the user's components, and how it is bound to signals."""

    fmu: File | None = None
    """An FMU of FMI 2.0 or 3.0. Give it or one of the next four keys."""
    modelica: ClassInFile | None = None
    """A model to export: `Room.mo`, or `Library:Library.Room` for a class of a package folder."""
    controller: ClassInFile | None = None
    """A `cosim.Controller` to export: `file.py`, or `file.py:Class`."""
    table: File | None = None
    """A table whose columns are the outputs. Its times are dates, or count from the start."""
    energyplus: File | None = None
    """An EnergyPlus model, as IDF or epJSON. It runs on the run's dates and `weather.file`."""
    compiler: Compiler = "auto"
    """What builds a `modelica` model. `auto` follows `run.compiler`."""
    libraries: list[FileOrFolder] = Field(default_factory=list)
    """Folders of the Modelica libraries that a `modelica` model uses. MODELICAPATH counts too."""
    rooms: list[Name] | None = None
    """Repeats the component for each of these rooms, with its name in place of `{room}`."""
    parameters: ByVariable = Field(default_factory=dict)
    """Values of parameters and start values, in the FMU's own units."""
    inputs: ByVariable = Field(default_factory=dict)
    """For each input, a signal, a constant or arithmetic of signals. An array takes a list, or
    an array's name."""
    outputs: TextByVariable = Field(default_factory=dict)
    """For each output, the signal that it takes over."""
    units: TextByVariable = Field(default_factory=dict)
    """Units of variables, which overrule declared ones. `"K difference"` takes no offset."""
    period: Duration | None = None
    """Its own step, a whole multiple of `run.step`. For `energyplus`, by default the file's."""
    start_time: Annotated[float | Literal["year"], BeforeValidator(_start_time)] | None = None
    """What its clock shows at `run.start`: seconds, or `"year"` for those since 1 January. By
    default 0."""
    immediate: bool | None = None
    """Whether its outputs act from the start of their step, as commands do. By default true for a
    `controller`, and for an FMU that takes over nothing but commands."""
    kind: Literal["co-simulation", "model-exchange"] | None = None
    """Which of the FMU's interfaces to use. By default Co-Simulation, if it has that."""
    tolerance: Annotated[float, Field(gt=0, lt=1)] | None = None
    """Relative tolerance. By default the FMU's own, and 1e-8 for Model Exchange."""
    backend: Literal["fmpy", "pyfmi"] = "fmpy"
    """The library that calls the FMU."""
    isolate: Annotated[bool | Literal["alone"], WrapValidator(_isolate)] | None = None
    """Whether it runs in a child process. By default true for an `fmu`. With `"alone"`, no other
    FMU [shares that process](components.md#processes)."""
    timeout: Duration = 60.0
    """How long an isolated FMU or EnergyPlus may take over one step, by the wall clock."""
    debug_logging: bool = False
    """Whether the FMU is asked for all its messages, and not only for warnings and errors."""
    interpolation: Literal["linear", "hold"] = "linear"
    """Between the rows of a `table`. What feeds a discrete input or signal is always held."""

    @property
    def component_kind(self) -> str:
        """Which of `KINDS` the table has."""
        return next(kind for kind in KINDS if getattr(self, kind) is not None)

    @model_validator(mode="after")
    def _fix_paths_in_parameters(self, info: ValidationInfo) -> Self:
        if self.fmu or self.modelica:
            folder = (info.context or {}).get("folder", Path())
            for name, value in self.parameters.items():
                self.parameters[name] = with_absolute_path(name, value, folder)
        return self

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in KINDS) != 1:
            raise ValueError(f"should have exactly one of the keys {', '.join(KINDS)}")
        texts = [*self.outputs.values(), *map(str, self.inputs.values())]
        if self.rooms is None and any("{room}" in text for text in texts):
            raise ValueError("uses {room}, so it needs a list of `rooms`")
        return self
