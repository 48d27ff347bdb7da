"""Turns a plan's first slot into set points that serve even if its prediction is wrong.

Only where the plan heats or cools is its temperature a set point. Every other set point is a
guard: as far out as the band and the limits allow, with all the help that SPOT can give.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cosim import thermal

from .settings import Settings
from .situation import Array, Situation, planned_bands, where_bands_hold

DEAD_BAND = 0.2
"""The least distance between a room's set points, in K."""
_LEEWAY = 0.5  # K; how far a guard lies beyond a temperature that the plan accepts out of band
_NOTICEABLE = 0.01  # K
_FALLBACK_LEAD = 3600.0  # s; without a plan, the band holds from this long before an arrival


class FirstSlot(NamedTuple):
    """What a plan expects of each room in its first slot."""

    T: Array
    """At the slot's end, in °C."""
    excess: Array
    """How far the desk is then above the room, in K."""
    fan: Array
    """SPOT's air speed, in m/s."""
    heat: Array
    """From the room's own equipment, in kW. Cooling is negative."""
    capped: tuple[str, ...] = ()
    """Which of "heating" and "cooling" draw all that the plant's limits allow."""


def set_points(settings: Settings, now: Situation, plan: FirstSlot | None) -> tuple[Array, Array]:
    """Returns T_heat and T_cool of each room with a thermostat, from a plan if there is one."""
    own = list(settings.structure.thermostat_rooms)
    if plan is None:
        soon = now.occupancy[:, : 1 + int(_FALLBACK_LEAD // settings.control.period)].any(axis=1)
        low, high = _allowed(settings, soon, 0.0, 0.0, 0.0)
        return _apart(low[own], high[own], np.zeros(len(own)))

    in_band = where_bands_hold(settings, now)[:, 0]
    heats, cools = plan.heat > 0, plan.heat < 0
    least, most, fastest = _reach_of_spot(settings, now)
    # Where the plan prefers the room's equipment to SPOT, it gets no more of SPOT than it chose.
    warming = np.where(heats, np.minimum(plan.excess, most), most)
    low, high = _allowed(settings, in_band, warming, least, np.where(cools, plan.fan, fastest))
    T_heat = np.where(heats, np.maximum(plan.T, low), low)
    T_cool = np.where(cools, np.minimum(plan.T, high), high)

    # A plan may leave the band by choice, for a price or a limit. Then a guard must not undo that.
    # One that leaves it for want of capacity keeps the guard, since the equipment may do better.
    low, high = _allowed(settings, in_band, plan.excess, plan.excess, plan.fan)
    can_heat, can_cool = np.zeros((2, len(plan.T)), bool)
    can_heat[own] = plan.heat[own] < 0.999 * settings.equipment.heating_capacity
    can_cool[own] = -plan.heat[own] < 0.999 * settings.equipment.cooling_capacity
    T_heat = np.where(can_heat & (plan.T < low - _NOTICEABLE), plan.T - _LEEWAY * ~heats, T_heat)
    T_cool = np.where(can_cool & (plan.T > high + _NOTICEABLE), plan.T + _LEEWAY * ~cools, T_cool)
    # A model that makes the equipment look useless would let the room run away.
    lowest, highest = _allowed(settings, False, 0.0, 0.0, 0.0)
    T_heat = T_heat if "heating" in plan.capped else np.maximum(T_heat, lowest)
    T_cool = T_cool if "cooling" in plan.capped else np.minimum(T_cool, highest)
    return _apart(T_heat[own], T_cool[own], plan.heat[own])


def _allowed(
    settings: Settings,
    in_band: ArrayLike,
    excess_if_cold: Array | float,
    excess_if_warm: Array | float,
    fan: Array | float,
) -> tuple[Array, Array]:
    """Returns the lowest and highest temperature of each room, given that much help from SPOT."""
    comfort, (pmv_low, pmv_high) = settings.comfort, planned_bands(settings)
    low = (pmv_low - comfort.pmv(0.0)) / comfort.temperature - excess_if_cold
    high = (pmv_high - comfort.pmv(0.0, fan)) / comfort.temperature - excess_if_warm
    rooms, control = settings.room_control, settings.control
    limits = control.T_min + rooms.T_min_shift, control.T_max + rooms.T_max_shift
    low, high = np.where(in_band, low, -np.inf), np.where(in_band, high, np.inf)
    return low.clip(*limits), high.clip(*limits)


def _reach_of_spot(settings: Settings, now: Situation) -> tuple[Array, Array, Array]:
    """Returns each room's least and most excess at the slot's end, and its most cooling air speed.

    They are zero where the plan counts on no SPOT.
    """
    structure, desk, rooms = settings.structure, settings.desk, settings.room_control
    has_spot, excess = np.zeros((2, structure.rooms))
    has_spot[list(structure.spot_rooms)], excess[list(structure.spot_rooms)] = 1, now.excess
    slot = thermal.Slot(now.first_slot_seconds, structure.discretization)
    occupancy = has_spot * now.occupancy[:, 0]

    def excess_with(heater: Array | float) -> Array:
        heating = thermal.desk_heating(settings.room, desk, heater, occupancy / rooms.desks)
        loss = thermal.heat_from_desk(desk, slot, excess, heating)
        return np.asarray(thermal.next_excess(desk, slot, excess, heating, loss))

    # A heater that is off stays off until SPOT's next decision.
    is_on = settings.comfort.pmv(now.T + excess) < rooms.pmv_low
    share = np.where(is_on, 1, max(1 - settings.spot.period / slot.seconds, 0))
    speeds = np.linspace(0, settings.spot.fan_max, 11)
    fastest = speeds[np.argmin(settings.comfort.pmv(0.0, speeds))]
    return excess_with(0.0), excess_with(share * occupancy), has_spot * fastest


def _apart(T_heat: Array, T_cool: Array, heat: Array) -> tuple[Array, Array]:
    """Moves set points to a dead band apart. The one that the plan uses stays where it is."""
    lacking = np.maximum(T_heat + DEAD_BAND - T_cool, 0)
    upwards = (1 + np.sign(heat)) / 2
    return T_heat - (1 - upwards) * lacking, T_cool + upwards * lacking
