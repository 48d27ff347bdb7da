"""The program that steps a simulation, as one more component."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from cosim.components.configured import BuiltInSignals
from cosim.components.forecasts import forecast_subject
from cosim.errors import InputError, listing, suggest
from cosim.master.functions import function
from cosim.master.system import Component
from cosim.units import Unit

NAME = "the caller"
_ROUNDING = 1e-6
_ARRAYS = (np.ndarray, np.generic)
_NUMBERS = (float, Real)  # the test for the first is far quicker


@dataclass(frozen=True)
class Control:
    """A signal that the caller sets."""

    unit: Unit | None = None
    start: float = math.nan
    """Its value until the caller sets one. NaN if there is no natural one."""
    low: float = -math.inf
    high: float = math.inf
    """The range outside which a value has no physical meaning."""


class Caller:
    """Holds the values of the controls between steps."""

    def __init__(self, controls: Mapping[str, Control]) -> None:
        self.controls = controls
        self._position = {name: index for index, name in enumerate(controls)}
        self._values = np.empty(len(controls))
        units = {name: control.unit for name, control in controls.items()}
        self.component = function(NAME, {}, units, lambda *_: self._values, NAME)
        self.reset()

    def reset(self) -> None:
        """Puts every control back to its start value."""
        self._values[:] = [control.start for control in self.controls.values()]
        self._left_at_start: list[str] | None = None

    @property
    def is_unset(self) -> bool:
        """Whether a control still lacks a value."""
        return bool(np.isnan(self._values).any())

    def set(self, values: Mapping[str, Any]) -> None:
        """Sets some controls. If one value is refused, none is set."""
        if not isinstance(values, Mapping):
            raise InputError('Give the values by name, such as {"offices.flow": 0.4}.')
        numbers = {name: self._checked(name, value) for name, value in values.items()}
        if self._left_at_start is None:
            left = [name for name in self.controls if name not in numbers]
            if missing := [name for name in left if math.isnan(self.controls[name].start)]:
                raise InputError(f"The first step needs a value for {listing(missing)}.")
            self._left_at_start = left
        for name, number in numbers.items():
            self._values[self._position[name]] = number

    def value(self, name: str) -> float:
        """Returns a control's present value."""
        return float(self._values[self._position[name]])

    def require_starts(self, names: Sequence[str]) -> None:
        """Refuses controls that would have no value during a warm-up."""
        if missing := [name for name in names if math.isnan(self.controls[name].start)]:
            raise InputError(
                f"controls: nothing gives {listing(missing)} a value during run.warm_up. Bind the "
                "input to a constant, and control it as <component>.<input>."
            )

    def notes(self) -> list[str]:
        """Returns a note on the controls that the first step gave no value."""
        starts = [f"{name} = {self.controls[name].start:g}" for name in self._left_at_start or ()]
        return [f"until the caller set them, controls held {listing(starts)}"] if starts else []

    def _checked(self, name: str, value: Any) -> float:
        if name not in self.controls:
            raise InputError(
                f"{name} is not one of the simulation's `controls`. "
                f"{suggest(str(name), self.controls)}"
            )
        if isinstance(value, _ARRAYS) and value.size == 1:
            value = value.item()
        if not isinstance(value, _NUMBERS) or not math.isfinite(value):
            raise InputError(f"{name} should be a finite number, not {value!r}.")
        control, number = self.controls[name], float(value)
        if number < control.low - _ROUNDING:
            raise InputError(f"{name} cannot be below {control.low:g}, and is {number:g}.")
        if number > control.high + _ROUNDING:
            raise InputError(f"{name} cannot be above {control.high:g}, and is {number:g}.")
        return number


def join_caller(
    names: Sequence[str],
    components: Sequence[Component],
    built_in: BuiltInSignals,
    commands: Mapping[str, Control],
) -> tuple[Caller, list[Component]]:
    """Returns the caller that owns these signals, and the components with it bound.

    A control is a built-in signal, a signal that some component reads and none owns, or
    `<component>.<input>` for an input that reads no signal. `commands` describes the first kind.
    """
    owners = {signal: owner for owner in components for signal in owner.outputs}
    read = {signal for component in components for signal in component.signals_read}
    free_inputs = {
        f"{component.name}.{variable}": (component, variable)
        for component in components
        for variable in component.model.inputs
        if variable not in component.inputs or not component.signals_into(variable)
    }
    controls: dict[str, Control] = {}
    bound: dict[str, dict[str, str]] = {component.name: {} for component in components}
    for name in names:
        if name in owners:
            raise InputError(
                f"controls: {name} would have two owners, the caller and {owners[name].name}. "
                f"Remove it from components.{owners[name].group}.outputs."
            )
        if name in built_in.without_effect:
            raise InputError(
                f"controls: {name} would have no effect, since that equipment is not installed."
            )
        unit = built_in.units.get(forecast_subject(name) or name)
        if unit or name in read:
            controls[name] = replace(commands.get(name, Control()), unit=unit)
        elif name in free_inputs:
            component, variable = free_inputs[name]
            start = component.inputs.get(variable, component.model.inputs[variable].start)
            number = float(start) if isinstance(start, int | float) else 0.0
            controls[name] = Control(component.unit_of(variable), number)
            bound[component.name][variable] = name
        else:
            known = [*sorted(built_in.commands), *free_inputs, *built_in.units, *sorted(read)]
            raise InputError(f"controls: no signal is named {name}. {suggest(name, known)}")
    rebound = [replace(c, inputs={**c.inputs, **bound[c.name]}) for c in components]
    return Caller(controls), rebound
