"""Turns a log of measurements into observations, slot by slot."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cosim.building import boundary, gains
from cosim.building.description import Building, Room, describe
from cosim.components.source import reading_of
from cosim.errors import InputError, listing
from cosim.experiment.log import Log
from cosim.experiment.schema import Experiment
from cosim.experiment.values import format_duration, whole_multiple
from cosim.fmi.model import Array
from cosim.identify.data import Evidence, Observations
from cosim.identify.log_columns import LogColumns, Logged
from cosim.identify.log_weather import log_weather
from cosim.identify.shifts import shift_notes
from cosim.inputs.reader import read_dataset
from cosim.inputs.reading import Reading
from cosim.inputs.sampler import Sampler
from cosim.inputs.series import DAY, HOUR, Window
from cosim.inputs.sun import SUN

_OF_A_ROOM = {
    "T": "degC",
    "heat": "kW",
    "heat_energy": "kJ",
    "spot_heat": "kW",
    "flow": "m3/s",
    "mass_flow": "kg/s",
    "occupancy": "1",
}
_LONGEST = 5 * 365 * DAY


def read_log(path: Path, experiment: Experiment) -> Evidence:
    """Reads what a log shows of the experiment's rooms.

    Raises:
        InputError: The file cannot be read, or has no room with its temperature and its heat.
    """
    keys, building = experiment.log or Log(), describe(experiment)
    reading = reading_of(Reading, "log", keys)
    reading = replace(reading, timezone=keys.timezone or experiment.weather.building_zone)
    data = read_dataset(path, reading, counted=True)
    if data.elapsed is None:
        written = data.times if data.written is None else data.written
        start, end = np.sort(written)[[0, -1]].astype("datetime64[s]").tolist()
        length = (end - start).total_seconds()
    else:
        start, length = experiment.run.start, float(data.elapsed.max())
    if length > _LONGEST:
        raise InputError(f"{path}: its times span {length / DAY:.0f} days. Remove the stray rows.")
    zone = reading.timezone or experiment.timezone
    sampler = Sampler(data, reading, Window(start, length, 0, timezone=zone))
    note = sampler.origin.note
    if data.elapsed is not None:
        note(f"{path.name} has no dates, so its time counts from run.start, {start}")

    signal_units = _signal_units(building)
    columns = LogColumns(sampler, keys, signal_units)
    logged = {signal: found for signal in signal_units if (found := columns.signal(signal))}
    if assumed := [f"{name} in {unit}" for name, unit in columns.assumed_units.items()]:
        note(f"columns that name no unit are taken as {listing(assumed)}; log.units changes that")
    rooms = _rooms_in(logged, building, columns.names, sampler)
    times = _slot_times([logged[f"{room.name}.T"] for room in rooms], experiment, path)
    seconds = float(times[1] - times[0])
    points = min(max(round(seconds / 60), 2), 30)
    within = times[:-1, None] + (np.arange(points) + 0.5) * seconds / points

    weather = log_weather(logged, sampler, experiment, within)
    means, names = {"outdoor.T": weather.T}, {s: found.columns for s, found in logged.items()}
    for signal in logged.keys() & {"ahu.T_supply", "outdoor.ghi"}:
        means[signal] = logged[signal].at(within).mean(axis=1)
    for room in rooms:
        for signal, source, values in _inputs_of(room, building, logged, times, within):
            means[signal], names[signal] = values, names[source]
    means |= _occupancy(rooms, logged, sampler, experiment, within)
    if weather.sun:
        sun = weather.sun
        for windows in gains.sun_through_windows(building, lambda: sun):
            means |= dict(zip(windows.units, windows.at(within).mean(axis=1).T, strict=True))
    with_T = [room.name for room in building.rooms if f"{room.name}.T" in logged]
    for wall in (wall for zone in building.zones for wall in zone.walls):
        if len(set(wall.between) - set(with_T)) == 1:
            note(f"the wall between {' and '.join(wall.between)} is left out, for want of one side")
    seen = Observations(
        times=sampler.window.moments(np.round(times)),
        seconds=seconds,
        T={name: logged[f"{name}.T"].at(times) for name in with_T},
        means=means,
        irradiance=weather.irradiance,
        is_measured=True,
    )
    used = {s: each for s, each in names.items() if s in means or s.endswith(".T")}
    notes = [*shift_notes(seen, used, weather.location), *sampler.origin.notes]
    notes += _gap_notes(seen, used)
    clock = sampler.window.clock
    setting = (
        f"{path.name}, from {clock(times[0])} to {clock(times[-1])}, in slots of "
        f"{format_duration(seconds)}."
    )
    return Evidence(seen, rooms, setting, notes)


def _gap_notes(seen: Observations, columns: Mapping[str, Sequence[str]]) -> Iterator[str]:
    values = {**{f"{room}.T": T for room, T in seen.T.items()}, **seen.means}
    hours = {
        columns[signal][0]: np.isnan(by_slot).sum() * seen.seconds / HOUR
        for signal, by_slot in values.items()
        if signal in columns
    }
    by_length = sorted(hours, key=hours.__getitem__, reverse=True)
    if gaps := [f"{hours[name]:.0f} h of {name}" for name in by_length if hours[name] >= 1]:
        yield f"the fit goes around gaps: {listing(gaps, limit=3)}"


def _signal_units(building: Building) -> dict[str, str]:
    found = {"outdoor.T": "degC", **dict.fromkeys(SUN, "W/m2"), "ahu.T_supply": "degC"}
    found |= {f"{zone.name}.flow": "m3/s" for zone in building.air_zones}
    return found | {f"{r.name}.{q}": unit for r in building.rooms for q, unit in _OF_A_ROOM.items()}


def _air_signal(room: Room, building: Building, logged: Mapping[str, Logged]) -> str | None:
    """Returns the signal of the log that says most about a room's supply air."""
    zones = [f"{zone.name}.flow" for zone in building.air_zones if room in zone.rooms]
    flows = [f"{room.name}.mass_flow", f"{room.name}.flow", *zones]
    return next((signal for signal in flows if signal in logged), None)


def _rooms_in(
    logged: Mapping[str, Logged], building: Building, columns: Sequence[str], sampler: Sampler
) -> list[Room]:
    """Returns the rooms for which the log has enough, and notes the others."""
    lacking: dict[str, str] = {}
    for room in building.rooms:
        has_heat = logged.keys() & {f"{room.name}.heat", f"{room.name}.heat_energy"}
        air = _air_signal(room, building, logged)
        if f"{room.name}.T" not in logged:
            lacking[room.name] = f"{room.name}.T"
        elif air and "ahu.T_supply" not in logged:
            lacking[room.name] = "ahu.T_supply"
        elif not air and not has_heat:
            lacking[room.name] = f"{room.name}.{'heat' if room.has_thermostat else 'flow'}"
    rooms = [room for room in building.rooms if room.name not in lacking]
    signals = listing(dict.fromkeys(lacking.values()), limit=4)
    if not rooms:
        raise InputError(
            f"{sampler.data.path}: no column is named {signals}. A fit needs a room's temperature, "
            "and the heat or the air that it gets; set points do not tell that. Name the columns, "
            f'as in log.columns = {{ "{next(iter(lacking.values()))}" = "..." }}. The file has '
            f"{listing(columns, limit=40)}."
        )
    if lacking:
        sampler.origin.note(f"not fitted, since the log has no {signals}: {listing(lacking)}")
    return rooms


def _slot_times(temperatures: Sequence[Logged], experiment: Experiment, path: Path) -> Array:
    """Slots start at the readings. They last `control.period`, or one row if that is longer."""
    step = max(round(float(np.median(np.diff(each.times)))) for each in temperatures) or 1
    period, horizon = experiment.control.period, experiment.control.horizon
    is_even = all(np.mean(np.abs(np.diff(t.times) - step) < step / 4) > 0.5 for t in temperatures)
    seconds = period
    if is_even and not whole_multiple(period, step):
        seconds = step * math.ceil(period / step)
    if seconds > max(horizon / 2, period):
        raise InputError(
            f"{path}: it has a temperature only every {format_duration(step)}, which is too seldom "
            f"for a control.horizon of {format_duration(horizon)}."
        )
    first = round(min(each.times[0] for each in temperatures))
    last = max(each.times[-1] for each in temperatures)
    return np.asarray(first + seconds * np.arange(max((last - first) // seconds, 1) + 1.0))


def _inputs_of(
    room: Room, building: Building, logged: Mapping[str, Logged], times: Array, within: Array
) -> Iterator[tuple[str, str, Array]]:
    """Yields each signal that heats a room, the logged one that it comes from, and its means."""
    heat, meter = f"{room.name}.heat", f"{room.name}.heat_energy"
    for signal in logged.keys() & {heat, f"{room.name}.spot_heat"}:
        yield signal, signal, logged[signal].at(within).mean(axis=1)
    if meter in logged and heat not in logged:
        yield heat, meter, np.diff(logged[meter].at(times)) / np.diff(times)
    if air := _air_signal(room, building, logged):
        flow = np.maximum(logged[air].at(within).mean(axis=1), 0)
        density = 1 if air.endswith(".mass_flow") else building.physics.air_density
        share = 1 if air.rpartition(".")[0] == room.name else room.flow_share
        yield f"{room.name}.mass_flow", air, flow * density * share


def _occupancy(
    rooms: Sequence[Room],
    logged: Mapping[str, Logged],
    sampler: Sampler,
    experiment: Experiment,
    within: Array,
) -> dict[str, Array]:
    """Generated people were not there, so only the log and an occupancy file count."""
    means, keys = {}, experiment.occupancy
    for signal in logged.keys() & {f"{room.name}.occupancy" for room in rooms}:
        values = logged[signal].at(within)
        if np.nanmax(values, initial=0) > 1:  # a count of people
            values = (values >= keys.threshold) + 0 * values
        means[signal] = values.mean(axis=1)
    if rest := [room for room in rooms if f"{room.name}.occupancy" not in means]:
        cause = f"the log has no occupancy of {listing((room.name for room in rest), limit=4)}"
        try:
            if keys.file is None:
                raise InputError("There is no occupancy.file.")
            window = replace(sampler.window, duration=within.max())
            source = boundary.occupancy_source(keys, rest, window, 0, 0, experiment.weather.file)
        except InputError as error:
            sampler.origin.note(
                f"{cause}, so the daily gains stand for the load. {error}".rstrip(".")
            )
        else:
            means |= dict(zip(source.units, source.at(within).mean(axis=1).T, strict=True))
            sampler.origin.note(f"{cause}, so it comes from {keys.file.name}")
    return means
