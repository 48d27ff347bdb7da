"""Occupancy from a model's own people."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np

from cosim.energyplus.model_file import ModelFile, read_model
from cosim.energyplus.schedules import schedule_values
from cosim.energyplus.survey import Survey, survey
from cosim.energyplus.weather import Span, WeatherFile, read_epw
from cosim.errors import InputError, listing, suggest
from cosim.fmi.model import Array
from cosim.inputs.series import Occupancy, Origin, Window

WHOLE_BUILDING = "whole building"
"""Stands in a zone's place for the people of all zones."""


def people_schedules(found: Survey) -> list[str]:
    """Returns the names of the schedules that people follow."""
    return sorted({people.schedule for people in found.people})


def presence(found: Survey, schedules: Mapping[str, Array], zones: Sequence[str]) -> Array:
    """Returns the share of each zone's people who are in, by step and zone."""

    def share(zone: str) -> Array:
        groups = [p for p in found.people if zone in (WHOLE_BUILDING, p.zone) and p.number > 0]
        if not groups:
            return np.zeros_like(next(iter(schedules.values())))
        counts = [people.number * found.zones[people.zone].multiplier for people in groups]
        return np.asarray(np.average([schedules[people.schedule] for people in groups], 0, counts))

    keys = [zone if zone == WHOLE_BUILDING else zone.upper() for zone in zones]
    return np.column_stack([share(zone) for zone in keys]).round(9)


def require_people(model: ModelFile, found: Survey) -> None:
    """Raises InputError if nobody is ever in the building."""
    if not any(people.number > 0 for people in found.people):
        raise InputError(
            f"{model.path} has no people, so it does not say when comfort counts. Add a People "
            "object."
        )


def read_people(
    path: Path, weather_file: Path | None, window: Window, zones: Sequence[str], threshold: float
) -> Occupancy:
    """Returns when at least the share `threshold` of each zone's people are in."""
    model, weather = read_model(path), read_epw(weather_file)
    found = survey(model, weather)
    require_people(model, found)
    for zone in zones:
        if zone != WHOLE_BUILDING and zone.upper() not in found.zones:
            known = (each.name for each in found.zones.values())
            raise InputError(f"occupancy: {path} has no zone {zone}. {suggest(zone, known)}")
    if threshold > 1:
        raise InputError(
            "occupancy.threshold: for an EnergyPlus model it is a share of a zone's people, so it "
            "should be at most 1."
        )
    names, origin = people_schedules(found), Origin(path, format="EnergyPlus model")
    times, values = _over(window, model, weather, names)
    actuated = model.each("EnergyManagementSystem:Actuator").values()
    keys = {str(each["actuated_component_unique_name"]).upper() for each in actuated}
    if driven := [name for name in names if name in keys]:
        origin.note(f"occupancy follows {listing(driven)} as written, without its EMS program")
    shares = presence(found, dict(zip(names, values.T, strict=True)), zones)
    return Occupancy(times, shares >= threshold, origin)


def _over(
    window: Window, model: ModelFile, weather: WeatherFile, names: Sequence[str]
) -> tuple[Array, Array]:
    start = weather.standard_time(window)
    length = window.history + window.duration + window.lookahead + model.step
    span = Span.around(start - timedelta(seconds=window.history), length)
    values = schedule_values(model, weather, names, span, model.step)
    first = Window(start, 0, 0).midnight(span.first)
    return first + model.step * np.arange(len(values)), values
