"""The child process that holds the engine. `process.py` is the parent's end.

The engine owns the loop, so a step is taken by waiting for the parent inside its callbacks.
"""

import math
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

from cosim.child_process import ParentConnection

_WEATHER_RUN = 3  # the engine's `kind_of_sim` for a run period


class Reading(NamedTuple):
    """An output variable, or a meter if it has no `key`."""

    name: str
    key: str | None = None
    is_summed: bool = True
    """Whether it is an amount for each step, such as an energy, and not a level."""
    by_system_step: bool = False
    """Whether it changes with the HVAC system's steps, of which a step can have several."""


class Actuator(NamedTuple):
    """An actuator, in the order in which the engine takes its names."""

    component: str
    control: str
    key: str


class Day(NamedTuple):
    """A day as the engine sees it. Sunday is the first weekday."""

    month: int
    day: int
    weekday: int
    is_holiday: bool
    saves_daylight: bool


@dataclass(frozen=True)
class Job:
    """One run of the engine in `folder`. With `lists_only`, it stops once its names are known."""

    folder: str
    arguments: Sequence[str]
    readings: Sequence[Reading] = ()
    actuators: Sequence[Actuator] = ()
    lists_only: bool = False


class _Run:
    """Carries out a job. It sends the first values, and then a row for each step asked for."""

    def __init__(self, api: Any, job: Job, parent: ParentConnection) -> None:
        self._api, self._exchange, self._job, self._parent = api, api.exchange, job, parent
        self._requests = parent.requests()
        self._getters: list[tuple[Callable[[Any, int], float], int]] | None = None
        self._actuators: dict[int, int] = {}
        self._by_system = [i for i, reading in enumerate(job.readings) if reading.by_system_step]
        self._system_sums = dict.fromkeys(self._by_system, 0.0)
        self._commands: Sequence[float] = ()
        self._rows: list[list[float]] = []
        self._days: list[Day] = []
        self._steps_left = self._steps_taken = self._steps_a_day = 0
        self._is_stepping = self._is_stopped = False

    def run(self) -> int:
        state, runtime = self._api.state_manager.new_state(), self._api.runtime
        runtime.set_console_output_status(state, False)
        for reading in self._job.readings:
            if reading.key is not None:
                self._exchange.request_variable(state, reading.name, reading.key)
        # At the other calling points, the meters lag a step.
        after_step = runtime.callback_end_zone_timestep_after_zone_reporting
        if self._job.lists_only:
            after_step(state, self._guarded(self._list))
        else:
            before_step = runtime.callback_begin_zone_timestep_before_init_heat_balance
            before_step(state, self._guarded(self._before_step))
            after_step(state, self._guarded(self._after_step))
            if self._by_system:
                after_system_step = runtime.callback_end_system_timestep_after_hvac_reporting
                after_system_step(state, self._guarded(self._after_system_step))
        return int(runtime.run_energyplus(state, list(self._job.arguments)))

    def _guarded(self, action: Callable[[Any], None]) -> Callable[[Any], None]:
        def callback(state: Any) -> None:
            try:
                if not self._is_stopped:
                    action(state)
            except BaseException:  # ctypes would swallow it, and the engine would go on
                traceback.print_exc()
                os._exit(1)

        return callback

    def _stop(self, state: Any) -> None:
        self._is_stopped = True
        self._api.runtime.stop_simulation(state)

    def _is_ready(self, state: Any) -> bool:
        exchange = self._exchange
        return exchange.kind_of_sim(state) == _WEATHER_RUN and exchange.api_data_fully_ready(state)  # type: ignore[no-any-return]

    def _list(self, state: Any) -> None:
        if not self._is_ready(state):
            return
        exchange, points = self._exchange, []
        if not hasattr(exchange, "get_api_data"):
            sys.exit("this EnergyPlus is too old to list its variables. Use a newer one")
        for point in exchange.get_api_data(state):
            value = 0.0
            if point.what == "InternalVariable":
                handle = exchange.get_internal_variable_handle(state, point.name, point.key)
                value = exchange.get_internal_variable_value(state, handle)
            points.append((point.what, point.name, point.key, point.type, point.unit, value))
        self._parent.send(("answer", points))
        self._stop(state)

    def _before_step(self, state: Any) -> None:
        exchange = self._exchange
        self._is_stepping = not exchange.warmup_flag(state) and self._is_ready(state)
        if not self._is_stepping:
            return
        if not self._steps_a_day:
            self._steps_a_day = 24 * exchange.num_time_steps_in_hour(state)
            self._rows = self._rows or [self._read(state)]
            self._answer()
        if not self._steps_left:
            self._steps_left, self._commands = next(self._requests, (0, ()))
            if not self._steps_left:
                self._stop(state)
                return
        for index, value in enumerate(self._commands):
            if not math.isnan(value):
                exchange.set_actuator_value(state, self._actuator(state, index), value)
            elif index in self._actuators:
                exchange.reset_actuator(state, self._actuators[index])

    def _after_system_step(self, state: Any) -> None:
        if not self._is_stepping:
            return
        assert self._getters is not None
        share = self._exchange.system_time_step(state) * self._steps_a_day / 24
        for index in self._by_system:
            get, handle = self._getters[index]
            weight = 1.0 if self._job.readings[index].is_summed else share
            self._system_sums[index] += get(state, handle) * weight

    def _after_step(self, state: Any) -> None:
        if not self._is_stepping:
            # Any day of the warm-up may turn out to be its last, which gives the first values.
            if not self._steps_a_day and self._exchange.hour(state) == 23 and self._is_ready(state):
                self._rows = [self._read(state)]
            return
        row = self._read(state)
        for index in self._by_system:
            row[index], self._system_sums[index] = self._system_sums[index], 0.0
        self._rows.append(row)
        if self._steps_taken % self._steps_a_day == self._steps_a_day // 2:
            self._days.append(self._today(state))
        self._steps_taken += 1
        self._steps_left -= 1
        if not self._steps_left:
            self._answer()

    def _answer(self) -> None:
        self._parent.send(("answer", (self._rows, self._days)))
        self._rows, self._days = [], []

    def _today(self, state: Any) -> Day:
        exchange = self._exchange
        return Day(
            exchange.month(state),
            exchange.day_of_month(state),
            exchange.day_of_week(state),
            bool(exchange.holiday_index(state)),
            bool(exchange.daylight_savings_time_indicator(state)),
        )

    def _read(self, state: Any) -> list[float]:
        if self._getters is None:
            self._getters = [self._getter(state, reading) for reading in self._job.readings]
        return [get(state, handle) for get, handle in self._getters]

    def _getter(self, state: Any, reading: Reading) -> tuple[Callable[[Any, int], float], int]:
        exchange = self._exchange
        if reading.key is not None:
            handle = exchange.get_variable_handle(state, reading.name, reading.key)
            return exchange.api.getVariableValue, _found(handle, reading)
        handle = exchange.get_meter_handle(state, reading.name)
        if handle < 0:  # the engine takes its first meter, whose handle is 0, for a missing one
            meters = (p.key for p in exchange.get_api_data(state) if p.what == "OutputMeter")
            handle = 0 if next(meters, "").upper() == reading.name.upper() else -1
        return exchange.api.getMeterValue, _found(handle, reading)

    def _actuator(self, state: Any, index: int) -> int:
        if index not in self._actuators:
            actuator = self._job.actuators[index]
            handle = self._exchange.get_actuator_handle(state, *actuator)
            self._actuators[index] = _found(handle, actuator)
        return self._actuators[index]


def _found(handle: int, name: Reading | Actuator) -> int:
    if handle < 0:
        sys.exit(f"EnergyPlus lists {name}, but gives no access to it")
    return handle


def main() -> None:
    """Loads the engine from the folder that the parent names, and carries out its job, if any."""
    parent = ParentConnection()
    engine, job = next(parent.requests())
    sys.path.insert(0, engine)
    api = import_module("pyenergyplus.api").EnergyPlusAPI()
    if job is None:
        parent.send(("answer", str(api.functional.ep_version()).split()[0].rstrip("\\")))
    else:
        os.chdir(job.folder)
        parent.send(("ended", _Run(api, job, parent).run()))
    os._exit(0)
