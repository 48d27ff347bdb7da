"""An EnergyPlus model that the master can step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np

from cosim.energyplus.child import Day
from cosim.energyplus.engine import Engine
from cosim.energyplus.messages import ERROR_FILE, errors, read_messages
from cosim.energyplus.names import SET_POINTS, THERMOSTAT, Input, Output
from cosim.energyplus.preparation import Prepared
from cosim.energyplus.process import EngineProcess
from cosim.errors import listing
from cosim.fmi.log import ERROR, WARNING
from cosim.fmi.model import Array, Fault, Model, ParameterValue, Port, Transfer

_NOT_KEPT = (".audit", ".bnd", ".end", ".mtd", ".shd")


@dataclass(frozen=True)
class Timing:
    """When and how the engine steps."""

    start: datetime
    """On the engine's clock, at the master's first step."""
    step: float
    """The engine's, in s."""
    period: float
    """The master's step for this model, in s. One of the two is a multiple of the other."""
    timeout: float
    """For one step, in s by the wall clock."""

    @property
    def patience(self) -> float:
        """The time that it gets to size the building and warm it up, and to write its reports."""
        return max(10 * self.timeout, 60)


class EnergyPlusModel(Model):
    """Steps the engine ahead whenever one of its steps begins, on the inputs of that instant.

    Within that step, a level is the step's mean and a meter rises evenly. Added heat enters as
    its mean over the step before, so none is lost however it switches.
    """

    def __init__(
        self,
        engine: Engine,
        prepared: Prepared,
        timing: Timing,
        inputs: Mapping[str, Input],
        outputs: Mapping[str, Output],
    ) -> None:
        super().__init__(
            [Port(name, each.unit, optional=True) for name, each in inputs.items()],
            [Port(n, each.unit, feedthrough=(), initial_inputs=()) for n, each in outputs.items()],
        )
        self._engine, self._prepared, self._timing = engine, prepared, timing
        self._actuators = [each.actuator for each in inputs.values()]
        self._readings = list(dict.fromkeys(r for o in outputs.values() for _, r in o.terms))
        self._weights = np.zeros((len(self._readings), len(outputs)))
        for column, output in enumerate(outputs.values()):
            for sign, reading in output.terms:
                self._weights[self._readings.index(reading), column] += sign
        self._is_meter = np.array([o.terms[0][1].is_summed for o in outputs.values()], bool)
        zones = [each.heated_zone for each in inputs.values()]
        self._is_heat = np.array([zone is not None for zone in zones], bool)
        self._copies = np.array([zone.multiplier if zone else 1 for zone in zones])
        self._heating, self._cooling = self._thermostats()
        self._parts = max(round(timing.step / timing.period), 1)
        self._steps = max(round(timing.period / timing.step), 1)
        self._process: EngineProcess | None = None
        self._is_running = False

    def _thermostats(self) -> tuple[list[int], list[int]]:
        """Returns the places of the set points of each zone that has both."""
        heating, cooling = (
            {a.key: n for n, a in enumerate(self._actuators) if a[:2] == (THERMOSTAT, control)}
            for control in SET_POINTS
        )
        both = [zone for zone in heating if zone in cooling]
        return [heating[zone] for zone in both], [cooling[zone] for zone in both]

    def launch(self) -> None:
        """Starts the engine, without waiting for it."""
        if self._process is None:
            self._process = process = EngineProcess(self._engine.folder)
            process.begin(self._prepared.write(process.folder), self._readings, self._actuators)

    def open(
        self,
        name: str,
        parameters: Mapping[str, ParameterValue],
        stop_time: float,
        start_time: float = 0.0,
    ) -> None:
        """Waits for the engine's warm-up, and lets it run by itself from midnight to the start."""
        self.launch()
        assert self._process is not None
        timing, limit = self._timing, self._timing.patience
        self._commands = np.full(len(self.inputs), np.nan)
        self._summed_commands = np.zeros(len(self.inputs))
        self._calls = self._days_checked = 0
        row = self._process.first_values(limit)
        since_midnight = timing.start - datetime.combine(timing.start, datetime.min.time())
        if steps := round(since_midnight.total_seconds() / timing.step):
            row = self._process.advance(steps, (), limit)[-1]
        self._values = np.where(self._is_meter, 0.0, row @ self._weights)
        self._rise = np.zeros(len(self.outputs))
        self._is_running = True

    def writer(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that sets these inputs. The others are left to the model."""
        places = _places(self.inputs, variables)
        return lambda: self._commands.put(places, buffer)

    def reader(self, variables: Sequence[str], buffer: Array) -> Transfer:
        """Returns a function that gets these outputs."""
        places = _places(self.outputs, variables)

        def read() -> None:
            self._values.take(places, None, buffer, "clip")

        return read

    def step(self, time: float, length: float) -> None:
        """Advances by one period."""
        self._summed_commands += self._commands
        if self._calls % self._parts == 0:
            self._advance()
        self._values += self._rise
        self._calls += 1

    def _advance(self) -> None:
        assert self._process is not None
        heat = self._summed_commands / self._parts / self._copies
        commands = np.where(self._is_heat, heat, self._commands)
        self._summed_commands[:] = 0
        # Crossed set points are fatal to the engine. As in a built-in room, that of heating holds.
        low, high = commands[self._heating], commands[self._cooling]
        commands[self._cooling] = np.where(low > high, low, high)
        rows = self._process.advance(self._steps, commands.tolist(), self._timing.timeout)
        results = rows @ self._weights
        self._rise = self._is_meter * results.sum(axis=0) / self._parts
        self._values = np.where(self._is_meter, self._values, results[-1])
        while self._days_checked < len(self._process.days):
            _check(self._process.days[self._days_checked], self._date(self._days_checked))
            self._days_checked += 1

    def _date(self, number: int) -> date:
        return date.fromordinal(self._timing.start.toordinal() + number)

    def hurry(self) -> None:
        """Gives the step under way a short grace."""
        if self._process:
            self._process.hurry()

    def finish(self) -> None:
        """Lets the engine write its reports, and logs what it has said."""
        process = self._process
        if process is None or not self._is_running:
            return
        self._is_running = False
        if self.log.has_failed:
            return
        process.end(self._timing.patience)
        messages = read_messages(process.folder)
        for message in errors(messages):
            self.log.add(message.text, ERROR)
        if count := len(messages) - len(errors(messages)):
            warnings = "a warning" if count == 1 else f"{count} warnings"
            self.log.add(f"EnergyPlus gave {warnings}; see its {ERROR_FILE}", WARNING)
        days = {self._date(number): day for number, day in enumerate(process.days)}
        if holidays := [str(when) for when, day in days.items() if day.is_holiday]:
            self.log.add(f"the model has a holiday on {listing(holidays, limit=4)}", WARNING)
        if any(day.saves_daylight for day in days.values()):
            self.log.add(
                "the model is on daylight saving time, so its schedules run an hour ahead of the "
                "weather file's standard time",
                WARNING,
            )

    def written_files(self) -> dict[str, Path]:
        """Returns the prepared model, and the engine's reports."""
        found = sorted(self._process.folder.iterdir()) if self._process else []
        return {p.name: p for p in found if p.is_file() and p.suffix not in _NOT_KEPT}

    def close(self) -> None:
        """Ends the engine, and removes its folder."""
        process, self._process, self._is_running = self._process, None, False
        if process:
            process.close()


def _check(day: Day, expected: date) -> None:
    if day[:3] != (expected.month, expected.day, expected.isoweekday() % 7 + 1):
        raise Fault(
            f"EnergyPlus is at {day.month}/{day.day}, on day {day.weekday} of a week from Sunday, "
            f"while the run is at {expected:%A %Y-%m-%d}. Check the dates in the weather file"
        )


def _places(ports: Mapping[str, Port], variables: Sequence[str]) -> np.ndarray:
    place = {name: index for index, name in enumerate(ports)}
    return np.array([place[variable] for variable in variables], dtype=np.intp)
