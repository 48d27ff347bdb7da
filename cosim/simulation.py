"""A co-simulation that the calling program steps."""

import math
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from datetime import timedelta
from numbers import Real
from pathlib import Path
from typing import Any, Self

from cosim.components.factory import Packages
from cosim.components.forecasts import forecast_signal, forecast_subject
from cosim.errors import InputError, RunError, suggest
from cosim.experiment.overrides import with_paths
from cosim.experiment.values import format_duration, parse_duration, whole_multiple
from cosim.files import located
from cosim.fmi.model import Array
from cosim.master.wiring import Tap
from cosim.results import folder as layout
from cosim.results.folder import Result
from cosim.runs.cases import Case, load_experiment, prepare
from cosim.runs.episode import Episode, complete_folder


class Simulation:
    """An experiment that is advanced step by step, with the caller as one more component.

    The caller owns the signals in `controls`, and their built-in owners step aside. The baseline
    of the experiment is not run. Use it in a `with` block, or call `close`. Any number of
    simulations can exist at once, each used by one thread at a time.

    Args:
        file: An experiment file.
        controls: The signals that the caller sets, such as `"offices.flow"`. An input of a
            component that reads no signal goes by `"<component>.<input>"`.
        overrides: Values for dotted keys of the experiment, as `--set` gives them.

    Raises:
        InputError: The file, an override or a control was refused.
        RunError: An FMU could not be built or initialised.
    """

    def __init__(
        self,
        file: str | os.PathLike[str],
        controls: Iterable[str] = (),
        overrides: Mapping[str, Any] | None = None,
    ) -> None:
        self._open()
        self._path = Path(file).absolute()
        self._controls = _names(controls)
        # Paths are fixed now, so that a reset does not depend on the working directory.
        self._overrides = {
            key: with_paths(key, value, lambda path: located(path, Path.cwd()))
            for key, value in (overrides or {}).items()
        }
        try:
            self._case = self._prepare({})
            self._last_variant = ("", self._case)
            self.reset()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def time(self) -> float:
        """The seconds since the start."""
        return max(self._episode.master.tick, 0) * self._episode.case.experiment.run.step

    @property
    def duration(self) -> float:
        """The length of the run, in s."""
        return self._episode.case.experiment.run.duration

    @property
    def done(self) -> bool:
        """Whether the run has reached its end."""
        return self._episode.master.tick >= self._episode.case.assembly.system.ticks

    @property
    def units(self) -> dict[str, str]:
        """The unit of every signal that can be read, or "" where it has none."""
        signals = self._episode.case.assembly.wiring.signals
        return {name: signal.unit.name if signal.unit else "" for name, signal in signals.items()}

    @property
    def totals(self) -> dict[str, float]:
        """Sums from the start to `time`. They are empty for an experiment without zones.

        `energy_kwh` is all energy drawn. `pmv_hours` is the distance outside the comfort bands,
        integrated over occupied time and summed over the rooms. `objective` is `energy_kwh` plus
        `control.weight` times `pmv_hours`. With `[prices]` or `[emissions]`, there are `cost` and
        `emissions_kg`.
        """
        episode = self._usable()
        if episode.record.metrics is None:
            return {}
        episode.master.flush()
        totals = episode.record.metrics.totals()
        penalty = episode.case.experiment.control.weight * totals["pmv_hours"]
        return totals | {"objective": totals["energy_kwh"] + penalty}

    def read(self, signal: str) -> float:
        """Returns a signal's value at `time`, in its unit.

        Components that do not depend on a control have already acted at this instant. What does
        depend on one still reflects the values that the caller gave last.

        Args:
            signal: Its name, such as `"office1.T"` or `"forecast.outdoor.T[3]"`.

        Raises:
            InputError: There is no such signal, or it depends on a control that has no value yet.
            RunError: A component has failed.
        """
        assembly = self._usable().case.assembly
        subject = forecast_subject(signal) if isinstance(signal, str) else None
        if subject in assembly.wiring.signals and not self._is_supplied(signal):
            slot, ahead = int(signal.rpartition("[")[2][:-1]), self.forecast(subject)
            if slot > len(ahead):
                raise InputError(f"{signal}: the horizon has only {len(ahead)} slots.")
            return float(ahead[slot - 1])
        return self._value(signal, self._tap(signal))

    def forecast(self, signal: str) -> Array:
        """Returns a signal's forecast at `time`: its mean over each slot of the horizon.

        Slots last `control.period` and lie on the clock, so the first is what remains of the slot
        under way. A signal without data or a forecasting component is forecast as its present
        value, and the result says so.

        Args:
            signal: Its name, such as `"outdoor.T"` or `"office1.occupancy"`.

        Raises:
            InputError: There is no such signal.
            RunError: A component has failed.
        """
        episode = self._usable()
        forecasts, wiring = episode.case.assembly.forecasts, episode.case.assembly.wiring
        self._tap(signal)
        values = forecasts.predict(signal, self.time, self.read)
        for slot in forecasts.slots.numbers:
            if self._is_supplied(name := forecast_signal(signal, slot)):
                values[slot - 1] = self._value(name, wiring.tap(name, wiring.signals[signal].unit))
            else:
                episode.forecast_signals.add(signal)
        return values

    def step(
        self,
        values: Mapping[str, float] | None = None,
        duration: str | float | timedelta | None = None,
    ) -> None:
        """Applies control values and advances the simulation.

        A value acts from `time`, and holds until it is changed. After Ctrl-C the simulation stands
        at the end of a base step, and can go on.

        Args:
            values: A value for each control that changes, in its signal's unit.
            duration: Seconds, or text such as "10min", that make a whole number of base steps.
                One base step by default.

        Raises:
            InputError: A name, a value or the duration was refused, or the step would pass the
                end. Nothing has changed.
            RunError: A component failed. The finished steps are kept for `result`.
        """
        episode = self._usable()
        end = episode.master.tick + self._ticks_in(duration)
        episode.case.assembly.caller.set({} if values is None else values)
        episode.master.advance(end)
        self._raise_failure()

    def result(
        self,
        out: str | os.PathLike[str] | None = None,
        *,
        csv: bool = False,
        overwrite: bool = False,
    ) -> Result:
        """Returns the result of the steps so far. Stepping can go on afterwards.

        Before the end, its status is `interrupted`. It stays valid after `reset` and `close`.

        Args:
            out: The folder to keep it in. Without one, it lies in a temporary folder that is
                removed together with the returned object.
            csv: Whether to write timeseries.csv too.
            overwrite: Whether to replace a result that `out` already holds.

        Raises:
            InputError: `out` holds a result, or cannot be written to.
        """
        self._require_open()
        folder = Path(tempfile.mkdtemp(prefix="cosim-") if out is None else out).absolute()
        result = Result(folder)
        if out is None:
            weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
        layout.check_free(folder, overwrite)
        layout.clear(folder)
        self._episode.write_experiment(folder)
        complete_folder(folder, self._episode.save(folder), csv, report=True)
        return result

    def reset(self, overrides: Mapping[str, Any] | None = None) -> None:
        """Starts again from time zero, with new instances of the same FMUs.

        Args:
            overrides: Values for dotted keys, on top of the constructor's. They hold until the
                next reset.

        Raises:
            InputError: An override was refused.
            RunError: An FMU could not be built or initialised.
        """
        self._require_open()
        if overrides and repr(overrides) != self._last_variant[0]:
            self._last_variant = repr(overrides), self._prepare(overrides)
        self._start(self._last_variant[1] if overrides else self._case)
        self._usable()

    def close(self) -> None:
        """Frees the FMUs, their processes and all temporary files. It can be called again."""
        self._close()

    def _open(self) -> None:
        resources = ExitStack()
        self._packages = resources.enter_context(Packages())
        self._running = resources.enter_context(ExitStack())
        self._close = weakref.finalize(self, resources.close)

    def _prepare(self, overrides: Mapping[str, Any]) -> Case:
        earlier = {key: value for key, value in self._overrides.items() if key not in overrides}
        experiment = load_experiment(self._path, {**earlier, **overrides})
        experiment.control.baseline = "none"
        return prepare(experiment, self._path, self._packages, self._controls)

    def _start(self, case: Case) -> None:
        self._running.close()
        self._started = False
        self._episode: Episode = self._running.enter_context(Episode(case))
        self._started = True

    def _require_open(self) -> None:
        if not self._close.alive:
            raise InputError("The simulation is closed. Make a new one.")

    def _usable(self) -> Episode:
        self._require_open()
        if not self._started:
            raise InputError("The last reset did not succeed. Call reset() again.")
        self._episode.master.advance(0)  # whatever is left of the warm-up
        self._raise_failure()
        return self._episode

    def _raise_failure(self) -> None:
        if self._episode.master.error:
            raise RunError(self._episode.master.error)

    def _tap(self, signal: str) -> Tap:
        wiring = self._episode.case.assembly.wiring
        if not isinstance(signal, str) or signal not in wiring.signals:
            subject = forecast_subject(str(signal)) or str(signal)
            if cause := self._episode.case.assembly.absent.get(subject):
                raise InputError(cause)
            known = (name for name in wiring.signals if not name.startswith(("forecast.", "mpc.")))
            raise InputError(f"No signal is named {signal}. {suggest(str(signal), known)}")
        return wiring.tap(signal)

    def _is_supplied(self, forecast: str) -> bool:
        """Whether this forecast signal has an owner other than the built-in forecasters."""
        signal = self._episode.case.assembly.wiring.signals.get(forecast)
        return signal is not None and signal.owner.group != "forecast"

    def _value(self, signal: str, tap: Tap) -> float:
        value = self._episode.master.present_value(tap.index) * tap.factor + tap.offset
        self._raise_failure()
        if math.isnan(value) and self._episode.case.assembly.caller.is_unset:
            raise InputError(f"{signal} has no value until the first step sets the controls.")
        return value

    def _ticks_in(self, duration: str | float | timedelta | None) -> int:
        system, tick = self._episode.case.assembly.system, self._episode.master.tick
        if self.done:
            raise InputError(
                f"The run ended at {format_duration(self.duration)}. Call reset() to start again, "
                "or lengthen run.duration."
            )
        if duration is None:
            return 1
        seconds = seconds_in(duration, "duration")
        if seconds < system.step / 2 or not whole_multiple(seconds, system.step):
            raise InputError(
                f"duration: {format_duration(seconds)} should be a whole multiple of run.step, "
                f"which is {format_duration(system.step)}."
            )
        if (ticks := round(seconds / system.step)) > system.ticks - tick:
            left = format_duration((system.ticks - tick) * system.step)
            raise InputError(
                f"A step of {format_duration(seconds)} would pass the end of the run, which is "
                f"{left} away. Take a shorter step, or lengthen run.duration."
            )
        return ticks


class CaseSimulation(Simulation):
    """A simulation of a case that is already prepared, for cosim's own commands."""

    def __init__(self, case: Case) -> None:
        self._open()
        self._start(case)

    @property
    def episode(self) -> Episode:
        """The run under way."""
        return self._episode


def seconds_in(duration: object, argument: str) -> float:
    """Returns a duration in seconds. Raises InputError, naming the argument, if it is none."""
    if isinstance(duration, timedelta):
        duration = duration.total_seconds()
    if isinstance(duration, Real) and not isinstance(duration, bool):
        if not 0 < float(duration) < math.inf:
            raise InputError(f"{argument} should be a positive number of seconds, not {duration}.")
        return float(duration)
    try:
        return parse_duration(duration)
    except ValueError as error:
        raise InputError(f"{argument} {error}, not {duration!r}.") from None


def _names(controls: Iterable[str]) -> list[str]:
    names = [controls] if isinstance(controls, str) else list(dict.fromkeys(controls))
    if not all(isinstance(name, str) for name in names):
        raise InputError('controls should be a list of signals, such as ["offices.flow"].')
    return names
