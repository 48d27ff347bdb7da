"""What is measured and forecast when a plan is made, and the Params that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .settings import Settings

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Situation:
    T: Array
    excess: Array
    """Of the rooms with a SPOT."""
    T_outdoor: Array
    occupancy: Array
    """By room and slot."""
    first_slot_seconds: float
    slots_into_hold: int
    supply_in_force: float | None
    """None if the supply temperature may move now."""
    T_mass: Array | float = 0.0
    """Estimated, for the rooms with a hidden mass."""
    disturbance: Array | float = 0.0
    """Estimated heat into each room that its model misses."""
    hours_behind: Array | float = 0.0
    pmv_hours_behind: Array | float = 0.0
    """Each room's presence of late, and its discomfort in that time."""
    heat_weight: Array | float = 1.0
    electricity_weight: Array | float = 1.0


class Commands(NamedTuple):
    supply: float
    reuse: float
    flow: Array


def parameters(s: Settings, now: Situation) -> dict[str, Array]:
    # Where the band holds at a slot's end. A fan acts at once, so it serves an arrival too.
    present = now.occupancy > 0
    if s.on_arrival:
        present[:, :-1] |= now.occupancy[:, 1:] > 0
    bands = np.array([room.band for room in s.rooms])
    slots = np.arange(s.horizon)
    supply_low, supply_high = np.full(s.holds, s.ahu.supply_min), np.full(s.holds, s.ahu.supply_max)
    if now.supply_in_force is not None:
        supply_low[0] = supply_high[0] = now.supply_in_force
    return {
        "T_measured": now.T,
        "excess_measured": now.excess,
        "T_mass_estimated": np.asarray(now.T_mass),
        "disturbance": np.asarray(now.disturbance),
        "T_outdoor": now.T_outdoor,
        "occupancy": now.occupancy,
        "heat_weight": np.asarray(now.heat_weight),
        "electricity_weight": np.asarray(now.electricity_weight),
        "hours_behind": np.asarray(now.hours_behind),
        "pmv_hours_behind": np.asarray(now.pmv_hours_behind),
        "seconds": np.where(slots == 0, now.first_slot_seconds, s.period),
        "in_next_hold": 1.0 * (hold_of_slots(s, now) > slots // s.slots_per_hold),
        "supply_low": supply_low,
        "supply_high": supply_high,
        "flow_low": least_flows(s, now),
        "pmv_low": np.where(present, bands[:, :1], -np.inf),
        "pmv_high": np.where(present, bands[:, 1:], np.inf),
        "fan_high": s.desk.fan_max * present[s.spot_rooms],
        "unless_present": np.where(present, 0.0, np.inf),
        "slack_high": np.where(present, np.inf, 0.0),
    }


def hold_of_slots(s: Settings, now: Situation) -> NDArray[np.int64]:
    return (np.arange(s.horizon) + now.slots_into_hold) // s.slots_per_hold


def least_flows(s: Settings, now: Situation) -> Array:
    """Fresh air for each zone in use. An air handler too small for that is shared out evenly."""
    in_use = np.zeros((s.zones, s.horizon), dtype=bool)
    np.logical_or.at(in_use, [room.zone for room in s.rooms], now.occupancy > 0)
    available = s.ahu.flow_max / np.maximum(in_use.sum(axis=0), 1)
    return np.asarray(in_use * np.minimum(s.ahu.flow_min, available))
