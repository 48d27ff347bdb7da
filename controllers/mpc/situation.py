"""What is measured and forecast when a plan is made, and the Params that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .settings import Settings

Array = NDArray[np.float64]
MARGIN = 0.05
"""How far inside its band a thermostat keeps a room, in K. On the edge, rounding starts SPOT."""
_NO_FLOW = 1e-6  # m3/s; an interior-point solver never quite reaches zero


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
    flow_before: Array | None = None
    """Each air zone's flow in the slot before, in m³/s. The first plan has none."""
    heat_before: Array | None = None
    """What the last plan had each room's own equipment deliver, in kW, if there was one."""
    peak: float = 0.0
    """The run's electric peak so far, in kW."""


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
    structure, ahu = settings.structure, settings.ahu
    in_band, (pmv_low, pmv_high) = where_bands_hold(settings, now), planned_bands(settings)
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
        "pmv_low": np.where(in_band, pmv_low[:, None], -np.inf),
        "pmv_high": np.where(in_band, pmv_high[:, None], np.inf),
        # A fan acts at once, so it serves an arrival too.
        "fan_high": settings.spot.fan_max * in_band[list(structure.spot_rooms)],
        "worst_margin": np.where(in_band, 0.0, np.inf),
        "slack_high": np.where(in_band, np.inf, 0.0),
        "no_bound": np.asarray(np.inf),
        "peak": np.asarray(now.peak),
        "flow_before": np.asarray(0.0 if now.flow_before is None else now.flow_before),
        "heat_before": np.asarray(0.0 if now.heat_before is None else now.heat_before),
        "flow_leeway": np.asarray(np.inf if now.flow_before is None else 0.0),
        "heat_leeway": np.asarray(np.inf if now.heat_before is None else 0.0),
    }


def planned_bands(settings: Settings) -> tuple[Array, Array]:
    """Returns the edges, in PMV, within which a plan keeps each room."""
    low, high = settings.room_control.pmv_low, settings.room_control.pmv_high
    margin = np.zeros_like(low)
    margin[list(settings.structure.thermostat_rooms)] = MARGIN * settings.comfort.temperature
    margin = np.minimum(margin, (high - low) / 4)
    return low + margin, high - margin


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

    An air handler that is too small for that is shared out evenly. A flow that the ramp cannot
    reach in time is as high as it can get.
    """
    structure, ahu = settings.structure, settings.ahu
    in_use = np.zeros((len(structure.air_zones), structure.horizon), dtype=bool)
    occupied = now.occupancy[list(structure.air_rooms)] > 0
    np.logical_or.at(in_use, np.array(structure.flow_of_room, int), occupied)
    available = ahu.flow_max / np.maximum(in_use.sum(axis=0), 1)
    least = np.asarray(in_use * np.minimum(ahu.flow_min, available))
    if "flow_ramp" not in structure.limits:
        return least
    # One course of the flows that keeps the ramp and `flow_max`, so that a plan exists.
    course, before = least.copy(), now.flow_before
    for k in reversed(range(structure.horizon - 1)):
        course[:, k] = np.maximum(course[:, k], course[:, k + 1] - settings.limits.flow_ramp)
    for k in range(structure.horizon):
        course[:, k] = before = within_reach(settings, course[:, k], before)
    return np.asarray(np.minimum(least, course))


def within_reach(
    settings: Settings, wanted: Array, before: Array | None, least: Array | float = 0.0
) -> Array:
    """Returns the wanted flows of a slot, as far as `least`, the ramp and `flow_max` allow."""
    low, high = least + np.zeros_like(wanted), np.full_like(wanted, np.inf)
    if before is not None and "flow_ramp" in settings.structure.limits:
        ramp = settings.limits.flow_ramp
        low, high = np.maximum(low, before - ramp), before + ramp
    above = np.minimum(wanted, high) - low
    extra = np.where(above > _NO_FLOW, above, 0.0)
    spare = max(settings.ahu.flow_max - low.sum(), 0.0)
    if extra.sum() > spare:
        extra = extra * spare / extra.sum()
    return np.asarray(low + extra)
