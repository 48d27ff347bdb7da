"""Finds out all that a draft needs, and writes it."""

import os
from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from cosim import files
from cosim.draft.meters import hvac_meters
from cosim.draft.rooms import THRESHOLD, rooms_of
from cosim.draft.text import COMPONENT, ZONE, Draft, experiment_text
from cosim.draft.thermostats import night_tolerance, thermostats
from cosim.draft.trial import try_out
from cosim.energyplus.model_file import ModelFile, read_model
from cosim.energyplus.occupancy import WHOLE_BUILDING, people_schedules, presence, require_people
from cosim.energyplus.schedules import schedule_values
from cosim.energyplus.survey import Survey, survey
from cosim.energyplus.weather import Span, WeatherFile, read_epw
from cosim.errors import InputError
from cosim.fmi.model import Array, Fault
from cosim.inputs.series import HOUR

FILE = "building.toml"
_YEAR = 2013  # that of the default `run.start`
_SUMMER_MONTHS = {"north": [5, 6, 7, 8, 9], "south": [11, 12, 1, 2, 3]}


def write_draft(folder: Path, source: Path, weather_file: Path) -> tuple[Path, Draft]:
    """Writes the experiment for a model into a folder, unless that would overwrite another."""
    target = folder / FILE
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder.")
    weather, model = read_epw(weather_file), read_model(source)
    found = survey(model, weather)
    require_people(model, found)
    try:
        draft = _draft(model, weather, found, folder)
    except (InputError, Fault) as error:
        raise InputError(f"{source}: {error}") from None
    text = experiment_text(draft)
    if target.exists() and files.read_text(target) != text:
        raise InputError(f"{target} would be overwritten. Give another folder.")
    files.write_text(target, text)
    return target, draft


def _draft(model: ModelFile, weather: WeatherFile, found: Survey, folder: Path) -> Draft:
    controls, meters = thermostats(model), hvac_meters(found)
    if not (meters["energy.heating"] or meters["energy.cooling"]):
        raise InputError("nothing in it draws energy to heat or to cool. Add that equipment.")
    start, half_a_year_on = _monday(weather, month=1), _monday(weather, month=7)
    year = Span(date(start.year, 1, 1), date(start.year, 12, 31))
    names = sorted({*people_schedules(found), *(n for each in controls for n in each.schedules)})
    hourly = dict(zip(names, schedule_values(model, weather, names, year, HOUR).T, strict=True))
    summer = _SUMMER_MONTHS["north" if weather.latitude >= 0 else "south"]
    in_summer = np.repeat([day.month in summer for day in year.days], 24)
    rooms = rooms_of(found, controls, hourly, in_summer, {ZONE, COMPONENT})
    tuesdays = {monday + timedelta(1) for monday in (start, half_a_year_on)}
    trial_days = sorted(tuesdays, key=lambda day: (day.month in summer, day))
    heating, cooling = try_out(model, weather, found, rooms, trial_days)
    controlled = {each.zone for each in controls}
    return Draft(
        model=_path_from(folder, model.path),
        weather=_path_from(folder, weather.path),
        step=model.step,
        start=start,
        summer_months=summer,
        hours=_hours_in_use(found, hourly, year.days.index(start)),
        saves_daylight=bool(model.each("RunPeriodControl:DaylightSavingTime")),
        rooms=rooms,
        night_tolerance=night_tolerance(model),
        free_zones=[zone.name for key, zone in found.zones.items() if key not in controlled],
        heating=heating,
        cooling=cooling,
        trial_days=trial_days,
        meters=meters,
    )


def _monday(weather: WeatherFile, month: int) -> date:
    """Returns the Monday nearest to a month's middle that has weather around its week."""
    days = set(weather.dates(_YEAR))
    around = [timedelta(n) for n in range(-3, 7)]
    mondays = [day for day in days if not day.weekday() and all(day + n in days for n in around)]
    if not mondays:
        raise InputError(
            f"{weather.path} should cover at least a whole week, and the three days before it."
        )
    return min(mondays, key=lambda day: (abs(day - date(day.year, month, 14)), day))


def _hours_in_use(found: Survey, hourly: Mapping[str, Array], day: int) -> tuple[int, int]:
    shares = presence(found, hourly, [WHOLE_BUILDING]).reshape(-1, 24)[day]
    hours = np.flatnonzero(shares >= THRESHOLD)
    return (int(hours[0]), int(hours[-1]) + 1) if len(hours) else (0, 24)


def _path_from(folder: Path, file: Path) -> str:
    """A file near the folder moves with it, and one far away stays where it is."""
    relative = Path(os.path.relpath(file.resolve(), folder.resolve()))
    return (relative if relative.parts.count("..") <= 2 else file.resolve()).as_posix()
