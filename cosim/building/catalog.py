"""The built-in FMUs, and how the experiment's keys map onto the Modelica package."""

import tomllib
import zlib
from collections.abc import Iterator, Mapping
from importlib import resources
from typing import Any

from cosim import files
from cosim.building.description import Building
from cosim.components.factory import Factory
from cosim.errors import InputError, listing
from cosim.experiment.plant import Ahu, InModelica, Physics, Spot
from cosim.export.modelica.frontend import ModelSource, spot_package
from cosim.export.modelica_fmu import parameter_defaults
from cosim.fmi.model import Model
from cosim.slave.spec import ControllerSpec

_CATALOG = tomllib.loads(resources.files("cosim.fmus").joinpath("catalog.toml").read_text())
_MOST_TRANSLATED_ROOMS = 5
_JOINING_CLASSES = ("Zone", "ThermostatZone", "Components/Walls")
_JOINING_CHECKSUM = 4213632039
"""Renew it after an edit of those classes, if copies of one room still make the zone."""
_TABLES: dict[str, Any] = {"physics": Physics, "spot": Spot, "ahu": Ahu}
_KEYS = [
    (table, key, mark)
    for table, keys in _TABLES.items()
    for key, field in keys.model_fields.items()
    for mark in field.metadata
    if isinstance(mark, InModelica)
]


def modelica_defaults() -> dict[str, dict[str, float]]:
    """Returns the defaults that the Modelica package gives the experiment's keys, by table."""
    by_model = {
        model: parameter_defaults(ModelSource(f"Spot.{model}", (spot_package(),)))
        for model in dict.fromkeys(mark.model for _, _, mark in _KEYS)
    }
    defaults: dict[str, dict[str, float]] = {}
    for table, key, mark in _KEYS:
        if (value := by_model[mark.model].get(mark.parameter)) is not None:
            defaults.setdefault(table, {}).setdefault(key, value / mark.scale)
    return defaults


def modelica_values(model: str, building: Building) -> dict[str, float]:
    """Returns the building's values for the parameters of a Modelica class, in SI units."""
    return {
        mark.parameter: getattr(getattr(building, table), key) * mark.scale
        for table, key, mark in _KEYS
        if mark.model == model
    }


def plant_model(
    factory: Factory, name: str, structure: Mapping[str, Any], values: Mapping[str, Any]
) -> tuple[Model, dict[str, float]]:
    """Returns an instance of a Modelica FMU of the catalog, and the parameters to set on it.

    Only `structure` decides which FMU is built. In both tables a list stands for an array, and an
    inner table for an array of components.
    """
    modifications = {**structure, **values} if factory.standalone else structure
    source = ModelSource(_CATALOG["modelica"][name], (spot_package(),), _modifier(modifications))
    parameters = dict(_scalars(values))
    repeated = _repeated_zone(factory, name, structure, parameters)
    model = repeated or factory.modelica_model(source, name)
    if fixed := parameters.keys() - model.parameters.keys():
        raise InputError(
            f"the FMU of {source.name} does not let {listing(sorted(fixed))} be set. "
            "In the Modelica package, keep each a parameter that chooses no branch or size."
        )
    return model, parameters


def rooms_meet_only_in_walls() -> bool:
    """Tells whether the classes that join rooms are unedited, as regrouping and repeating need."""
    text = "".join(files.read_text(spot_package() / f"{name}.mo") for name in _JOINING_CLASSES)
    return zlib.crc32("\n".join(text.splitlines()).encode()) == _JOINING_CHECKSUM


def _repeated_zone(
    factory: Factory, name: str, structure: Mapping[str, Any], parameters: Mapping[str, float]
) -> Model | None:
    """Returns a large zone as copies of one room, since the front end is quadratic in the rooms."""
    is_large = structure.get("n", 1) > _MOST_TRANSLATED_ROOMS
    if not (is_large and factory.compiler != "openmodelica" and rooms_meet_only_in_walls()):
        return None
    starts = parameters if factory.standalone else {}
    room = ModelSource(f"Spot.OneRoom.{name}", (spot_package(),), starts=starts)
    walls = list(zip(structure.get("wallFrom", ()), structure.get("wallTo", ()), strict=True))
    try:
        return factory.repeated_model(room, name, structure["n"], walls)
    except InputError:  # an edited room may yet be taken whole
        return None


def controller_model(
    factory: Factory, name: str, settings: Mapping[str, Any], parameters: Mapping[str, float]
) -> Model:
    """Returns an instance of a controller of the catalog. Only `settings` decide which is built."""
    spec = ControllerSpec(_CATALOG["controllers"][name], settings)
    return factory.controller_model(spec, name, parameters)


def _scalars(values: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            for inner, items in value.items():
                yield from ((f"{name}[{i}].{inner}", item) for i, item in enumerate(items, 1))
        elif isinstance(value, list):
            yield from ((f"{name}[{i}]", item) for i, item in enumerate(value, 1))
        else:
            yield name, value


def _modifier(values: Mapping[str, Any]) -> str:
    """Only numbers reach the Modelica text, never a name from the user's file."""
    return ", ".join(
        f"{name}({_modifier(value)})" if isinstance(value, Mapping) else f"{name}={_literal(value)}"
        for name, value in values.items()
    )


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return "{" + ", ".join(map(_literal, value)) + "}"
    return repr(value if isinstance(value, int) else float(value))
