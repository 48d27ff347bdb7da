"""Catches temperatures whose values belie their unit, and so would be wrong by 273.15 K."""

from collections.abc import Iterator, Mapping

from cosim.errors import InputError
from cosim.master.arithmetic import Arithmetic
from cosim.master.system import Component
from cosim.master.wiring import Wiring
from cosim.units import Unit

_SURELY_KELVIN = 150.0
_ZERO_CELSIUS = 273.15


def refuse_undeclared_kelvin(
    component: Component, wiring: Wiring, values: Mapping[str, float]
) -> None:
    """Raises InputError for such a variable. `values` are the signals after initialisation."""

    def in_celsius(signal: str) -> bool:
        unit = wiring.signals[signal].unit
        return unit is not None and unit.is_temperature and unit.offset == _ZERO_CELSIUS

    ports = component.model.inputs
    candidates = {v: values[s] for s, v in component.outputs.items() if in_celsius(s)}
    candidates |= {
        v: float(ports[v].start or 0)
        for v, s, _ in wiring.inputs_of(component)
        if in_celsius(s) and isinstance(component.inputs[v], str)
    }
    undeclared = {v: value for v, value in candidates.items() if component.unit_of(v) is None}
    for variable, value in undeclared.items():
        if value > _SURELY_KELVIN:
            drafted = ", ".join(f'"{name}" = "K"' for name in undeclared)
            raise InputError(
                f"components.{component.group}: {variable} declares no unit and starts at "
                f"{value:g}, which "
                f"looks like kelvin, but its signal is in °C.\nIf so, add units = {{ {drafted} }}."
            )


def refuse_false_kelvin(component: Component, wiring: Wiring, values: Mapping[str, float]) -> None:
    """Raises InputError if a variable in kelvin is far too cold for the signal that it takes over.

    Exactly 0 passes, since many outputs are 0 until their first step.
    """
    for signal, variable in component.outputs.items():
        own, unit = component.unit_of(variable), wiring.signals[signal].unit
        if own and unit and _is_absolute(own) and _is_absolute(unit) and unit.offset > own.offset:
            kelvin = values[signal] * unit.factor + unit.offset
            if kelvin < _SURELY_KELVIN and abs(kelvin) > 1e-9:
                raise InputError(
                    f"components.{component.group}: {variable} starts at "
                    f"{(kelvin - own.offset) / own.factor:g} {own.name}, which makes {signal} "
                    f"{values[signal]:g} {unit.name}.\nIf it is in °C, add units = "
                    f'{{ "{variable}" = "degC" }}. Otherwise give its parameters in {own.name}.'
                )


def undeclared_difference_notes(
    component: Component, wiring: Wiring, values: Mapping[str, float]
) -> Iterator[str]:
    """Yields a note for each input that gave an offset to what looks like a difference."""
    for variable, source in component.inputs.items():
        if isinstance(source, Arithmetic) and source.unit is not None:
            continue  # its signals enter unconverted
        signals = {name: wiring.signals[name] for name in component.signals_into(variable)}
        involved = [component.unit_of(variable), *(signal.unit for signal in signals.values())]
        if not any(unit and _is_absolute(unit) and unit.offset for unit in involved):
            continue
        for name, signal in signals.items():
            unit = signal.unit
            if not unit or not _is_absolute(unit) or unit.offset:
                continue
            if values[name] * unit.factor < _SURELY_KELVIN:
                yield (
                    f"{component.group}: {variable} reads {name} as an absolute temperature, but "
                    f"it ends at {values[name]:g} {unit.name}. If it is a difference, add units = "
                    f'{{ "{signal.variable}" = "difference" }} to {signal.owner.group}'
                )


def _is_absolute(unit: Unit) -> bool:
    return unit.is_temperature and not unit.relative
