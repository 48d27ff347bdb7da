"""What a reader found in a data file, before anything is converted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.series import Array
from cosim.inputs.series import Inference as Inference

Times = NDArray[np.datetime64]
Stamps = Literal["instant", "start", "end"]
"""Whether a value is for its time stamp, or for the interval that starts or ends there."""


@dataclass(frozen=True)
class Site:
    """Where weather was recorded."""

    latitude: float
    """In degrees north."""
    longitude: float
    """In degrees east."""
    elevation: float | None = None
    """In m."""
    name: str | None = None


@dataclass(frozen=True)
class Column:
    """One column. Its cells are parsed only when they are asked for."""

    name: str
    numbers: Callable[[], Array]
    """Gives NaN where a value is missing, and 1 and 0 for words such as on and off."""
    texts: Callable[[], Sequence[str]] | None = None
    """The cells as written, for a column that may name rooms or sensors."""
    is_numeric: bool = True
    unit: str | None = None
    """As the file or its format states it, such as "degF" or "EUR/MWh"."""
    meaning: str | None = None
    """If the format says: a signal such as "outdoor.T" or "outdoor.ghi", "price" or "emissions"."""
    stamps: Stamps | None = None
    """If it differs from the file's, as that of the sun does in an EPW file."""
    is_flag: bool = False
    """Whether it holds words such as on and off, so that it is no temperature or price."""
    units: Callable[[], Sequence[str]] | None = None
    """Gives each row's unit, where they differ."""
    notes: Callable[[], list[str]] = list
    """Gives what whoever uses its numbers should be told."""


@dataclass(frozen=True)
class Dataset:
    """The rows of a data file, in the file's order."""

    path: Path
    format: str
    times: Times
    """In UTC if `zone` is set, and otherwise as written."""
    lines: NDArray[np.int64]
    columns: list[Column]
    zone: tzinfo | None = None
    """The clock that the file is written in, if it states one."""
    written: Times | None = None
    """The times as written, where `zone` is set."""
    ends: Times | None = None
    """Where each row states its own end, as bookings and market intervals do."""
    stamps: Stamps | None = None
    """None if the file does not say."""
    site: Site | None = None
    is_typical_year: bool = False
    """Whether the rows belong to no particular year."""
    inferences: list[Inference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    elapsed: Array | None = None
    """The seconds that a table without dates counts. Its `times` are then empty."""
