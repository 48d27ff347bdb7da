"""The signals of a building: their units, and which are recorded."""

from cosim import units
from cosim.experiment.schema import Experiment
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
    meters = {meter: "kJ" for members in _meters(experiment).values() for meter in members}
    named = {name: units.parse(unit) for name, unit in (_recorded(experiment) | meters).items()}
    return named | {f"{room.name}.desk_excess": units.difference("K") for room in experiment.rooms}


def recorded_columns(experiment: Experiment) -> list[Column]:
    kilowatt = units.parse("kW")
    return [
        *(Column(name, [name]) for name in _recorded(experiment)),
        *(
            Column(f"power.{use}", meters, True, kilowatt)
            for use, meters in _meters(experiment).items()
        ),
    ]
