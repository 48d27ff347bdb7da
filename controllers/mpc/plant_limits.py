"""The part of the supervisor's problem that keeps a plan acceptable to a plant.

A limit that is not in force has an empty index set, and so adds nothing to the problem.
"""

import pyomo.core as pyo

from .energy import draws
from .modelling import Expression, Model, integral, param
from .settings import Settings

_OVERLOAD = 100.0  # the price of a kWh beyond a limit, in comfort's weights
_CARRIED = 10.0  # K; a move of a flow counts as the heat that it carries at this difference


def add_plant_limits(m: Model, s: Settings) -> None:
    """Adds the limits, and `plant_cost`: the price of overloads, moves and a peak, in kWh."""
    m.peak, m.flow_before, m.heat_before = param(), param(m.air_zones), param(m.thermostat_rooms)
    # Infinite if no command came before the first slot, which drops that slot's rows. Else zero.
    m.flow_leeway, m.heat_leeway = param(), param()
    _add_ramp(m, s)
    m.plant_cost = pyo.Expression(expr=_overloads(m, s) + _moves(m, s) + _demand(m, s))


def _slots_under(m: Model, s: Settings, limit: str) -> list[int]:
    return list(m.slots) if limit in s.structure.limits else []


def _flow_change(m: Model, z: int, k: int) -> Expression:
    return m.flow[z, k] - (m.flow[z, k - 1] if k else m.flow_before[z])


def _add_ramp(model: Model, s: Settings) -> None:
    @model.Constraint(model.air_zones, _slots_under(model, s, "flow_ramp"))
    def within_ramp(m: Model, z: int, k: int) -> Expression:
        most = s.limits.flow_ramp + (0 if k else m.flow_leeway)
        return (-most, _flow_change(m, z, k), most)


def _overloads(model: Model, s: Settings) -> Expression:
    """Bounds what heating and cooling draw, and returns the price of passing those bounds.

    They are soft, since fresh air at a held supply temperature can need more. The price is so
    high that comfort gives way first.
    """
    m = model
    m.bounded = pyo.Set(
        initialize=[use for use in ("heating", "cooling") if f"{use}_max" in s.structure.limits]
    )
    m.overload = pyo.Var(m.bounded, m.slots, bounds=(0, None))

    @model.Constraint(m.bounded, m.slots)
    def within_power(m: Model, use: str, k: int) -> Expression:
        drawn = sum(draw.power for draw in draws(m, s, k) if draw.use == use)
        return (None, drawn - m.overload[use, k], getattr(s.limits, f"{use}_max"))

    price = _OVERLOAD * (1 + s.control.weight + s.control.limit_weight)
    return price * integral(m, lambda k: sum(m.overload[use, k] for use in m.bounded))


def _moves(model: Model, s: Settings) -> Expression:
    """Returns the price of all changes of flows and of the rooms' own heat.

    It is linear, so that it never pays to wind down slowly what is no longer needed.
    """
    m = model
    m.moving = pyo.Set(initialize=_slots_under(m, s, "move_weight"))
    m.flow_up = pyo.Var(m.air_zones, m.moving, bounds=(0, None))
    m.flow_down = pyo.Var(m.air_zones, m.moving, bounds=(0, None))
    m.heat_up = pyo.Var(m.thermostat_rooms, m.moving, bounds=(0, None))
    m.heat_down = pyo.Var(m.thermostat_rooms, m.moving, bounds=(0, None))

    def heat(j: int, k: int) -> Expression:
        return m.room_heating[j, k] - m.room_cooling[j, k] if k >= 0 else m.heat_before[j]

    @model.Constraint(m.air_zones, m.moving)
    def flow_moves(m: Model, z: int, k: int) -> Expression:
        leeway = 0 if k else m.flow_leeway
        return (-leeway, _flow_change(m, z, k) - m.flow_up[z, k] + m.flow_down[z, k], leeway)

    @model.Constraint(m.thermostat_rooms, m.moving)
    def heat_moves(m: Model, j: int, k: int) -> Expression:
        leeway = 0 if k else m.heat_leeway
        return (-leeway, heat(j, k) - heat(j, k - 1) - m.heat_up[j, k] + m.heat_down[j, k], leeway)

    of_flows = sum(m.flow_up.values()) + sum(m.flow_down.values())
    of_heat = sum(m.heat_up.values()) + sum(m.heat_down.values())
    return s.limits.move_weight * (_CARRIED * s.air.volumetric_heat_capacity * of_flows + of_heat)


def _demand(model: Model, s: Settings) -> Expression:
    """Returns the price of the kW by which the plan's electricity passes the peak so far."""
    slots = _slots_under(model, s, "demand_weight")
    model.peak_rise = pyo.Var([0] if slots else [], bounds=(0, None))

    @model.Constraint(slots)
    def within_peak(m: Model, k: int) -> Expression:
        electricity = sum(draw.electric * draw.power for draw in draws(m, s, k))
        return (None, electricity - m.peak_rise[0], m.peak)

    return s.limits.demand_weight * sum(model.peak_rise.values())
