"""What the engine makes of a model: its zones and people, and all that can be bound."""

import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from cosim.cache import digest_of_files, remembered
from cosim.energyplus.child import Actuator, Reading
from cosim.energyplus.model_file import Changes, ModelFile, Objects
from cosim.energyplus.preparation import prepare, without_reports
from cosim.energyplus.process import EngineProcess
from cosim.energyplus.weather import Span, WeatherFile
from cosim.errors import InputError
from cosim.fmi.model import Fault

AIR_TEMPERATURE = "Zone Mean Air Temperature"


class Zone(NamedTuple):
    """A thermal zone."""

    name: str
    """As the file spells it."""
    area: float
    """Of one copy's floor, in m²."""
    multiplier: int
    """How many copies of it the building has."""


class People(NamedTuple):
    """The people that one object puts into one zone, or into one space of it."""

    zone: str
    """In capitals."""
    number: float
    """While the schedule is 1, in one copy of the zone."""
    schedule: str


@dataclass(frozen=True)
class Survey:
    """A model as the engine has set it up. Each unit is in the engine's spelling."""

    zones: Mapping[str, Zone]
    """By name in capitals."""
    people: list[People]
    variable_names: list[str]
    readings: Mapping[Reading, str]
    """With their units: each meter, and each variable that was asked for."""
    actuators: Mapping[Actuator, str]


def survey(model: ModelFile, weather: WeatherFile, variables: Collection[str] = ()) -> Survey:
    """Sets the model up in the engine, unless the cache knows it. Unknown `variables` are ignored.

    Raises:
        InputError: The engine cannot do that.
    """
    found = _survey(model, weather, [AIR_TEMPERATURE])
    wanted = {name.upper() for name in variables} - {AIR_TEMPERATURE.upper()}
    more = [name for name in found.variable_names if name.upper() in wanted]
    return _survey(model, weather, [AIR_TEMPERATURE, *more]) if more else found


def _survey(model: ModelFile, weather: WeatherFile, variables: list[str]) -> Survey:
    key = ["EnergyPlus survey", digest_of_files(Path(__file__).parent, "*.py"), model.digest()]
    raw = json.loads(remembered([*key, *variables], lambda: _set_up(model, weather, variables)))
    points: dict[str, list[Any]] = {}
    for kind, *rest in raw["points"]:
        points.setdefault(kind, []).append(rest)
    values = {(name, key): value for name, key, _, _, value in points.get("InternalVariable", ())}
    kinds = {name: rest for name, *rest in raw["variables"]}
    readings = {Reading(name): unit for _, name, _, unit, _ in points.get("OutputMeter", ())}
    readings |= {Reading(name, key, *kinds[name]): unit for key, name, unit in raw["keys"]}
    zones = {
        key: Zone(
            name,
            values["Zone Floor Area", key],
            round(values["Zone Multiplier", key] * values["Zone List Multiplier", key]),
        )
        for name in model.each("Zone")
        for key in [name.upper()]
    }
    people = [
        People(zone, values["People Count Design Level", name], schedule)
        for name, schedule, zone in raw["people"]
    ]
    actuators = {
        Actuator(component, control, key): unit.strip("[] ")
        for component, key, control, unit, _ in points.get("Actuator", ())
    }
    return Survey(zones, people, list(kinds), readings, actuators)


def _set_up(model: ModelFile, weather: WeatherFile, variables: list[str]) -> bytes:
    day = weather.dates(2013)[0]
    # The engine's own listing leaves whole-numbered variables out, and these reports do not.
    reports: Objects = {
        "Output:VariableDictionary": {"names": {"key_field": "regular"}},
        "Output:Variable": {
            name: {"key_value": "*", "variable_name": name, "reporting_frequency": "Detailed"}
            for name in variables
        },
        "Output:Diagnostics": {"early": {"diagnostics": [{"key": "ReportDuringWarmup"}]}},
    }
    with EngineProcess(model.engine.folder) as process:
        try:
            changes = Changes({**without_reports(model), **reports})
            arguments = prepare(model, weather, [Span(day, day)], changes).write(process.folder)
            process.begin(arguments, lists_only=True)
            points = process.listing()
            process.end()
        except Fault as fault:
            raise InputError(f"{model.path}: {fault}") from None
        found = {
            "points": points,
            "variables": list(_variables(process.folder / "eplusout.rdd")),
            "keys": list(_keys(process.folder / "eplusout.eso", variables)),
            "people": [
                [cell.strip() for cell in cells[1:4]]
                for cells in _rows(process.folder / "eplusout.eio")
                if cells[0].strip() == "People Internal Gains Nominal"
            ],
        }
    return json.dumps(found).encode()


def _variables(dictionary: Path) -> Iterator[tuple[str, bool, bool]]:
    """Yields each variable's name, whether it is summed, and whether it has the system's steps."""
    for step, kind, *name in _rows(dictionary):
        if step in ("Zone", "HVAC"):
            yield ",".join(name).rpartition(" [")[0], kind == "Sum", step == "HVAC"


def _keys(report: Path, variables: Collection[str]) -> Iterator[tuple[str, str, str]]:
    """Yields the key, the name and the unit of each of these variables in an ESO file's head."""
    for cells in _rows(report):
        name, _, rest = ",".join(cells[3:]).partition(" [")
        if name in variables:
            yield cells[2], name, rest.partition("]")[0]


def _rows(path: Path) -> list[list[str]]:
    """The engine removes a report that is empty."""
    lines = path.read_text(errors="replace").splitlines() if path.exists() else []
    return [line.split(",") for line in lines if "," in line]
