"""Makes a copy of a model run on given dates, and writes it where the engine works."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim import files
from cosim.energyplus.model_file import Changes, ModelFile, Objects
from cosim.energyplus.weather import Span, WeatherFile

_NO_CHANGES = Changes()


@dataclass(frozen=True)
class Prepared:
    """All that a run of the engine reads."""

    name: str
    text: str
    weather: Path | str
    """The user's file, or the text of one to write."""

    def write(self, folder: Path) -> list[str]:
        """Writes the files into the engine's folder, and returns its command-line arguments."""
        files.write_text(folder / self.name, self.text)
        if isinstance(self.weather, Path):
            return ["--weather", str(self.weather), self.name]
        files.write_text(folder / "in.epw", self.weather)
        return ["--weather", "in.epw", self.name]


def prepare(
    model: ModelFile, weather: WeatherFile, spans: Sequence[Span], more: Changes = _NO_CHANGES
) -> Prepared:
    """Returns the model with a run period for each span, and with no other to simulate."""
    control = {
        **model.first("SimulationControl"),
        "run_simulation_for_sizing_periods": "No",
        "run_simulation_for_weather_file_run_periods": "Yes",
    }
    replaced = {
        "SimulationControl": {"control": control},
        "RunPeriod": run_periods(model, spans, weather.has_several_years),
    }
    copies = [copy for copy in map(weather.text_for, spans) if copy]
    name, text = model.changed(Changes({**replaced, **more.replaced}, more.added))
    return Prepared(name, text, copies[0] if copies else weather.path)


def run_periods(model: ModelFile, spans: Sequence[Span], by_year: bool) -> dict[str, Any]:
    """Returns run periods with the file's own rules for holidays and daylight saving."""
    rules = dict(model.first("RunPeriod"))
    rules.pop("day_of_week_for_start_day", None)  # it follows from the year
    rules["treat_weather_as_actual"] = "Yes" if by_year else "No"
    return {
        f"cosim {number}": rules
        | {
            f"{end}_{part}": value
            for end, day in (("begin", span.first), ("end", span.last))
            for part, value in (("year", day.year), ("month", day.month), ("day_of_month", day.day))
        }
        for number, span in enumerate(spans, start=1)
    }


def time_step(seconds: float) -> Objects:
    """Returns the class that sets the engine's step."""
    return {"Timestep": {"step": {"number_of_timesteps_per_hour": round(3600 / seconds)}}}


def without_reports(model: ModelFile) -> Objects:
    """Returns the classes that ask for reports, emptied."""
    reports = ("Output:", "OutputControl:", "UtilityCost:", "LifeCycleCost:", "ComponentCost:")
    kept = "Output:EnvironmentalImpactFactors"  # it brings meters along
    return {kind: {} for kind in model.objects if kind.startswith(reports) and kind != kept}


def heater_name(zone: str) -> str:
    """Returns the name of the object through which heat is added to a zone."""
    return f"cosim {zone}"


def heaters(model: ModelFile, zones: Collection[str]) -> Objects:
    """Returns objects that add heat to the air of these zones, on no meter of a fuel."""
    if not zones:
        return {}
    fields = {
        "fuel_type": "None",
        "schedule_name": "cosim always",
        "design_level_calculation_method": "EquipmentLevel",
        "design_level": 0,
        **dict.fromkeys(("fraction_latent", "fraction_radiant", "fraction_lost"), 0),
    }
    place = "zone_or_zonelist_or_space_or_spacelist_name"
    return {
        "ScheduleTypeLimits": {"cosim any": {}},
        "Schedule:Constant": {
            "cosim always": {"schedule_type_limits_name": "cosim any", "hourly_value": 1}
        },
        "OtherEquipment": {heater_name(z): {**fields, place: _one_space(model, z)} for z in zones},
    }


def _one_space(model: ModelFile, zone: str) -> str:
    """For a zone with several spaces, the engine would make an object for each."""
    spaces = model.each("Space").items()
    return next((n for n, s in spaces if s["zone_name"].upper() == zone.upper()), zone)
