"""The signals of a building: their units, and which are recorded."""

from collections.abc import Container, Iterable

from cosim import units
from cosim.experiment.schema import Experiment
from cosim.experiment.tables import Room
from cosim.master.system import Column
from cosim.units import Unit

CENTRAL_USES = ("heating", "cooling", "fan")
SPOT_USES = ("spot_heater", "spot_fan")

_CENTRAL = {
    "outdoor.T": "degC",
    "ahu.T_supply": "degC",
    "ahu.T_return": "degC",
    "ahu.reuse": "1",
    "ahu.flow": "m3/s",
}
_RATES = {"prices": "1/kWh", "emissions": "kg/kWh"}
_ROOM = {
    "T": "degC",
    "occupancy": "1",
    "pmv": "1",
    "flow": "m3/s",
    "mass_flow": "kg/s",
    "heater": "1",
    "fan": "m/s",
    "spot_heat": "kW",
}


def _recorded(experiment: Experiment) -> dict[str, str]:
    signals = _CENTRAL | {f"{zone.name}.flow": "m3/s" for zone in experiment.zones}
    signals |= {
        f"{name}.{carrier}": _RATES[name]
        for name, table in experiment.rates.items()
        for carrier, _ in table
    }
    for room in experiment.rooms:
        quantities = _ROOM | ({"T_desk": "degC"} if experiment.has_spot(room) else {})
        signals |= {f"{room.name}.{quantity}": unit for quantity, unit in quantities.items()}
    return signals


def _meters(experiment: Experiment) -> dict[str, list[str]]:
    spots = [room.name for room in experiment.rooms if experiment.has_spot(room)]
    return {
        **{use: [f"energy.{use}"] for use in CENTRAL_USES},
        **{use: [f"{room}.{use}_energy" for room in spots] for use in SPOT_USES},
    }


def signal_units(experiment: Experiment) -> dict[str, Unit]:
    """Of every signal that a component can take over."""
    names = _recorded(experiment) | {f"power.{use}": "kW" for use in CENTRAL_USES}
    names |= {meter: "kJ" for members in _meters(experiment).values() for meter in members}
    names |= {f"{room.name}.T_desk": "degC" for room in experiment.rooms}
    named = {name: units.parse(unit) for name, unit in names.items()}
    return named | {f"{room.name}.desk_excess": units.difference("K") for room in experiment.rooms}


def central_commands(experiment: Experiment) -> set[str]:
    return {"ahu.T_supply", "ahu.reuse", *(f"{zone.name}.flow" for zone in experiment.zones)}


def spot_commands(rooms: Iterable[Room]) -> set[str]:
    return {f"{room.name}.{part}" for room in rooms for part in ("heater", "fan")}


def commands(experiment: Experiment) -> set[str]:
    room_flows = {f"{room.name}.flow" for room in experiment.rooms}
    return central_commands(experiment) | room_flows | spot_commands(experiment.rooms)


def recorded_columns(experiment: Experiment, taken: Container[str]) -> list[Column]:
    columns = [Column(name, [name]) for name in _recorded(experiment)]
    for use, meters in _meters(experiment).items():
        name, given = f"power.{use}", f"power.{use}" in taken
        columns.append(Column(name, [name] if given else meters, not given, units.parse("kW")))
    return columns
