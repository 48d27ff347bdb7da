"""The supervisor's problem, as one Pyomo model.

A variable with index k is a command in force during slot k, or a state at that slot's end. What
changes from one plan to the next is a mutable Param, so the model is built once.
"""

from typing import Any

import pyomo.core as pyo

from .settings import Settings

Model = Any
Expression = Any
_WORKING_DAY, _LEAST_HOURS = 8.0, 0.1  # h


def build_problem(settings: Settings) -> Model:
    model = pyo.ConcreteModel()
    model.rooms = pyo.RangeSet(0, len(settings.rooms) - 1)
    model.spot_rooms = pyo.Set(initialize=settings.spot_rooms)
    model.heavy_rooms = pyo.Set(initialize=settings.heavy_rooms)
    model.zones = pyo.RangeSet(0, settings.zones - 1)
    model.slots = pyo.RangeSet(0, settings.horizon - 1)
    model.holds = pyo.RangeSet(0, settings.holds - 1)
    _add_situation(model)
    _add_commands(model, settings)
    _add_temperatures(model, settings)
    _add_prediction(model, settings)
    _add_energy(model, settings)
    _add_comfort(model, settings)
    model.cost = pyo.Objective(expr=model.energy + model.penalty)
    return model


def _add_situation(m: Model) -> None:
    def given(*sets: Any) -> Any:
        return pyo.Param(*sets, mutable=True, initialize=0.0, within=pyo.Any)

    m.T_measured = given(m.rooms)
    m.excess_measured = given(m.spot_rooms)
    m.T_mass_estimated = given(m.heavy_rooms)
    m.disturbance = given(m.rooms)
    m.T_outdoor = given(m.slots)
    m.occupancy = given(m.rooms, m.slots)
    m.heat_weight, m.electricity_weight = given(m.slots), given(m.slots)
    m.hours_behind, m.pmv_hours_behind = given(m.rooms), given(m.rooms)
    m.seconds = given(m.slots)
    m.in_next_hold = given(m.slots)
    m.supply_low, m.supply_high = given(m.holds), given(m.holds)
    m.flow_low = given(m.zones, m.slots)
    # In an empty slot the band is infinite, and the fan and the slacks are held at zero.
    m.pmv_low, m.pmv_high = given(m.rooms, m.slots), given(m.rooms, m.slots)
    m.fan_high = given(m.spot_rooms, m.slots)
    m.slack_high, m.unless_present = given(m.rooms, m.slots), given(m.rooms, m.slots)


def _add_commands(model: Model, s: Settings) -> None:
    m = model
    m.held_supply = pyo.Var(m.holds, bounds=lambda m, h: (m.supply_low[h], m.supply_high[h]))
    # The supply is outdoor air plus air mixed with the most reuse allowed. A share of reuse as the
    # variable would mean nothing without flow, and IPOPT crawls along such flat directions.
    m.outdoor_air = pyo.Var(m.slots, bounds=(0, None))
    m.mixed_air = pyo.Var(m.slots, bounds=(0, None))
    m.flow = pyo.Var(m.zones, m.slots, bounds=lambda m, z, k: (m.flow_low[z, k], s.ahu.flow_max))
    # SPOT takes no orders. These two are what the plan expects it to do.
    m.heater = pyo.Var(m.spot_rooms, m.slots, bounds=lambda m, j, k: (0, m.occupancy[j, k]))
    m.fan = pyo.Var(m.spot_rooms, m.slots, bounds=lambda m, j, k: (0, m.fan_high[j, k]))

    @model.Expression(m.slots)
    def supply(m: Model, k: int) -> Expression:
        hold, late = k // s.slots_per_hold, m.in_next_hold[k]
        return (1 - late) * m.held_supply[hold] + late * m.held_supply[hold + 1]

    m.total_flow = pyo.Var(m.slots, bounds=(None, s.ahu.flow_max))

    @model.Constraint(m.slots)
    def air_balance(m: Model, k: int) -> Expression:
        return m.outdoor_air[k] + m.mixed_air[k] == m.total_flow[k]

    @model.Constraint(m.slots)
    def duct_balance(m: Model, k: int) -> Expression:
        return m.total_flow[k] == sum(m.flow[z, k] for z in m.zones)


def _add_temperatures(model: Model, s: Settings) -> None:
    """The limits are soft. As bounds on one part of T, they need no rows."""
    m = model
    m.T_within_limits = pyo.Var(m.rooms, m.slots, bounds=s.limits)
    m.below_limit = pyo.Var(m.rooms, m.slots, bounds=(0, None))
    m.above_limit = pyo.Var(m.rooms, m.slots, bounds=(0, None))

    @model.Expression(m.rooms, m.slots)
    def T(m: Model, j: int, k: int) -> Expression:
        return m.T_within_limits[j, k] - m.below_limit[j, k] + m.above_limit[j, k]


def _add_prediction(model: Model, s: Settings) -> None:
    m, desk, euler = model, s.desk, s.discretization == "euler"
    m.excess = pyo.Var(m.spot_rooms, m.slots)
    m.T_mass = pyo.Var(m.heavy_rooms, m.slots)
    neighbours: dict[int, list[tuple[int, float]]] = {j: [] for j in m.rooms}
    for wall in s.walls:
        for one, other in (wall.rooms, wall.rooms[::-1]):
            neighbours[one].append((other, wall.conductance))

    def room_before(j: int, k: int) -> Expression:
        return m.T[j, k - 1] if k else m.T_measured[j]

    def excess_before(j: int, k: int) -> Expression:
        return m.excess[j, k - 1] if k else m.excess_measured[j]

    def mass_before(j: int, k: int) -> Expression:
        return m.T_mass[j, k - 1] if k else m.T_mass_estimated[j]

    @model.Expression(m.rooms, m.slots)
    def T_during(m: Model, j: int, k: int) -> Expression:
        return room_before(j, k) if euler else (room_before(j, k) + m.T[j, k]) / 2

    @model.Expression(m.heavy_rooms, m.slots)
    def T_mass_during(m: Model, j: int, k: int) -> Expression:
        return mass_before(j, k) if euler else (mass_before(j, k) + m.T_mass[j, k]) / 2

    @model.Expression(m.heavy_rooms, m.slots)
    def heat_from_mass(m: Model, j: int, k: int) -> Expression:
        return s.rooms[j].mass_conductance * (m.T_mass_during[j, k] - m.T_during[j, k])

    @model.Constraint(m.heavy_rooms, m.slots)
    def mass_balance(m: Model, j: int, k: int) -> Expression:
        room = s.rooms[j]
        heat = (
            room.mass_envelope * (m.T_outdoor[k] - m.T_mass_during[j, k]) - m.heat_from_mass[j, k]
        )
        return m.T_mass[j, k] == mass_before(j, k) + m.seconds[k] / room.mass_capacity * heat

    @model.Expression(m.spot_rooms, m.slots)
    def desk_heating(m: Model, j: int, k: int) -> Expression:
        room = s.rooms[j]
        return desk.heater_power * m.heater[j, k] + room.desk_gain * room.load * m.occupancy[j, k]

    @model.Expression(m.spot_rooms, m.slots)
    def desk_loss(m: Model, j: int, k: int) -> Expression:
        """The mean heat flow out of the desk region."""
        at_first = desk.conductance * excess_before(j, k)
        time_constants = m.seconds[k] * desk.conductance / desk.capacity
        memory = 1 if euler else (1 - pyo.exp(-time_constants)) / time_constants
        return memory * at_first + (1 - memory) * m.desk_heating[j, k]

    @model.Constraint(m.spot_rooms, m.slots)
    def desk_balance(m: Model, j: int, k: int) -> Expression:
        heat = m.desk_heating[j, k] - m.desk_loss[j, k]
        return m.excess[j, k] == excess_before(j, k) + m.seconds[k] / desk.capacity * heat

    @model.Constraint(m.rooms, m.slots)
    def room_balance(m: Model, j: int, k: int) -> Expression:
        room, T = s.rooms[j], m.T_during[j, k]
        heat = (
            room.envelope * (m.T_outdoor[k] - T)
            + s.air_heat * room.flow_share * m.flow[room.zone, k] * (m.supply[k] - T)
            + (1 - room.desk_gain) * room.load * m.occupancy[j, k]
            + (room.heat_return * m.desk_loss[j, k] if room.spot else 0)
            + (m.heat_from_mass[j, k] if room.mass_capacity else 0)
            + m.disturbance[j]
            + sum(conductance * (m.T_during[i, k] - T) for i, conductance in neighbours[j])
        )
        return m.T[j, k] == room_before(j, k) + m.seconds[k] / room.capacity * heat


def _add_energy(model: Model, s: Settings) -> None:
    m, ahu = model, s.ahu
    # Both cost energy, so at the optimum one is zero. That stands in for a max(), which has a kink.
    m.heating = pyo.Var(m.slots, bounds=(0, None))
    m.cooling = pyo.Var(m.slots, bounds=(0, None))

    # As a variable, it keeps the rooms out of the coil's second derivatives.
    m.T_return = pyo.Var(m.slots)

    @model.Constraint(m.slots)
    def return_balance(m: Model, k: int) -> Expression:
        return m.T_return[k] == sum(m.T[j, k] for j in m.rooms) / len(s.rooms)

    @model.Constraint(m.slots)
    def coil_balance(m: Model, k: int) -> Expression:
        before = m.T_return[k - 1] if k else sum(m.T_measured.values()) / len(s.rooms)
        T_return = before if s.discretization == "euler" else (before + m.T_return[k]) / 2
        recovered = ahu.reuse_max * m.mixed_air[k] * (T_return - m.T_outdoor[k])
        needed = m.total_flow[k] * (m.supply[k] - m.T_outdoor[k]) - recovered
        return m.heating[k] - m.cooling[k] == s.air_heat * needed

    @model.Expression(m.slots)
    def power(m: Model, k: int) -> Expression:
        heat, electricity = (m.heat_weight[k], m.electricity_weight[k]) if s.weighted else (1, 1)
        return (
            heat * (m.heating[k] / ahu.heating_efficiency)
            + electricity * (m.cooling[k] / ahu.cooling_efficiency)
            + electricity * (ahu.fan_coefficient * m.total_flow[k] ** 2)
            + sum(electricity * (s.desk.heater_power * m.heater[j, k]) for j in m.spot_rooms)
            + sum(electricity * (s.desk.fan_power * m.fan[j, k]) for j in m.spot_rooms)
        )

    m.energy = pyo.Expression(expr=_over_hours(m, lambda k: m.power[k]))


def _add_comfort(model: Model, s: Settings) -> None:
    m = model
    m.too_cold = pyo.Var(m.rooms, m.slots, bounds=lambda m, j, k: (0, m.slack_high[j, k]))
    m.too_warm = pyo.Var(m.rooms, m.slots, bounds=lambda m, j, k: (0, m.slack_high[j, k]))

    @model.Constraint(m.rooms, m.slots)
    def within_band(m: Model, j: int, k: int) -> Expression:
        if s.rooms[j].spot:
            pmv = s.comfort.pmv(m.T[j, k] + m.excess[j, k], m.fan[j, k])
        else:
            pmv = s.comfort.pmv(m.T[j, k])
        return (m.pmv_low[j, k], pmv + m.too_cold[j, k] - m.too_warm[j, k], m.pmv_high[j, k])

    outside_limits = _over_hours(
        m, lambda k: sum(m.below_limit[j, k] + m.above_limit[j, k] for j in m.rooms)
    )
    discomfort = {"linear": _linear, "product": _product, "fair": _fair}[s.penalty](m, s)
    m.penalty = pyo.Expression(expr=s.weight * discomfort + s.limit_weight * outside_limits)


def _linear(m: Model, _: Settings) -> Expression:
    return _over_hours(m, lambda k: sum(m.too_cold[j, k] + m.too_warm[j, k] for j in m.rooms))


def _product(model: Model, _: Settings) -> Expression:
    model.worst = pyo.Var(model.rooms, bounds=(0, None))

    @model.Constraint(model.rooms, model.slots)
    def worst_of_the_horizon(m: Model, j: int, k: int) -> Expression:
        return (None, m.too_cold[j, k] + m.too_warm[j, k] - m.worst[j], m.unless_present[j, k])

    # Less 1, so that a comfortable plan costs just its energy.
    return pyo.prod(1 + model.worst[j] for j in model.rooms) - 1


def _fair(model: Model, s: Settings) -> Expression:
    """In each zone, the largest mean distance over an occupant's hours, those behind and ahead."""
    m, zone_of = model, [room.zone for room in s.rooms]
    m.worst = pyo.Var(m.zones, bounds=(0, None))

    @model.Constraint(m.rooms)
    def worst_of_the_zone(m: Model, j: int) -> Expression:
        ahead = _over_hours(m, lambda k: m.occupancy[j, k] * (m.too_cold[j, k] + m.too_warm[j, k]))
        hours = m.hours_behind[j] + _over_hours(m, lambda k: m.occupancy[j, k])
        return m.pmv_hours_behind[j] + ahead <= m.worst[zone_of[j]] * (hours + _LEAST_HOURS)

    # Everybody's distance counts a little too, or all but the worst-off would bear it for free.
    shares = [1 / zone_of.count(zone) for zone in zone_of]
    return _WORKING_DAY * sum(m.worst.values()) + _over_hours(
        m, lambda k: sum(shares[j] * (m.too_cold[j, k] + m.too_warm[j, k]) for j in m.rooms)
    )


def _over_hours(m: Model, rate: Any) -> Expression:
    return sum(rate(k) * m.seconds[k] / 3600 for k in m.slots)
