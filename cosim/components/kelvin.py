"""Catches a temperature in kelvin that declares no unit, and so would pass as °C."""

from collections.abc import Mapping

from cosim.errors import InputError
from cosim.master.system import Component
from cosim.master.wiring import Wiring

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
