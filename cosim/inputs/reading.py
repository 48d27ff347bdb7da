"""The keys that say how to read a data file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cosim.inputs.dataset import Stamps


@dataclass(frozen=True)
class Reading:
    """How to read a file. `section` is the experiment's table that holds these keys.

    `cosim.experiment.data.ReadingKeys` says what each means. `read_dataset` applies them all, but
    for `timezone`, `max_gap`, `log` and `unit`, which are for whoever uses a column.
    """

    section: str
    date_order: str | None = None
    timezone: str | None = None
    max_gap: float = 3 * 3600.0
    sheet: str | None = None
    log: bool | None = None
    time_columns: Sequence[str] | None = None
    time_format: str | None = None
    end_column: str | None = None
    data_timezone: str | None = None
    stamps: Stamps | None = None
    unit: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    missing: Sequence[str | float] | None = None
    rows: Mapping[str, str | float | Sequence[str | float]] | None = None

    def key(self, name: str) -> str:
        """Returns a key's full name, for a message."""
        return f"{self.section}.{name}"
