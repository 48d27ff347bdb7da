"""The kind `modelica`: a model that is exported as an FMU."""

from dataclasses import replace

from cosim.components import clocks, fmu
from cosim.components.kind import Context, Loaded
from cosim.experiment.components import ComponentTable
from cosim.experiment.values import split_class
from cosim.export.modelica_fmu import user_model


def load(table: ComponentTable, context: Context) -> Loaded:
    """Exports the model, or finds it in the cache."""
    assert table.modelica is not None
    source = user_model(*split_class(table.modelica))
    factory, name = context.factory, source.name.rpartition(".")[2]
    if factory.standalone and table.parameters:
        starts = fmu.start_values(factory.unlisted_model(source, name), table, context)
        source = replace(source, starts={key: float(value) for key, value in starts.items()})
    loaded = fmu.instance(factory.exported(source, name), table, context)
    return replace(loaded, notes=[*loaded.notes, *clocks.clock_notes(table, context.clock)])
