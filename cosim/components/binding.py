"""Matches the keys of a `[components]` table to a model's variables."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from cosim import units
from cosim.components import arrays
from cosim.errors import InputError, listing, suggest
from cosim.experiment.components import ComponentTable
from cosim.fmi.model import Model, ParameterValue, Port
from cosim.fmi.variables import FLOATS
from cosim.units import Unit

_DIFFERENCE = re.compile(r"(.*?)\s*\bdifference\b\s*(.*)")


class Binding:
    """Checks a table against its model. `{room}` in the table stands for `room`.

    A tunable parameter that the table lists under `inputs` becomes one of the model's inputs.
    """

    def __init__(self, key: str, table: ComponentTable, model: Model, room: str) -> None:
        self._key, self._table, self._model, self._room = key, table, model, room
        self._list_notes: list[str] = []
        self._followers = self._adopt_tunable_parameters()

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
        # FMI 3 sets an array as a whole, so the elements that follow no signal are set with it.
        followed = {name.partition("[")[0] for name in self._followers}
        for name, value in self.parameters().items() if followed else ():
            if name.partition("[")[0] in followed and self._model.parameters[name].tunable:
                self._model.inputs[name] = self._model.parameters[name]
                bound.setdefault(name, float(value))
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
        """Returns the units that the table gives to variables. They overrule the model's."""
        return {port.name: unit for port, unit in self._given_units()}

    def notes(self) -> list[str]:
        """Returns what the user should know of the table's values and of the model's units.

        Raises:
            InputError: A value is a temperature below absolute zero, which the model rules out.
        """
        model, parameters, inputs = self._model, self.parameters(), self.inputs()
        given = self.units()
        notes = []
        for name, value in parameters.items():
            port = model.parameters[name]
            if inputs.get(name, value) != value:
                notes.append(f"parameters.{name} has no effect, since inputs.{name} overwrites it")
            elif port.computed:
                notes.append(
                    f"parameters.{name} is a first guess at most, since the model computes "
                    f"{name} during its initialisation"
                )
            notes += self._range_notes("parameters", port, value, given.get(name, port.unit))
        for name, constant in inputs.items():
            port = model.inputs[name]
            if name not in parameters:
                notes += self._range_notes("inputs", port, constant, given.get(name, port.unit))
        overruled: dict[str, list[str]] = {}
        for port, unit in self._given_units():
            if port.unit and port.unit.exponents and not _are_alike(port.unit, unit):
                change = f"in {unit.name}, and not in the declared {port.unit.name}"
                overruled.setdefault(change, []).append(port.name)
        notes += [f"`units` reads {listing(names)} {change}" for change, names in overruled.items()]
        connected = [model.inputs[name] for name in inputs]
        connected += [model.readable[name] for name in (*model.outputs, *self.outputs().values())]
        notes += [port.unit_note for port in connected if port.unit_note and port.name not in given]
        return list(dict.fromkeys([*notes, *self._list_notes]))

    def _adopt_tunable_parameters(self) -> list[str]:
        """Makes inputs of the tunable parameters under `inputs`, and returns their names."""
        model = self._model
        tunable = {name: port for name, port in model.parameters.items() if port.tunable}
        if not tunable:
            return []
        listed = self._each("inputs", model.inputs | tunable, names_arrays=True)
        followers = {port.name: port for port, _ in listed if port.tunable}
        model.inputs.update(followers)
        return list(followers)

    def _given_units(self) -> Iterator[tuple[Port, Unit]]:
        ports = self._model.inputs | self._model.readable
        for port, text in self._each("units", ports, names_arrays=False):
            marked = _DIFFERENCE.fullmatch(text)
            name = f"{marked[1]} {marked[2]}".strip() if marked else text
            if marked and not name:
                if port.unit is None:
                    raise self._refusal(
                        f"units.{port.name}", 'it declares no unit. Write it like "K difference".'
                    )
                yield port, replace(port.unit, relative=True)
            elif problem := units.problem(name):
                raise self._refusal(
                    f"units.{port.name}", f"{problem} Write it like K, degC, kW or m3/h."
                )
            else:
                yield port, units.parse(name, relative=bool(marked) or port.difference)

    def _range_notes(
        self, section: str, port: Port, value: ParameterValue, unit: Unit | None
    ) -> list[str]:
        """Returns a note if a value lies outside the range that its variable declares."""
        if isinstance(value, str) or port.minimum <= value <= port.maximum:
            return []
        if value < port.minimum:
            side, limit = "below its declared minimum", port.minimum
        else:
            side, limit = "above its declared maximum", port.maximum
        cause = f"{value:g} is {side} of {limit:g}"
        if unit and unit.name != "1":
            cause += f" {unit.name}. Values are in the model's own units"
        is_absolute = unit is not None and unit.is_temperature and not unit.relative
        if unit and is_absolute and value < port.minimum:
            in_kelvin, least = (each * unit.factor + unit.offset for each in (value, port.minimum))
            if in_kelvin < 0 < least:
                raise self._refusal(
                    f"{section}.{port.name}", f"{cause}, and this is below absolute zero."
                )
        return [f"{section}.{port.name} = {cause}"]

    def _each(
        self, section: str, ports: Mapping[str, Port], names_arrays: bool
    ) -> Iterator[tuple[Port, Any]]:
        """Yields each port of a section with its value. An array's name stands for its elements."""
        for name, value in getattr(self._table, section).items():
            name, value = filled(name, self._room), filled(value, self._room)
            if name in ports:
                yield ports[name], value
                continue
            elements = arrays.elements_of(name, ports)
            if not elements:
                raise self._refusal(f"{section}.{name}", self._unknown(name, section, ports))
            if isinstance(value, list):
                values = self._laid_out(section, name, elements, value)
            elif (
                isinstance(value, str) and names_arrays and value not in ports[elements[0]].choices
            ):
                values = [value + element.removeprefix(name) for element in elements]
            else:
                values = [value] * len(elements)
            yield from zip(map(ports.__getitem__, elements), values, strict=True)

    def _laid_out(
        self, section: str, array: str, elements: list[str], given: list[Any]
    ) -> list[Any]:
        """Returns a value for each element, from a flat list or one of the array's shape."""
        key, values = f"{section}.{array}", list(arrays.flattened(given))
        if len(values) != len(elements):
            raise self._refusal(key, f"takes {len(elements)} values, not {len(values)}.")
        shape, nesting = arrays.shape_of(array, elements), arrays.nesting_of(given)
        wanted = [size for size in shape or () if size > 1]
        written = None if nesting is None else [size for size in nesting if size > 1]
        fits = written is not None and (len(written) <= 1 or written == wanted)
        if shape and not fits and len(wanted) > 1:
            found = " × ".join(map(str, nesting)) if nesting else "rows of different lengths"
            raise self._refusal(
                key, f"its shape is {' × '.join(map(str, shape))}, but the list has {found}."
            )
        if not shape or not fits:
            self._list_notes.append(f"the values of {key} go to {listing(elements)}, in that order")
        return values

    def _unknown(self, name: str, section: str, ports: Mapping[str, Port]) -> str:
        for other in ("inputs", "outputs", "parameters"):
            others = getattr(self._model, other)
            if name in others or arrays.elements_of(name, others):
                if section == "units":
                    return "this is a parameter, and never converted. Give it in the model's unit."
                remedy = f"this is one of its {other}. Move it there."
                if (section, other) == ("inputs", "parameters"):
                    remedy += " It is not tunable, so it cannot follow a signal."
                return remedy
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
            cause = f"should be {wanted}, not {value!r}."
            if key.startswith("parameters.") and _may_be_signal(value):
                if port.tunable:
                    cause += " To follow a signal, it goes under `inputs`."
                else:
                    cause += " Only `inputs` take signals, and this parameter is not tunable."
            raise self._refusal(key, cause)
        return result

    def _refusal(self, key: str, cause: str) -> InputError:
        return InputError(f"{self._key}.{key}: {cause}")


def filled(value: Any, room: str) -> Any:
    """Returns a key or a value of a repeated table, with the room's name in place of `{room}`."""
    if isinstance(value, list):
        return [filled(item, room) for item in value]
    return value.replace("{room}", room) if isinstance(value, str) and room else value


def _may_be_signal(value: Any) -> bool:
    return isinstance(value, str) and re.search(r"\w\.[^\W\d]", value) is not None


def _are_alike(declared: Unit, given: Unit) -> bool:
    """Tells whether two units have the same scale, whether or not either is a difference."""
    found = units.conversion(replace(declared, relative=False), replace(given, relative=False))
    return found is not None and math.isclose(found[0], 1) and abs(found[1]) < 1e-9


def _range_of(integer_type: str) -> tuple[int, int]:
    bits = int("".join(filter(str.isdigit, integer_type)) or 32)
    return (
        (0, 2**bits - 1)
        if integer_type.startswith("U")
        else (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    )
