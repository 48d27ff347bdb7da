"""Drives the plant with random commands, and records it slot by slot."""

import math
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cosim.building import signals
from cosim.building.description import Building, Room, describe
from cosim.building.sun import FACADES
from cosim.building.takeover import is_swapped
from cosim.components.factory import Packages
from cosim.components.takeover import Takeover
from cosim.errors import InputError, listing
from cosim.experiment.data import Occupancy, Weather
from cosim.experiment.schema import Experiment
from cosim.experiment.values import format_duration
from cosim.fmi.model import Array
from cosim.identify.data import LEAST_HORIZONS, Evidence, Observations
from cosim.identify.random_commands import RandomCommands
from cosim.inputs.series import DAY
from cosim.results.folder import TIMESERIES
from cosim.results.timeseries import stored_blocks
from cosim.runs.cases import Case, prepare
from cosim.simulation import CaseSimulation

Progress = Callable[[str, int, int], None]
_DAYS, _DAYS_WITH_A_WEEKEND = 6, 14
_LEAST_HORIZONS_IN_A_RUN = 3


def excite(
    experiment: Experiment, path: Path, duration: float | None, progress: Progress
) -> Evidence:
    """Runs an experiment under random commands and without SPOTs, for `duration` seconds in all.

    Raises:
        InputError: The duration is too short, or the commands reach no room.
    """
    building, control = describe(experiment), experiment.control
    if duration is None:
        # Another program's rooms have schedules, which differ at weekends.
        days = (
            _DAYS_WITH_A_WEEKEND if building.thermostat_rooms and experiment.components else _DAYS
        )
        duration = max(days * DAY, LEAST_HORIZONS * control.horizon)
    if duration < LEAST_HORIZONS * control.horizon:
        raise InputError(
            f"--duration {format_duration(duration)}: a fit needs at least {LEAST_HORIZONS} "
            "times control.horizon."
        )
    controls = list(signals.central_commands(building))
    with Packages() as packages:
        case, notes = _longest_case(experiment, path, packages, controls, duration)
        takeover = Takeover(case.assembly.configured)
        rooms = [room for room in building.rooms if _is_commanded(room, building, takeover)]
        if deaf := [room for room in building.rooms if room not in rooms]:
            if not rooms:
                raise InputError(f"{path}: {_out_of_reach(deaf, experiment, takeover)}.")
            notes.append(f"not every room is fitted: {_out_of_reach(deaf, experiment, takeover)}")
        people = [f"{room.name}.occupancy" for room in rooms if _takes_occupancy(room, takeover)]
        if people:
            case = prepare(case.experiment, path, packages, controls + people, displace=True)
        seen = _observe(case, duration, progress)
    kinds = ["air"] * bool(building.air_zones) + ["set points"] * bool(building.thermostat_rooms)
    weather = case.experiment.weather.file
    setting = (
        f"Random {' and '.join(kinds + ['occupancy'] * bool(people))} for "
        f"{format_duration(duration)}, with {weather.name if weather else 'generated weather'}."
    )
    return Evidence(seen, rooms, setting, notes)


def _longest_case(
    experiment: Experiment, path: Path, packages: Packages, controls: Sequence[str], duration: float
) -> tuple[Case, list[str]]:
    """Returns a case that lasts as long as the data files allow, and a note if they fall short."""
    run, control = experiment.run, experiment.control
    plain = {"strategy": "schedule", "baseline": "none", "objective": "energy"}
    keys = {"control": control.model_copy(update=plain), "prices": None, "emissions": None}

    def lasting(seconds: float, **tables: object) -> Case:
        whole = {"duration": seconds // control.period * control.period}
        trial = experiment.model_copy(update=keys | tables | {"run": run.model_copy(update=whole)})
        return prepare(trial, path, packages, controls, displace=True)

    try:
        return lasting(duration), []
    except InputError:
        if run.duration >= duration:
            raise
    # A fault that is not one of length is raised again from here.
    cause = f"the data files do not cover the {format_duration(duration)} of the excitation"
    if run.duration >= _LEAST_HORIZONS_IN_A_RUN * control.horizon:
        return lasting(run.duration), [
            f"{cause}, so it repeats the run's {format_duration(run.duration)} with other "
            "commands. The model is then checked against that weather alone"
        ]
    lasting(max(run.duration, control.period))
    site = experiment.weather.model_dump(
        include={"latitude", "longitude", "timezone", "utc_offset"}
    )
    try:
        case = lasting(duration, weather=Weather(**site), occupancy=Occupancy())
    except InputError as error:
        raise InputError(
            f"{error}\nThe excitation lasts {format_duration(duration)}, which --duration changes, "
            f"or it repeats a run of at least {_LEAST_HORIZONS_IN_A_RUN} times control.horizon."
        ) from None
    return case, [f"{cause}, and the run is too short to repeat, so it has generated weather"]


def _is_commanded(room: Room, building: Building, takeover: Takeover) -> bool:
    """Returns whether the room's temperature can depend on the excitation."""
    if not is_swapped(room, takeover):
        return True
    flows = ["ahu.flow", *(f"{each.name}.mass_flow" for each in building.air_rooms)]
    flows += [f"{each.name}.flow" for each in building.air_rooms]
    commands = {*signals.central_commands(building), *flows}
    return bool(commands & takeover.behind(f"{room.name}.T"))


def _takes_occupancy(room: Room, takeover: Takeover) -> bool:
    """A component with people of its own is left to say when they are there."""
    reaches = f"{room.name}.occupancy" in takeover.behind(f"{room.name}.T")
    return reaches or not is_swapped(room, takeover)


def _out_of_reach(rooms: Sequence[Room], experiment: Experiment, takeover: Takeover) -> str:
    name = takeover.owners[f"{rooms[0].name}.T"].group
    cause = f"no command reaches {listing((f'{room.name}.T' for room in rooms), limit=3)}"
    if name in experiment.components and (table := experiment.components[name].table):
        return (
            f"{cause}, since components.{name} replays a table. To fit to those measurements, "
            f"add --log {table}"
        )
    inputs = "set points" if rooms[0].has_thermostat else "flow"
    return f"{cause}. Bind the room's {inputs} in components.{name}.inputs, or fit to a --log"


def _observe(case: Case, duration: float, progress: Progress) -> Observations:
    """Runs the case as often as `duration` needs, with one unknown slot between two runs."""
    building, slots = case.assembly.building, case.assembly.forecasts.slots
    assert building is not None
    count = slots.clock.ticks // slots.period
    repeats = math.ceil(duration // slots.length / count)
    commands = RandomCommands(building, repeats * count, slots.length, case.experiment.run.seed)
    names = ["outdoor.T", *(["ahu.T_supply"] if building.air_zones else [])]
    for room in building.rooms:
        own = ["T", "occupancy", "heat" if room.has_thermostat else "mass_flow"]
        names += [f"{room.name}.{name}" for name in own + ["sun"] * bool(room.windows)]

    def run(repeat: int) -> Array:
        controls = case.assembly.caller.controls
        with CaseSimulation(case) as simulation, tempfile.TemporaryDirectory(prefix="cosim-") as to:
            for slot in range(repeat * count, (repeat + 1) * count):
                values = commands.at(
                    slot, [simulation.read(f"{r.name}.T") for r in building.air_rooms]
                )
                simulation.step({signal: values[signal] for signal in controls}, slots.length)
                progress("Exciting", slot + 1, repeats * count)
            simulation.episode.save(Path(to))
            return np.vstack([rows for _, rows in stored_blocks(Path(to, TIMESERIES), names)])

    by_slot = np.vstack([run(repeat) for repeat in range(repeats)])
    by_slot = by_slot.reshape(repeats * count, slots.period, len(names))
    means = by_slot.mean(axis=1)
    means[count - 1 :: count] = np.nan  # the temperature at its end is not recorded
    seconds = np.tile(np.arange(count) * slots.length, repeats)
    seen = Observations(
        times=np.datetime64(slots.clock.start, "ms") + (1000 * seconds).astype("timedelta64[ms]"),
        seconds=slots.length,
        T={room.name: by_slot[:, 0, names.index(f"{room.name}.T")] for room in building.rooms},
        means=dict(zip(names, means[:-1].T, strict=True)),
        irradiance={},
        restarts=range(count, repeats * count, count),
    )
    try:
        sun = case.assembly.sun().through("", {side: {FACADES[side]: 1} for side in FACADES})
    except InputError:  # a plan would not know the sun either
        return seen
    on_facades = sun.at(seconds[:-1, None] + np.arange(slots.period) * slots.clock.step).mean(
        axis=1
    )
    return replace(seen, irradiance=dict(zip(FACADES, on_facades.T, strict=True)))
