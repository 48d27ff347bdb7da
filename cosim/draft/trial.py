"""Measures what a model's equipment can do, by turning its thermostats up and down."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from cosim.draft.meters import hvac_meters, present, zone_meters
from cosim.draft.rooms import Room
from cosim.energyplus.child import Actuator, Reading
from cosim.energyplus.model_file import Changes, ModelFile
from cosim.energyplus.names import SET_POINTS, THERMOSTAT
from cosim.energyplus.preparation import prepare, without_reports
from cosim.energyplus.process import EngineProcess
from cosim.energyplus.survey import Survey
from cosim.energyplus.weather import Span, WeatherFile
from cosim.errors import InputError
from cosim.fmi.model import Array
from cosim.inputs.series import DAY, HOUR

_USES = ("heating", "cooling")
_EXTREMES = ((35.0, 36.0), (9.0, 10.0))  # °C, the set points for full heating and full cooling
_BEGINS = (10 * HOUR, 14 * HOUR)
_LENGTH = 1200.0  # s
_COILS = (("HeatingCoils", "Baseboard"), ("CoolingCoils",))
_PLAUSIBLE = (0.3, 10.0)  # of an efficiency


@dataclass(frozen=True)
class Plant:
    """The heating or the cooling of a whole building."""

    capacities: Sequence[float]
    """The most that each room got, in kW."""
    efficiency: float
    """The heat that its coils moved, per energy drawn."""
    most_drawn: float
    """In kW."""
    is_electric: bool
    """Whether most of what it drew is electricity."""


@dataclass(frozen=True)
class _Record:
    """The readings of some days, by day and step."""

    readings: Sequence[Reading]
    values: Array
    step: float

    def power(self, *meters: str) -> Array:
        """Returns the sum of some meters, in kW."""
        places = [self.readings.index(Reading(name)) for name in meters]
        return np.asarray(self.values[..., places].sum(axis=-1) / self.step / 1000)


def try_out(
    model: ModelFile, weather: WeatherFile, found: Survey, rooms: Sequence[Room], days: list[date]
) -> tuple[Plant, Plant]:
    """Returns the heating and the cooling, from some days of which the first is the coldest.

    Raises:
        InputError: A thermostat does not take the set points that it is given.
    """
    meters = hvac_meters(found)
    coils = [present(found, *(f"{name}:EnergyTransfer" for name in names)) for names in _COILS]
    of_rooms = list(zip(*(zone_meters(room.zone.name) for room in rooms), strict=True))
    names = [name for group in (*meters.values(), *coils, *of_rooms) for name in group]
    readings = [*map(Reading, dict.fromkeys(names))]
    readings += [_set_point(room, use) for room in rooms for use in _USES]
    record = _Record(readings, _simulate(model, weather, rooms, days, readings), model.step)
    _check_set_points(record, rooms)
    has_coils = not model.each("ZoneHVAC:IdealLoadsAirSystem")

    def plant(side: int, day: int) -> Plant:
        drawn = record.power(*meters[f"energy.{_USES[side]}"])
        moved = record.power(*(coils[side] if has_coils and coils[side] else of_rooms[side]))
        total = drawn[day].sum()
        electric = record.power(*(m for m in meters[f"energy.{_USES[side]}"] if "Electricity" in m))
        return Plant(
            [float(record.power(meter).max()) for meter in of_rooms[side]],
            float(np.clip(moved[day].sum() / total, *_PLAUSIBLE)) if total else 1.0,
            float(drawn.max()),
            bool(electric[day].sum() > total / 2),
        )

    return plant(0, day=0), plant(1, day=-1)


def _set_point(room: Room, use: str) -> Reading:
    name = f"Zone Thermostat {use.title()} Setpoint Temperature"
    return Reading(name, room.zone.name, is_summed=False)


def _simulate(
    model: ModelFile,
    weather: WeatherFile,
    rooms: Sequence[Room],
    days: list[date],
    readings: Sequence[Reading],
) -> Array:
    brief = {"minimum_number_of_warmup_days": 1, "maximum_number_of_warmup_days": 2}
    building = {name: {**fields, **brief} for name, fields in model.each("Building").items()}
    changes = Changes({**without_reports(model), "Building": building})
    prepared = prepare(model, weather, [Span(day, day) for day in days], changes)
    actuators = [Actuator(THERMOSTAT, use, room.zone.name) for room in rooms for use in SET_POINTS]
    steps_a_day, length = round(DAY / model.step), math.ceil(_LENGTH / model.step)
    released, rows = [math.nan] * len(actuators), []
    with EngineProcess(model.engine.folder) as process:
        process.begin(prepared.write(process.folder), readings, actuators)
        process.first_values()
        for _ in days:
            done = 0
            for begin, set_points in zip(_BEGINS, _EXTREMES, strict=True):
                rows.append(process.advance(round(begin / model.step) - done, released))
                rows.append(process.advance(length, set_points * len(rooms)))
                done = round(begin / model.step) + length
            rows.append(process.advance(steps_a_day - done, released))
    return np.vstack(rows).reshape(len(days), steps_a_day, len(readings))


def _check_set_points(record: _Record, rooms: Sequence[Room]) -> None:
    for room in rooms:
        for side, is_used in enumerate((room.heats, room.cools)):
            place = record.readings.index(_set_point(room, _USES[side]))
            taken = record.values[:, round(_BEGINS[side] / record.step), place]
            # The engine shows 0 while the thermostat's control type has no such set point.
            if is_used and not np.isin(taken, (0, _EXTREMES[side][side])).all():
                raise InputError(
                    f"the thermostat of {room.zone.name} does not take the {_USES[side]} set point "
                    "that it is given. Remove what overrules it, such as an EMS program or a "
                    "difference between cutout and set point."
                )
