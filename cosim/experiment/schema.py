"""A whole experiment: its tables, the defaults that depend on other keys, and the cross-checks."""

from collections import Counter
from datetime import datetime, time
from typing import Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from cosim.errors import suggest
from cosim.experiment.checks import Check, Expectations
from cosim.experiment.comfort import Comfort
from cosim.experiment.components import ComponentTable
from cosim.experiment.control import RATES_OF_OBJECTIVE, Control, Schedule
from cosim.experiment.data import Occupancy, Weather
from cosim.experiment.forecast import Forecast
from cosim.experiment.log import Log
from cosim.experiment.plant import Ahu, Physics, Spot
from cosim.experiment.rates import Prices, Rates
from cosim.experiment.run import Run
from cosim.experiment.values import Name, Table, format_duration, whole_multiple
from cosim.experiment.zones import Room, Zone

FORMAT = 1
MAX_ROOMS, MAX_STEPS, MAX_SLOTS, MAX_PLAN_SIZE = 2000, 10**8, 2016, 100_000
RESERVED = (
    "ahu",
    "emissions",
    "prices",
    "energy",
    "forecast",
    "mpc",
    "outdoor",
    "power",
    "supervisor",
    "time",
)


class Experiment(Table):
    """A validated experiment file, with every default filled in."""

    format: Literal[1] = 1
    """The version of this file format."""
    run: Run = Field(default_factory=Run)
    weather: Weather = Field(default_factory=Weather)
    occupancy: Occupancy = Field(default_factory=Occupancy)
    comfort: Comfort
    control: Control = Field(default_factory=Control)
    ahu: Ahu
    physics: Physics
    spot: Spot
    forecast: Forecast = Field(default_factory=Forecast)
    schedule: Schedule = Field(default_factory=Schedule)
    prices: Prices | None = None
    emissions: Rates | None = None
    zones: list[Zone] = Field(default_factory=list)
    components: dict[Name, ComponentTable] = Field(default_factory=dict)
    log: Log | None = None
    check: Check = Field(default_factory=Check)
    expect: Expectations = Field(default_factory=dict)
    _notes: list[str] = PrivateAttr(default_factory=list)

    @property
    def notes(self) -> list[str]:
        """What was assumed in translating it from another format. The run's notes include them."""
        return self._notes

    @property
    def rooms(self) -> list[Room]:
        """The rooms of all zones, in the file's order."""
        return [room for zone in self.zones for room in zone.rooms]

    @property
    def start_clock(self) -> float:
        """Seconds from midnight to the start."""
        return (self.run.start - datetime.combine(self.run.start, time())).total_seconds()

    @property
    def calendar_season(self) -> Literal["winter", "summer"]:
        """The season of the month in which the run starts."""
        return self.comfort.season_of(self.run.start)

    @property
    def rates(self) -> dict[str, Rates]:
        """The tables `prices` and `emissions`, where they are given."""
        tables = {"prices": self.prices, "emissions": self.emissions}
        return {name: table for name, table in tables.items() if table}

    @property
    def timezone(self) -> str | None:
        """The building's zone, if the tables of weather, occupancy and rates name just one."""
        rates = [rate for table in self.rates.values() for rate in (table.heat, table.electricity)]
        zones = {self.weather.building_zone, *(t.timezone for t in (self.occupancy, *rates))} - {
            None
        }
        return zones.pop() if len(zones) == 1 else None

    def baseline(self) -> Self:
        """Returns the same experiment under its baseline's strategy."""
        changes = {"strategy": self.control.baseline, "baseline": "none"}
        return self.model_copy(update={"control": self.control.model_copy(update=changes)})

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.zones and not self.components:
            raise ValueError(
                "there is nothing to simulate. Add [[zones]] with rooms, or [components]"
            )
        self._check_sizes()
        self._fill_season()
        self._fill_rooms()
        self._check_names()
        self._check_times()
        self._check_repeats()
        if (needed := RATES_OF_OBJECTIVE.get(self.control.objective)) and needed not in self.rates:
            raise ValueError(f"control.objective: this needs [{needed}], with heat and electricity")
        if self.ahu.supply_min > self.ahu.supply_max:
            raise ValueError("ahu.supply_min: should not be above ahu.supply_max")
        return self

    def _check_sizes(self) -> None:
        run, control, rooms = self.run, self.control, len(self.rooms)
        slots = control.horizon / control.period
        sizes = [("run.duration", (run.warm_up + run.duration) / run.step, "steps", MAX_STEPS)]
        if rooms:
            sizes += [
                ("zones", rooms, "rooms", MAX_ROOMS),
                ("control.horizon", slots, "slots", MAX_SLOTS),
                ("control.horizon", slots * rooms, "slots over all rooms", MAX_PLAN_SIZE),
                (
                    "control.horizon",
                    control.horizon / run.step * rooms,
                    "steps over all rooms",
                    MAX_STEPS // 10,
                ),
            ]
        for key, size, what, limit in sizes:
            if size > limit:
                raise ValueError(f"{key}: this makes {size:.0f} {what}, and the limit is {limit}")

    def _fill_season(self) -> None:
        if "season" not in self.comfort.model_fields_set:
            self.comfort.season = self.calendar_season
        elif self.comfort.season == "summer" and "start" not in self.run.model_fields_set:
            self.run.start = datetime(2013, 7, 16)
        season = self.calendar_season if self.comfort.season == "calendar" else self.comfort.season
        if season == "summer" and "initial_temperature" not in self.run.model_fields_set:
            self.run.initial_temperature = 24.0

    def _fill_rooms(self) -> None:
        columns = self.occupancy.columns or [room.name for room in self.rooms]
        if len(columns) < len(self.rooms):
            raise ValueError(
                f"occupancy.columns: names {len(columns)} columns for {len(self.rooms)} rooms"
            )
        for room, column in zip(self.rooms, columns, strict=False):
            room.occupancy = room.occupancy or column
            low, high = room.limits or self.comfort.limits
            if 2 * self.comfort.limit_margin >= high - low:
                raise ValueError(f"comfort.limit_margin: it leaves {room.name} no set points")
            if room.pmv and room.temperature:
                raise ValueError(f"zones: {room.name} has two bands. Keep pmv or temperature")
            if self.comfort.season == "calendar":
                continue  # its default band has no one value
            if room.spot and not room.temperature:
                room.pmv = room.pmv or self.comfort.current.pmv
            elif not room.pmv:
                room.temperature = room.temperature or self.comfort.current.temperature

    def _check_names(self) -> None:
        names = Counter([*(zone.name for zone in self.zones), *(room.name for room in self.rooms)])
        for name, count in names.items():
            if count > 1:
                raise ValueError(
                    f"zones: {name} is used twice. Each zone and room needs its own name"
                )
            if name in RESERVED:
                raise ValueError(
                    f"zones: the name {name} is taken by built-in signals. Choose another"
                )
        for zone in self.zones:
            rooms = [room.name for room in zone.rooms]
            for wall in zone.walls:
                key = f"zones.{zone.name}.walls"
                for name in wall.between:
                    if name not in rooms:
                        raise ValueError(
                            f"{key}: the zone has no room {name}. {suggest(name, rooms)}"
                        )
                if wall.between[0] == wall.between[1]:
                    raise ValueError(f"{key}: a wall needs two different rooms")

    def _check_repeats(self) -> None:
        rooms = [room.name for room in self.rooms]
        for name, table in self.components.items():
            if table.rooms is not None and len(set(table.rooms)) < max(len(table.rooms), 1):
                raise ValueError(
                    f"components.{name}.rooms: should list one or more rooms, each once"
                )
            for room in table.rooms or ():
                if rooms and room not in rooms:
                    raise ValueError(
                        f"components.{name}.rooms: there is no room {room}. {suggest(room, rooms)}"
                    )

    def _check_times(self) -> None:
        run, control = self.run, self.control
        if "period" not in self.spot.model_fields_set and not whole_multiple(
            self.spot.period, run.step
        ):
            self.spot.period = run.step
        multiples = [("run.duration", run.duration, "run.step", run.step)]
        if run.warm_up:
            multiples.append(("run.warm_up", run.warm_up, "run.step", run.step))
        multiples += [
            (f"components.{name}.period", table.period, "run.step", run.step)
            for name, table in self.components.items()
            if table.period
        ]
        if self.zones:
            multiples += [
                ("spot.period", self.spot.period, "run.step", run.step),
                ("control.period", control.period, "run.step", run.step),
                ("control.horizon", control.horizon, "control.period", control.period),
                ("ahu.supply_hold", self.ahu.supply_hold, "control.period", control.period),
            ]
        elif control.baseline != "none":
            raise ValueError("control.baseline: there is no strategy to compare without zones")
        for key, length, unit_key, unit in multiples:
            if not whole_multiple(length, unit) or length < unit / 2:
                raise ValueError(
                    f"{key}: {format_duration(length)} should be a whole multiple of "
                    f"{unit_key}, which is {format_duration(unit)}"
                )
        if self.zones and not whole_multiple(self.start_clock, run.step):
            raise ValueError("run.start: should be a whole number of run.step after midnight")
