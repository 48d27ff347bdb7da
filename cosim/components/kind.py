"""What a kind of component is given, and what it makes of a `[components]` table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cosim.components.factory import Factory
from cosim.components.source import Source
from cosim.experiment.components import ComponentTable
from cosim.fmi.model import Model, ParameterValue
from cosim.inputs.series import Origin
from cosim.master.clock import Clock


@dataclass(frozen=True)
class Site:
    """What the experiment says of the outdoors, for a model that reads the weather itself."""

    weather: Path | None
    timezone: str | None


@dataclass(frozen=True)
class Context:
    """What a kind may need beside the table."""

    key: str
    """The table's name in the file, for messages."""
    clock: Clock
    factory: Factory
    site: Site
    room: str = ""
    """What `{room}` stands for, in a table that is repeated."""


@dataclass(frozen=True)
class Loaded:
    """A table's model, and how that kind of model behaves unless the table says otherwise."""

    model: Model
    immediate: bool = False
    """Whether its outputs act from the start of their step."""
    on_the_clock: bool = False
    """Whether, in a building, its periods count from midnight rather than from the start."""
    parameters: Mapping[str, ParameterValue] = field(default_factory=dict)
    """Those that cosim sets, beside the table's."""
    source: Source | None = None
    """Its outputs at any time, by variable, if they are known ahead."""
    notes: Sequence[str] = ()
    """What the user should know. Each is shown after the component's name."""
    origins: Mapping[str, Origin] = field(default_factory=dict)
    """The files that it reads, under the names that the summary lists."""
    table: ComponentTable | None = None
    """What is left of the table to bind, if some of it is built into the model."""
