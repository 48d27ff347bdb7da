"""The kind `energyplus`: a building that EnergyPlus simulates."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime, time
from typing import TypeVar

from cosim.components.binding import filled
from cosim.components.kind import Context, Loaded
from cosim.energyplus.model import EnergyPlusModel, Timing
from cosim.energyplus.model_file import Changes, ModelFile, read_model
from cosim.energyplus.names import Input, Names, variables_in
from cosim.energyplus.preparation import heaters, prepare, time_step
from cosim.energyplus.survey import survey
from cosim.energyplus.weather import Span, WeatherFile, read_epw
from cosim.errors import InputError
from cosim.experiment.components import ComponentTable
from cosim.experiment.values import format_duration, whole_multiple
from cosim.fmi.model import Fault
from cosim.inputs.series import HOUR, Origin, Window

_Found = TypeVar("_Found")


def load(table: ComponentTable, context: Context) -> Loaded:
    """Prepares a copy of the model for the run's dates, with the variables that the table binds."""
    assert table.energyplus is not None
    clock = context.clock
    model, weather = read_model(table.energyplus), read_epw(context.site.weather)
    length = clock.warm_up + clock.duration
    window = Window(clock.date_at(-clock.warm_up), length, 0, timezone=context.site.timezone)
    start = weather.standard_time(window)
    step = _engine_step(model, table.period, clock.step)
    # The model spreads one of the engine's steps over the master's by itself.
    period = table.period if table.period and table.period > step else clock.step
    timing = Timing(start, step, period, table.timeout)
    _check_start(timing)

    names = Names(survey(model, weather, variables_in(filled([*table.outputs], context.room))))
    inputs = _looked_up("inputs", table, context, names.input)
    outputs = _looked_up("outputs", table, context, names.output)
    zones = [each.heated_zone.name for each in inputs.values() if each.heated_zone]
    changes = Changes(time_step(step) if step != model.step else {}, heaters(model, zones))
    last = -(-length // timing.period) * timing.period
    try:
        prepared = prepare(model, weather, [Span.around(start, last)], changes)
    except Fault as fault:
        raise InputError(f"{model.path}: {fault}") from None
    return Loaded(
        EnergyPlusModel(model.engine, prepared, timing, inputs, outputs),
        notes=list(_notes(model, step, inputs)),
        origins=_origins(context.key.removeprefix("components."), model, weather),
        table=table.model_copy(update={"period": timing.period}),
    )


def _engine_step(model: ModelFile, period: float | None, base_step: float) -> float:
    """Returns the file's own step, unless the table's period is no multiple of it."""
    own = format_duration(model.step)
    if period is None:
        if not whole_multiple(max(model.step, base_step), min(model.step, base_step)):
            raise InputError(
                f"{model.path.name} has a time step of {own}, which does not fit run.step, "
                f"{format_duration(base_step)}. Let one be a whole multiple of the other."
            )
        return model.step
    if period >= model.step and whole_multiple(period, model.step):
        return model.step
    if period < 60 or not (whole_multiple(period, 60) and whole_multiple(HOUR, period)):
        raise InputError(
            f"EnergyPlus cannot take a step of {format_duration(period)}. Its steps are whole "
            f"minutes that divide an hour. Change `period`, or remove it for the file's {own}."
        )
    return period


def _check_start(timing: Timing) -> None:
    since_midnight = (timing.start - datetime.combine(timing.start, time())).total_seconds()
    if not whole_multiple(since_midnight, timing.step):
        raise InputError(
            f"EnergyPlus takes steps of {format_duration(timing.step)} from midnight, and cannot "
            f"begin at {timing.start:%H:%M:%S}. Change run.start or run.warm_up."
        )


def _looked_up(
    section: str, table: ComponentTable, context: Context, look_up: Callable[[str], _Found]
) -> dict[str, _Found]:
    found = {}
    for name in filled([*getattr(table, section)], context.room):
        try:
            found[name] = look_up(name)
        except InputError as error:
            raise InputError(f'{section}."{name}": {error}') from None
    return found


def _origins(name: str, model: ModelFile, weather: WeatherFile) -> dict[str, Origin]:
    return {
        f"model {name}": Origin(model.path, format=f"EnergyPlus {model.engine.version}"),
        **{f"{path.name} of {name}": Origin(path) for path in model.companions()},
        "weather": Origin(weather.path, format="EPW"),
    }


def _notes(model: ModelFile, step: float, inputs: Mapping[str, Input]) -> Iterator[str]:
    if step != model.step:
        yield (
            f"it takes steps of {format_duration(step)} in place of the file's "
            f"{format_duration(model.step)}, which changes its results"
        )
    parts = ("type", "control_type", "unique_name")
    used = {
        tuple(str(fields[f"actuated_component_{part}"]).upper() for part in parts): name
        for name, fields in model.each("EnergyManagementSystem:Actuator").items()
    }
    for name, each in inputs.items():
        if own := used.get(tuple(part.upper() for part in each.actuator)):
            yield f"the file's EMS actuator {own} is {name} too, and its program may overrule yours"
