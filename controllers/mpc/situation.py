"""What is measured and forecast when a plan is made, and the Params that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .settings import Settings

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Situation:
    """The measurements, estimates and forecasts from which one plan is made."""

    T: Array
    """Each room's temperature, in °C."""
    excess: Array
    """How far each desk with a SPOT is above its room, in K."""
    T_outdoor: Array
    """The outdoor temperature in each slot, in °C."""
    occupancy: Array
    """The occupied share of the time, by room and slot."""
    first_slot_seconds: float
    """Less than a period if the run starts within a slot."""
    slots_into_hold: int
    """How many slots of the present hold have passed."""
    supply_in_force: float | None
    """The supply temperature that is being held, or None if it may move now."""
    T_mass: Array | float = 0.0
    """The estimated temperature of each hidden mass, in °C."""
    disturbance: Array | float = 0.0
    """The estimated heat into each room that its model misses, in kW."""
    past_hours: Array | float = 0.0
    """Each room's recent occupied hours."""
    past_pmv_hours: Array | float = 0.0
    """Each room's discomfort in those hours."""
    heat_weight: Array | float = 1.0
    """The worth of a kWh of heat in each slot."""
    electricity_weight: Array | float = 1.0
    """The worth of a kWh of electricity in each slot."""
    gain: Array | float = 0.0
    """The sun and daily gains into the air, in kW, by slot for each of `gain_rooms`."""
    mass_gain: Array | float = 0.0
    """The sun on the hidden mass, likewise."""


class Commands(NamedTuple):
    """The supply temperature in °C, the share of return air, and each zone's flow in m³/s."""

    supply: float
    reuse: float
    flow: Array


def param_name(parameter: str) -> str:
    """Returns the name of the Pyomo Param for an FMI parameter, such as "room.capacity"."""
    return parameter.replace(".", "_")


def parameters(settings: Settings, now: Situation) -> dict[str, Array]:
    """Returns the value of every Param of the problem, by its name."""
    structure, ahu, rooms = settings.structure, settings.ahu, settings.room_control
    in_band = where_bands_hold(settings, now)
    slots = np.arange(structure.horizon)
    in_next_hold = hold_of_slots(settings, now) > slots // structure.slots_per_hold
    supply_low = np.full(structure.holds, ahu.supply_min)
    supply_high = np.full(structure.holds, ahu.supply_max)
    if not structure.air_zones:
        supply_high = supply_low
    elif now.supply_in_force is not None:
        supply_low[0] = supply_high[0] = now.supply_in_force
    return {
        **{param_name(name): value for name, value in settings.values().items()},
        "T_measured": now.T,
        "excess_measured": now.excess,
        "T_mass_estimated": np.asarray(now.T_mass),
        "disturbance": np.asarray(now.disturbance),
        "T_outdoor": now.T_outdoor,
        "occupancy": now.occupancy,
        "heat_weight": np.asarray(now.heat_weight),
        "electricity_weight": np.asarray(now.electricity_weight),
        "gain": np.asarray(now.gain),
        "mass_gain": np.asarray(now.mass_gain),
        "heating_efficiency": _on_curves(settings, settings.curve.heating_efficiency, now),
        "cooling_efficiency": _on_curves(settings, settings.curve.cooling_efficiency, now),
        "past_hours": np.asarray(now.past_hours),
        "past_pmv_hours": np.asarray(now.past_pmv_hours),
        "seconds": np.where(slots == 0, now.first_slot_seconds, settings.control.period),
        "in_next_hold": in_next_hold.astype(float),
        "supply_low": supply_low,
        "supply_high": supply_high,
        "flow_low": least_flows(settings, now),
        "pmv_low": np.where(in_band, rooms.pmv_low[:, None], -np.inf),
        "pmv_high": np.where(in_band, rooms.pmv_high[:, None], np.inf),
        # A fan acts at once, so it serves an arrival too.
        "fan_high": settings.spot.fan_max * in_band[list(structure.spot_rooms)],
        "worst_margin": np.where(in_band, 0.0, np.inf),
        "slack_high": np.where(in_band, np.inf, 0.0),
    }


def where_bands_hold(settings: Settings, now: Situation) -> NDArray[np.bool_]:
    """Returns whether a room's band holds at a slot's end, by room and slot."""
    in_band = now.occupancy > 0
    if settings.structure.on_arrival:
        in_band[:, :-1] |= now.occupancy[:, 1:] > 0
    return in_band


def _on_curves(settings: Settings, efficiencies: Array, now: Situation) -> Array:
    """Returns the efficiency at the forecast temperature, by room with a thermostat and slot."""
    structure, temperatures = settings.structure, settings.curve.T_outdoor
    owners = np.array(structure.room_of_point)
    curves = (owners == j for j in structure.thermostat_rooms)
    values = [np.interp(now.T_outdoor, temperatures[own], efficiencies[own]) for own in curves]
    return np.reshape(values, (-1, structure.horizon))


def hold_of_slots(settings: Settings, now: Situation) -> NDArray[np.int64]:
    """Returns the hold in which each slot lies, counting the present one as zero."""
    structure = settings.structure
    return (np.arange(structure.horizon) + now.slots_into_hold) // structure.slots_per_hold


def least_flows(settings: Settings, now: Situation) -> Array:
    """Returns the least flow by air zone and slot, in m³/s: fresh air for each zone in use.

    An air handler that is too small for that is shared out evenly.
    """
    structure, ahu = settings.structure, settings.ahu
    in_use = np.zeros((len(structure.air_zones), structure.horizon), dtype=bool)
    occupied = now.occupancy[list(structure.air_rooms)] > 0
    np.logical_or.at(in_use, np.array(structure.flow_of_room, int), occupied)
    available = ahu.flow_max / np.maximum(in_use.sum(axis=0), 1)
    return np.asarray(in_use * np.minimum(ahu.flow_min, available))
