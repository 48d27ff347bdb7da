"""Forecasts, as the signals `forecast.<signal>[k]`. Whoever owns a signal owns its forecast."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cosim.components.horizon import Horizon, Slots
from cosim.components.source import Source
from cosim.errors import InputError, listing
from cosim.experiment.values import format_duration, whole_multiple
from cosim.fmi.model import Array
from cosim.master.functions import Formula, function
from cosim.master.system import Component
from cosim.units import Unit

Predict = Callable[[Horizon], Array]
"""Gives a source's forecast, by signal and slot."""

_FORECAST = re.compile(r"forecast\.(.+)\[[1-9]\d*\]")
_MAX_STEPS_AHEAD = 10**7


def forecast_signal(signal: str, slot: int) -> str:
    """Returns the name of a signal's forecast for a slot, counted from 1."""
    return f"forecast.{signal}[{slot}]"


def forecast_subject(name: str) -> str | None:
    """Returns the signal that `name` is a forecast of, if it is one."""
    match = _FORECAST.fullmatch(name)
    return match[1] if match else None


@dataclass(frozen=True)
class Forecaster:
    """A source, and how its signals are predicted. By default the forecast is perfect."""

    source: Source
    predict: Predict | None = None

    def __call__(self, horizon: Horizon) -> Array:
        """Returns the forecast, by signal and slot."""
        if self.predict:
            return self.predict(horizon)
        return horizon.means(self.source.at(horizon.times))


class Forecasts:
    """Forecasts any signal: from its source's data if it has one, and else as its present value.

    Args:
        slots: The horizon's slots.
        forecasters: For the built-in sources, with the user's tables laid over them.
        tables: The sources among the user's components.
        taken: The signals that the user's components and the caller own.
    """

    def __init__(
        self,
        slots: Slots,
        forecasters: Sequence[Forecaster],
        tables: Sequence[Source],
        taken: Collection[str],
    ) -> None:
        self.slots = slots
        self._table_of = {signal: table for table in tables for signal in table.units}
        self._forecaster_of = {
            signal: forecaster
            for forecaster in (*map(Forecaster, tables), *forecasters)
            for signal in forecaster.source.units
            if signal in self._table_of or signal not in taken
        }

    def predict(self, signal: str, time: float, present: Callable[[str], float]) -> Array:
        """Returns a signal's forecast at `time`. `present` reads a signal, if that is needed."""
        self._check_slots()
        if forecaster := self._forecaster_of.get(signal):
            row = list(forecaster.source.units).index(signal)
            return np.array(forecaster(Horizon(self.slots, time))[row])
        return np.full(self.slots.count, present(signal))

    def components(
        self, wanted: Collection[str], units: Mapping[str, Unit | None]
    ) -> Iterator[Component]:
        """Yields the components that output the forecasts among `wanted`, once per slot.

        `units` has every signal that exists. A forecast of any other is left without an owner.
        """
        subjects = sorted({s for name in wanted if (s := forecast_subject(name)) in units and s})
        if subjects:
            self._check_slots()
        forecasters = {id(f): f for s in subjects if (f := self._forecaster_of.get(s))}
        for number, forecaster in enumerate(forecasters.values()):
            own = [s for s in forecaster.source.units if self._forecaster_of.get(s) is forecaster]
            made = self._component(
                f"{forecaster.source.name} forecast {number}",
                {},
                forecaster.source.units,
                lambda time, _, predict=forecaster: predict(Horizon(self.slots, time)),  # type: ignore[misc]
            )
            yield self._only(made, own, wanted)
        for signal in subjects:
            if signal not in self._forecaster_of:
                itself = {signal: units[signal]}
                made = self._component(
                    f"forecast of {signal}", itself, itself, lambda _, x: x.repeat(self.slots.count)
                )
                yield self._only(made, [signal], wanted)

    def notes(self, signals: Iterable[str]) -> Iterator[str]:
        """Yields what was assumed in forecasting these signals."""
        signals, slots = sorted(signals), self.slots
        if held := [signal for signal in signals if signal not in self._forecaster_of]:
            yield (
                f"the forecast of {listing(held, limit=6)} is the present value, since its owner "
                f"gives none; a component can output forecast.{held[0]}[k]"
            )
        tables = {table.name: table for s in signals if (table := self._table_of.get(s))}
        for name, table in tables.items():
            if table.known_until < slots.clock.duration + slots.lookahead - slots.clock.step:
                yield f"{name}: forecasts that reach past the table's end hold its last values"

    def _component(
        self,
        name: str,
        inputs: Mapping[str, Unit | None],
        subjects: Mapping[str, Unit | None],
        formula: Formula,
    ) -> Component:
        slots = self.slots
        outputs = {
            forecast_signal(s, k): unit for s, unit in subjects.items() for k in slots.numbers
        }
        made = function(name, inputs, outputs, formula, "forecast")
        return replace(made, period=slots.period, phase=slots.phase)

    def _only(self, made: Component, subjects: Iterable[str], wanted: Collection[str]) -> Component:
        names = (forecast_signal(signal, k) for signal in subjects for k in self.slots.numbers)
        return replace(made, outputs={name: name for name in names if name in wanted})

    def _check_slots(self) -> None:
        """Checks what an experiment without zones is not held to until it asks for a forecast."""
        slots, step = self.slots, self.slots.clock.step
        if slots.period < 1 or slots.count < 1 or not whole_multiple(slots.length, step):
            raise InputError(
                "a forecast needs a control.period that is a whole multiple of run.step, which is "
                f"{format_duration(step)}, and a control.horizon at least as long."
            )
        if slots.period * slots.count > _MAX_STEPS_AHEAD:
            raise InputError(
                f"a forecast can span at most {_MAX_STEPS_AHEAD} steps. Shorten control.horizon."
            )
