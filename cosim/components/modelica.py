"""The kind `modelica`: a model that is exported as an FMU."""

from dataclasses import replace

from cosim.components import clocks, fmu
from cosim.components.binding import filled
from cosim.components.kind import Context, Loaded
from cosim.errors import InputError
from cosim.experiment.components import ComponentTable
from cosim.experiment.values import split_class
from cosim.export.choice import BUILT_IN, Export, Request
from cosim.export.modelica_fmu import user_model


def load(table: ComponentTable, context: Context) -> Loaded:
    """Exports the model, or finds it in the cache. OpenModelica's runs in a child process."""
    made = _exported(table, context)
    by_omc = made.compiler != BUILT_IN
    notes = list(made.notes)
    if by_omc and (table.kind == "co-simulation" or table.backend == "pyfmi"):
        raise InputError(
            "OpenModelica builds this model, as Model Exchange, which is more accurate than its "
            "Co-Simulation. Remove the keys `kind` and `backend`."
        )
    if not by_omc and table.tolerance:
        notes.append(
            "`tolerance` has no effect, since the exported model has a tolerance of its own"
        )
    to_set = {
        name: value
        for name, value in table.parameters.items()
        if filled(name, context.room) not in made.built_in_parameters
    }
    table = table.model_copy(update={"parameters": to_set})
    loaded = fmu.instance(made.path, table, context, isolate=by_omc)
    notes += [*loaded.notes, *clocks.clock_notes(table, context.clock)]
    return replace(loaded, notes=notes, table=table)


def _exported(table: ComponentTable, context: Context) -> Export:
    assert table.modelica is not None
    source = user_model(*split_class(table.modelica))
    factory, room = context.factory, context.room
    request = Request(
        source,
        source.name.rpartition(".")[2],
        table.compiler,
        table.libraries,
        {filled(name, room): filled(value, room) for name, value in table.parameters.items()},
        factory.standalone,
    )
    made = factory.modelica_export(request)
    if made.compiler == BUILT_IN and factory.standalone and table.parameters:
        starts = fmu.start_values(factory.unlisted_model(made.path), table, context)
        source = replace(source, starts={key: float(value) for key, value in starts.items()})
        return factory.modelica_export(replace(request, model=source, compiler=BUILT_IN))
    return made
