"""The built-in FMUs, and the defaults that the Modelica package gives an experiment."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from typing import Any

from cosim.experiment.schema import Experiment
from cosim.export.modelica.frontend import ModelSource, spot_package
from cosim.export.modelica_fmu import parameter_defaults
from cosim.slave.spec import ControllerSpec

_CATALOG = tomllib.loads(resources.files("cosim.fmus").joinpath("catalog.toml").read_text())
KILO = 1000.0

# For each Modelica class and parameter: the experiment's key, and SI units per unit of that key.
_PARAMETERS = {
    "Spot.Room": {
        "C": ("physics", "capacity", KILO),
        "G": ("physics", "envelope", KILO),
        "Q_flow_load": ("physics", "load", KILO),
        "deskGain": ("physics", "desk_gain", 1.0),
        "cp": ("physics", "air_heat_capacity", KILO),
    },
    "Spot.SpotRegion": {
        "C": ("physics", "desk_capacity", KILO),
        "G": ("physics", "desk_conductance", KILO),
        "heatReturn": ("physics", "heat_return", 1.0),
        "P_heater": ("spot", "heater_power", KILO),
        "k_fan": ("spot", "fan_power", KILO),
    },
    "Spot.AirHandler": {
        "eta_heating": ("ahu", "heating_efficiency", 1.0),
        "eta_cooling": ("ahu", "cooling_efficiency", 1.0),
        "k_fan": ("ahu", "fan_coefficient", KILO),
        "rho": ("physics", "air_density", 1.0),
        "cp": ("physics", "air_heat_capacity", KILO),
    },
}


def modelica_defaults() -> dict[str, dict[str, float]]:
    defaults: dict[str, dict[str, float]] = {}
    for name, parameters in _PARAMETERS.items():
        values = parameter_defaults(ModelSource(name, (spot_package(),)))
        for parameter, (table, key, scale) in parameters.items():
            if parameter in values:
                defaults.setdefault(table, {}).setdefault(key, values[parameter] / scale)
    return defaults


def modelica_parameters(name: str, experiment: Experiment) -> dict[str, float]:
    """The experiment's values for a Modelica class, in SI units."""
    return {
        parameter: getattr(getattr(experiment, table), key) * scale
        for parameter, (table, key, scale) in _PARAMETERS[name].items()
    }


@dataclass(frozen=True)
class Recipe:
    """What to export, and the FMU's name."""

    name: str
    source: ModelSource | ControllerSpec


def modelica_recipe(name: str, modifications: Mapping[str, Any]) -> Recipe:
    return Recipe(
        name, ModelSource(_CATALOG["modelica"][name], (spot_package(),), _modifier(modifications))
    )


def controller_recipe(name: str, settings: Mapping[str, Any]) -> Recipe:
    return Recipe(name, ControllerSpec(_CATALOG["controllers"][name], settings))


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
