"""Matches the keys of a `[components]` table to a model's variables."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from cosim import units
from cosim.errors import InputError, suggest
from cosim.experiment.components import ComponentTable
from cosim.fmi.model import Model, ParameterValue, Port
from cosim.fmi.variables import FLOATS
from cosim.units import Unit


class Binding:
    """Checks a table against its model. `{room}` in the table stands for `room`."""

    def __init__(self, key: str, table: ComponentTable, model: Model, room: str) -> None:
        self._key, self._table, self._model, self._room = key, table, model, room

    def parameters(self) -> dict[str, ParameterValue]:
        """Returns the value of each parameter that the table sets, in the parameter's type."""
        return {
            port.name: self._typed(f"parameters.{port.name}", port, value)
            for port, value in self._each("parameters", self._model.parameters, names_arrays=False)
        }

    def inputs(self) -> dict[str, str | float]:
        """Returns the signal or the constant of each input that the table binds."""
        bound: dict[str, str | float] = {}
        for port, value in self._each("inputs", self._model.inputs, names_arrays=True):
            is_signal = isinstance(value, str) and value not in port.choices
            bound[port.name] = (
                value if is_signal else float(self._typed(f"inputs.{port.name}", port, value))
            )
        return bound

    def outputs(self) -> dict[str, str]:
        """Returns the variable of each signal that the table takes over."""
        owned: dict[str, str] = {}
        for port, signal in self._each("outputs", self._model.readable, names_arrays=True):
            if owned.setdefault(signal, port.name) != port.name:
                raise self._refusal(
                    "outputs", f"{signal} has two owners, {owned[signal]} and {port.name}."
                )
        return owned

    def units(self) -> dict[str, Unit]:
        """Returns the units that the table gives to variables which declare none."""
        given = {}
        for port, name in self._each(
            "units", self._model.inputs | self._model.readable, names_arrays=False
        ):
            unit = units.parse(name)
            if unit.exponents is None:
                raise self._refusal(
                    f"units.{port.name}",
                    f"{name} is not a known unit. Write it like K, degC, kW or m3/h.",
                )
            if port.unit is None or port.unit.exponents is None:
                given[port.name] = unit
            elif units.conversion(port.unit, unit) != (1, 0):
                raise self._refusal(
                    f"units.{port.name}",
                    f"the FMU declares {port.unit.name}, and values convert by themselves. Remove "
                    "this.",
                )
        return given

    def _each(
        self, section: str, ports: Mapping[str, Port], names_arrays: bool
    ) -> Iterator[tuple[Port, Any]]:
        """Yields each port of a section with its value. An array's name stands for its elements."""
        for name, value in getattr(self._table, section).items():
            name, value = self._filled(name), self._filled(value)
            if name in ports:
                yield ports[name], value
                continue
            elements = [
                p
                for n, p in ports.items()
                if n.startswith(f"{name}[") and "]." not in n[len(name) :]
            ]
            if not elements:
                raise self._refusal(f"{section}.{name}", self._unknown(name, section, ports))
            if isinstance(value, list):
                values = list(_flattened(value))
            elif isinstance(value, str) and names_arrays:
                values = [value + port.name.removeprefix(name) for port in elements]
            else:
                values = [value] * len(elements)
            if len(values) != len(elements):
                raise self._refusal(
                    f"{section}.{name}", f"takes {len(elements)} values, not {len(values)}."
                )
            yield from zip(elements, values, strict=True)

    def _filled(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._filled(item) for item in value]
        return (
            value.replace("{room}", self._room) if isinstance(value, str) and self._room else value
        )

    def _unknown(self, name: str, section: str, ports: Mapping[str, Port]) -> str:
        for other in ("inputs", "outputs", "parameters"):
            if name in getattr(self._model, other):
                return f"this is one of its {other}. Move it there."
        kind = "variable" if section == "units" else section.removesuffix("s")
        return f"it has no such {kind}. {suggest(name, ports)}"

    def _typed(self, key: str, port: Port, value: Any) -> ParameterValue:
        value = port.choices.get(value, value) if isinstance(value, str) else value
        number = isinstance(value, int | float) and math.isfinite(value)
        result: ParameterValue | None
        if port.type == "String":
            wanted, result = "text in quotes", value if isinstance(value, str) else None
        elif port.type == "Boolean":
            wanted, result = "true or false", bool(value) if number and value in (0, 1) else None
        elif port.type in FLOATS:
            wanted, result = "a finite number", float(value) if number else None
        elif port.choices:
            wanted = f"one of {', '.join(port.choices)}"
            result = int(value) if number and value in port.choices.values() else None
        else:
            low, high = _range_of(port.type)
            wanted = f"a whole number from {low} to {high}"
            result = int(value) if number and value == int(value) and low <= value <= high else None
        if result is None:
            raise self._refusal(key, f"should be {wanted}, not {value!r}.")
        return result

    def _refusal(self, key: str, cause: str) -> InputError:
        return InputError(f"{self._key}.{key}: {cause}")


def _flattened(values: list[Any]) -> Iterator[Any]:
    for value in values:
        yield from _flattened(value) if isinstance(value, list) else [value]


def _range_of(integer_type: str) -> tuple[int, int]:
    bits = int("".join(filter(str.isdigit, integer_type)) or 32)
    return (
        (0, 2**bits - 1)
        if integer_type.startswith("U")
        else (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    )
