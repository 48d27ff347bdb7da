"""The names under which an experiment binds a model's variables, meters and actuators."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from cosim import units
from cosim.energyplus.child import Actuator, Reading
from cosim.energyplus.preparation import heater_name
from cosim.energyplus.survey import Survey, Zone
from cosim.errors import InputError
from cosim.units import Unit

ADDED_HEAT = "Added Heat"
THERMOSTAT = "Zone Temperature Control"
SET_POINTS = ("Heating Setpoint", "Cooling Setpoint")

_SIGN = re.compile(r" ([+-]) ")
_UNITS = {"C": "degC", "deltaC": "K", "kgWater/kgDryAir": "1", "ach": "1/h"}


class Output(NamedTuple):
    """A sum of readings, each with its sign."""

    terms: list[tuple[float, Reading]]
    unit: Unit | None


class Input(NamedTuple):
    """An actuator, or the heat that is added to a zone."""

    actuator: Actuator
    unit: Unit | None
    heated_zone: Zone | None = None


def variables_in(names: Iterable[str]) -> set[str]:
    """Returns every part of these names that could be the name of a variable."""
    parts = (part for name in names for part in (name, *_SIGN.split(name)))
    return {part.rpartition(":")[2].strip() for part in parts}


class Names:
    """Looks names up in a survey, in either case of letters."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._readings = {name_of(reading).upper(): reading for reading in survey.readings}
        inputs = {name_of(a): Input(a, _unit(unit)) for a, unit in survey.actuators.items()}
        for zone in survey.zones.values():
            heater = Actuator("OtherEquipment", "Power Level", heater_name(zone.name))
            inputs[f"{zone.name}:{ADDED_HEAT}"] = Input(heater, _unit("W"), zone)
        self._input_names = list(inputs)
        self._inputs = {name.upper(): found for name, found in inputs.items()}

    def input(self, name: str) -> Input:
        """Returns an input. Raises InputError, with the nearest names, if there is none."""
        if found := self._inputs.get(name.upper()):
            return found
        if name.upper() in self._readings:
            raise InputError("this is one of its outputs. Move it there.")
        raise InputError(f"the model has no such actuator. {_nearest(name, self._input_names)}")

    def output(self, name: str) -> Output:
        """Returns an output. Raises InputError, with the nearest names, if there is none."""
        pieces = _SIGN.split(f" {name}" if name[:2] in ("+ ", "- ") else f" + {name}")[1:]
        terms = []
        while pieces:
            # A zone's name can hold a sign too, so the longest name that is known counts.
            texts = {end: " ".join(pieces[1:end]) for end in range(len(pieces), 0, -2)}
            end = next((end for end, text in texts.items() if text.upper() in self._readings), 0)
            if not end:
                named = next((t for t in reversed(texts.values()) if ":" in t), pieces[1])
                raise InputError(self._unknown(named))
            terms.append((-1.0 if pieces[0] == "-" else 1.0, self._readings[texts[end].upper()]))
            pieces = pieces[end:]
        given: Mapping[Reading, str] = self._survey.readings
        kinds = {(given[reading], reading.is_summed) for _, reading in terms}
        if len(kinds) > 1:
            raise InputError("its terms should have one unit, and all be meters or all levels.")
        return Output(terms, _unit(kinds.pop()[0]))

    def _unknown(self, name: str) -> str:
        if name.upper() in self._inputs:
            return "this is one of its inputs. Move it there."
        key, _, variable = name.rpartition(":")
        known = [name_of(reading) for reading in self._survey.readings]
        if same := [n for n in known if n.upper().endswith(f":{variable.upper()}")]:
            return f"the model has no {name}. {_nearest(name, same, cutoff=0)}"
        known += [f"{key or '<key>'}:{other}" for other in self._survey.variable_names]
        return f"the model has no variable or meter {name}. {_nearest(name, known)}"


def name_of(item: Reading | Actuator) -> str:
    """Returns the name that an experiment uses."""
    if isinstance(item, Actuator):
        return f"{item.key}:{item.component}:{item.control}"
    return item.name if item.key is None else f"{item.key}:{item.name}"


def _nearest(name: str, known: Iterable[str], cutoff: float = 0.4) -> str:
    spelt = {each.upper(): each for each in known}
    found = get_close_matches(name.upper(), spelt, n=3, cutoff=cutoff)
    if not found:
        return "Write a meter, <key>:<variable> or <key>:<component type>:<control type>."
    return "The nearest are " + ", ".join(f'"{spelt[each]}"' for each in found) + "."


def _unit(text: str) -> Unit | None:
    name = _UNITS.get(text, text)
    return None if not name or units.problem(name) else units.parse(name, text == "deltaC")
