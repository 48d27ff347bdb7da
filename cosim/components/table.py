"""The kind `table`: a data file whose columns are the outputs."""

import math
from dataclasses import replace

from cosim import units
from cosim.components.clocks import start_time
from cosim.components.kind import Context, Loaded
from cosim.components.source import Source, reading_of
from cosim.experiment.components import ComponentTable
from cosim.inputs.reading import Reading
from cosim.inputs.series import Window
from cosim.inputs.signal_table import read_signal_table


def load(table: ComponentTable, context: Context) -> Loaded:
    """Reads the table for the length of the run."""
    assert table.table is not None
    name, clock = context.key.removeprefix("components."), context.clock
    hold = table.interpolation == "hold"
    data = read_signal_table(
        table.table,
        Window(clock.start, clock.duration, 0),
        reading_of(Reading, context.key, table),
        hold,
        clock.warm_up,
        start_time(table, clock),
    )
    origin = replace(data.origin, notes=[f"{name}: {note}" for note in data.origin.notes])
    source = Source(
        name,
        {column: units.parse(unit) if unit else None for column, unit in data.units.items()},
        data.at,
        {f"table {name}": origin},
        known_from=max(column.times[0] for column in data.columns),
        known_until=math.inf if hold else min(column.times[-1] for column in data.columns),
        held_at=None if hold else replace(data, hold=True).at,
    )
    return Loaded(source.component().model, immediate=True, source=source)
