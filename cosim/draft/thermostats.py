"""A model's thermostats, and the set points that they have through a year."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cosim.energyplus.model_file import ModelFile
from cosim.errors import InputError
from cosim.fmi.model import Array

_HEATING, _COOLING, _DUAL = 1, 2, 4  # the values of a control type schedule
_ONE_SCHEDULE = "setpoint_temperature_schedule_name"
_KINDS = {
    "THERMOSTATSETPOINT:SINGLEHEATING": ("SingleHeating", _HEATING, _ONE_SCHEDULE, None),
    "THERMOSTATSETPOINT:SINGLECOOLING": ("SingleCooling", _COOLING, None, _ONE_SCHEDULE),
    "THERMOSTATSETPOINT:DUALSETPOINT": (
        "DualSetpoint",
        _DUAL,
        f"heating_{_ONE_SCHEDULE}",
        f"cooling_{_ONE_SCHEDULE}",
    ),
}
_NOT_STEERABLE = {
    "ZoneControl:Thermostat:OperativeTemperature": "holds another temperature than the air's",
    "ZoneControl:Thermostat:ThermalComfort": "holds a PMV, and no temperature",
    "ZoneControl:Thermostat:StagedDualSetpoint": "switches by its own set points",
    "ZoneHVAC:LowTemperatureRadiant": "follows its own set points, and no thermostat",
    "ZoneHVAC:VentilatedSlab": "follows its own set points, and no thermostat",
}


@dataclass(frozen=True)
class Thermostat:
    """A zone's thermostat. All names are in capitals."""

    zone: str
    control: str
    """The schedule of its control type."""
    heating: Mapping[int, str]
    """The schedule of the set point under each control type that has one."""
    cooling: Mapping[int, str]

    @property
    def schedules(self) -> set[str]:
        """All that it reads."""
        return {self.control, *self.heating.values(), *self.cooling.values()}

    def set_points(self, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """Returns those for heating and for cooling, with NaN while there is none."""
        kind = values[self.control].round()

        def of(schedules: Mapping[int, str]) -> Array:
            found = np.full(len(kind), np.nan)
            for number, name in schedules.items():
                found = np.where(kind == number, values[name], found)
            return found

        return of(self.heating), of(self.cooling)


def thermostats(model: ModelFile) -> list[Thermostat]:
    """Returns the thermostat of each controlled zone.

    Raises:
        InputError: There is none, or set points cannot steer some part of the building.
    """
    for prefix, cause in _NOT_STEERABLE.items():
        for kind in (kind for kind in model.objects if kind.startswith(prefix)):
            raise InputError(
                f"{kind} {next(iter(model.each(kind)))} {cause}, so a plan cannot steer it. Remove "
                "it, or bind its schedules in an experiment of your own."
            )
    found = {each.zone: each for each in _thermostats(model)}
    if not found:
        raise InputError("no zone has a ZoneControl:Thermostat, so there is nothing to steer.")
    return [found[name.upper()] for name in model.each("Zone") if name.upper() in found]


def night_tolerance(model: ModelFile) -> float:
    """Returns how far, in K, fans that cycle at night let a zone pass its set points."""
    managers = model.each("AvailabilityManager:NightCycle").values()
    cycling = [m for m in managers if m.get("control_type", "StayOff").upper() != "STAYOFF"]
    return max((float(each.get("thermostat_tolerance", 1)) for each in cycling), default=0.0)


def _thermostats(model: ModelFile) -> Iterator[Thermostat]:
    for name, fields in model.each("ZoneControl:Thermostat").items():
        heating: dict[int, str] = {}
        cooling: dict[int, str] = {}
        for n in range(1, 5):
            if not (kind := fields.get(f"control_{n}_object_type")):
                continue
            if kind.upper() not in _KINDS:
                raise InputError(
                    f"the thermostat {name} has a {kind}, and a plan needs a set point for each. "
                    "Give it a ThermostatSetpoint:DualSetpoint."
                )
            spelling, number, *keys = _KINDS[kind.upper()]
            given = model.named(f"ThermostatSetpoint:{spelling}", fields[f"control_{n}_name"]) or {}
            for schedules, key in zip((heating, cooling), keys, strict=True):
                if key and key in given:
                    schedules[number] = given[key].upper()
        place, control = fields["zone_or_zonelist_name"], fields["control_type_schedule_name"]
        listed = None if model.named("Zone", place) is not None else model.named("ZoneList", place)
        for zone in [each["zone_name"] for each in listed["zones"]] if listed else [place]:
            yield Thermostat(zone.upper(), control.upper(), heating, cooling)
