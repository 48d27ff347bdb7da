"""Finds the settings of an experiment that can have no effect on its run.

A stored experiment lists every default, so a key counts as set if it differs from its default.
"""

from collections.abc import Iterable, Iterator, Sequence

from cosim.building.catalog import modelica_defaults
from cosim.errors import listing
from cosim.experiment.comfort import SEASONS
from cosim.experiment.components import ComponentTable
from cosim.experiment.data import ReadingKeys, Weather
from cosim.experiment.run import Run
from cosim.experiment.schema import Experiment
from cosim.fmi.direct import DirectController
from cosim.fmi.isolation import Isolated
from cosim.fmi.model import Model
from cosim.master.system import Component

_OF_FMUS = ("kind", "tolerance", "backend", "isolate", "timeout")
_OF_TABLES = ("interpolation", *ReadingKeys.model_fields)
_OF_BUILDINGS = (
    *("occupancy", "comfort", "control", "ahu", "physics", "spot", "schedule"),
    *("prices", "emissions"),
)
_USED_WITHOUT_ZONES = {"control": {"period", "horizon", "interface"}}


def idle_setting_notes(
    experiment: Experiment, configured: Sequence[Component], reads_weather: bool
) -> Iterator[str]:
    """Yields a note for each setting without effect.

    Args:
        experiment: The experiment.
        configured: The components that its `[components]` tables gave.
        reads_weather: Whether the run has any use for `[weather]`.
    """
    models = {component.name: component.model for component in configured}
    for name, table in experiment.components.items():
        repeats = [f"{name}.{room}" for room in table.rooms or ()] or [name]
        for repeat in repeats:
            if repeat in models:
                yield from _component_notes(name, table, models[repeat])
        if left_out := [repeat for repeat in repeats if repeat not in models]:
            yield f"left out, since there is no SPOT to command: {listing(left_out)}"
    yield from _people_notes(experiment, configured)
    plants = [component for component in configured if not component.immediate]
    if experiment.run.order != "jacobi" and len(plants) < 2:
        yield "run.order has no effect, since it orders two or more plant FMUs of your own"
    reads_weather |= any(table.energyplus for table in experiment.components.values())
    if not reads_weather and experiment.weather != Weather():
        yield "[weather] has no effect, since no component reads it"
    if not experiment.zones and (keys := list(_building_keys(experiment))):
        yield f"there are no zones, so these have no effect: {listing(keys)}"


def _people_notes(experiment: Experiment, configured: Sequence[Component]) -> Iterator[str]:
    for component in configured if experiment.zones else ():
        model = experiment.components[component.group].energyplus
        is_told = any(signal.endswith(".occupancy") for signal in component.signals_read)
        if model and model != experiment.occupancy.file and not is_told:
            yield (
                f"{component.group}: [occupancy] has no effect on the model, which keeps its own "
                f'people. To judge comfort by those, set occupancy.file = "{model.name}"'
            )


def _component_notes(name: str, table: ComponentTable, model: Model) -> Iterator[str]:
    def idle(keys: Iterable[str], cause: str) -> Iterator[str]:
        for key in keys:
            default = ComponentTable.model_fields[key].get_default(
                call_default_factory=True, validated_data={}
            )
            if getattr(table, key) != default:
                yield f"{name}: `{key}` has no effect, since {cause}"

    if not table.modelica:
        yield from idle(["compiler", "libraries"], "it is for a `modelica` model")
    if table.table:
        yield from idle(_OF_FMUS, "a table is no FMU")
        return
    yield from idle(_OF_TABLES, "it is for a `table`")
    if table.energyplus:
        others = [key for key in (*_OF_FMUS, "debug_logging", "start_time") if key != "timeout"]
        yield from idle(others, "EnergyPlus is no FMU")
        return
    if isinstance(model, DirectController):
        yield from idle(_OF_FMUS, "the controller is called directly, by control.interface")
        return
    if table.controller:
        yield from idle(["tolerance"], "a controller has no solver")
    if not isinstance(model, Isolated):
        yield from idle(["timeout"], "it needs isolate = true")
    elif table.isolate is False:
        yield from idle(["isolate"], "this FMU needs a process of its own")


def _building_keys(experiment: Experiment) -> Iterator[str]:
    """Yields the keys and tables that differ from their defaults, and that only zones use."""
    run = experiment.run
    default = Experiment.model_validate(
        {
            **modelica_defaults(),
            # The season sets the default start, so it does have an effect.
            "comfort": {**SEASONS, "season": experiment.comfort.season},
            "run": Run.model_construct(step=run.step, duration=run.duration),
            "components": experiment.components,
        }
    )
    if run.initial_temperature != default.run.initial_temperature:
        yield "run.initial_temperature"
    for name in _OF_BUILDINGS:
        own, usual = getattr(experiment, name), getattr(default, name)
        used = _USED_WITHOUT_ZONES.get(name, set())
        if own and (not usual or own.model_dump(exclude=used) != usual.model_dump(exclude=used)):
            yield f"[{name}]"
