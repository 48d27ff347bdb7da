"""The supervisor's problem, as one Pyomo model.

A variable with index k is a command in force during slot k, or a state at that slot's end. The
index j is a room, z a zone and h a hold. Every number is a mutable Param, so the model is built
once for each structure. Here `m` is the model, and `s` the settings with Params as their values.
"""

from dataclasses import fields
from typing import TypeVar

import pyomo.core as pyo

from cosim import thermal

from .energy import add_energy
from .modelling import Expression, Model, integral, param, slot_of
from .plant_limits import add_plant_limits
from .settings import GROUPS, Settings, Structure
from .situation import param_name

Group = TypeVar("Group")
_WORKING_DAY = 8.0  # h
_LEAST_HOURS = 0.1  # h; keeps the mean discomfort defined for a room that nobody uses


def build_problem(structure: Structure) -> Model:
    """Returns the Pyomo model that minimises the kWh of a horizon plus its penalties."""
    model = pyo.ConcreteModel()
    model.rooms = pyo.RangeSet(0, structure.rooms - 1)
    model.spot_rooms = pyo.Set(initialize=structure.spot_rooms)
    model.heavy_rooms = pyo.Set(initialize=structure.heavy_rooms)
    model.zones = pyo.RangeSet(0, structure.zones - 1)
    model.slots = pyo.RangeSet(0, structure.horizon - 1)
    model.gain_rooms = pyo.Set(initialize=structure.gain_rooms)
    model.air_rooms = pyo.Set(initialize=structure.air_rooms)
    model.thermostat_rooms = pyo.Set(initialize=structure.thermostat_rooms)
    model.air_zones = pyo.Set(initialize=structure.air_zones)
    # Without an air zone, the air handler has no slots, and so no variables or rows.
    model.air_slots = pyo.Set(initialize=list(model.slots) if structure.air_zones else [])
    model.holds = pyo.RangeSet(0, structure.holds - 1)
    settings = _add_settings(model, structure)
    _add_situation(model)
    _add_commands(model, settings)
    _add_equipment(model, settings)
    _add_temperatures(model, settings)
    _add_prediction(model, settings)
    add_energy(model, settings)
    _add_comfort(model, settings)
    add_plant_limits(model, settings)
    model.cost = pyo.Objective(expr=model.energy + model.penalty + model.plant_cost)
    return model


def _add_settings(m: Model, structure: Structure) -> Settings:
    """Adds a Param for each field of each group, and returns them in the shape of the settings."""
    params = {}
    for group, kind in GROUPS.items():
        members = structure.members(group)
        for field in fields(kind):
            name = f"{group}.{field.name}"
            params[name] = param() if members is None else param(members)
            m.add_component(param_name(name), params[name])
    return Settings.from_values(structure, params)


def _member(group: Group, index: int) -> Group:
    """Returns the Params of one room or wall, out of a group of indexed Params."""
    return type(group)(**{name: param[index] for name, param in vars(group).items()})


def _add_situation(m: Model) -> None:
    """Adds the Params that change from plan to plan. `situation.parameters` gives their values."""
    m.T_measured = param(m.rooms)
    m.excess_measured = param(m.spot_rooms)
    m.T_mass_estimated = param(m.heavy_rooms)
    m.disturbance = param(m.rooms)
    m.T_outdoor = param(m.slots)
    m.occupancy = param(m.rooms, m.slots)
    m.heat_weight, m.electricity_weight = param(m.slots), param(m.slots)
    m.gain, m.mass_gain = param(m.gain_rooms, m.slots), param(m.gain_rooms, m.slots)
    m.heating_efficiency = param(m.thermostat_rooms, m.slots)
    m.cooling_efficiency = param(m.thermostat_rooms, m.slots)
    m.past_hours, m.past_pmv_hours = param(m.rooms), param(m.rooms)
    m.seconds = param(m.slots)
    m.in_next_hold = param(m.slots)
    m.supply_low, m.supply_high = param(m.holds), param(m.holds)
    m.flow_low = param(m.air_zones, m.slots)
    # In an empty slot the band is infinite, and the fan and the slacks are held at zero.
    m.pmv_low, m.pmv_high = param(m.rooms, m.slots), param(m.rooms, m.slots)
    m.fan_high = param(m.spot_rooms, m.slots)
    m.slack_high = param(m.rooms, m.slots)
    # Zero where the band holds, and elsewhere infinite, which drops the product penalty's row.
    m.worst_margin = param(m.rooms, m.slots)


def _add_commands(model: Model, s: Settings) -> None:
    """Adds the air handler's commands, and SPOT's expected actions."""
    m = model
    m.held_supply = pyo.Var(m.holds, bounds=lambda m, h: (m.supply_low[h], m.supply_high[h]))
    # The supply is outdoor air plus air mixed with the most reuse allowed. A share of reuse as the
    # variable would mean nothing without flow, and IPOPT crawls along such flat directions.
    m.outdoor_air = pyo.Var(m.air_slots, bounds=(0, None))
    m.mixed_air = pyo.Var(m.air_slots, bounds=(0, None))
    m.flow = pyo.Var(
        m.air_zones, m.slots, bounds=lambda m, z, k: (m.flow_low[z, k], s.ahu.flow_max)
    )
    # The supervisor does not command SPOT. These two are what the plan expects it to do.
    m.heater = pyo.Var(m.spot_rooms, m.slots, bounds=lambda m, j, k: (0, m.occupancy[j, k]))
    m.fan = pyo.Var(m.spot_rooms, m.slots, bounds=lambda m, j, k: (0, m.fan_high[j, k]))

    @model.Expression(m.slots)
    def supply(m: Model, k: int) -> Expression:
        hold, in_next = k // s.structure.slots_per_hold, m.in_next_hold[k]
        return (1 - in_next) * m.held_supply[hold] + in_next * m.held_supply[hold + 1]

    m.total_flow = pyo.Var(m.air_slots, bounds=(None, s.ahu.flow_max))

    @model.Constraint(m.air_slots)
    def air_balance(m: Model, k: int) -> Expression:
        return m.outdoor_air[k] + m.mixed_air[k] == m.total_flow[k]

    @model.Constraint(m.air_slots)
    def duct_balance(m: Model, k: int) -> Expression:
        return m.total_flow[k] == sum(m.flow[z, k] for z in m.air_zones)


def _add_equipment(m: Model, s: Settings) -> None:
    """Adds the kW that each room's own equipment delivers and removes. Set points follow later."""
    for use in ("heating", "cooling"):
        capacity = getattr(s.equipment, f"{use}_capacity")
        bounds = {(j, k): (0, capacity[j]) for j in m.thermostat_rooms for k in m.slots}
        m.add_component(f"room_{use}", pyo.Var(m.thermostat_rooms, m.slots, bounds=bounds))


def _add_temperatures(model: Model, s: Settings) -> None:
    """Adds the room temperatures. Their soft limits bound one part of T, and so need no rows."""
    m = model

    def limits(_: Model, j: int, k: int) -> tuple[Expression, Expression]:
        room = s.room_control
        return s.control.T_min + room.T_min_shift[j], s.control.T_max + room.T_max_shift[j]

    m.T_within_limits = pyo.Var(m.rooms, m.slots, bounds=limits)
    m.below_limit = pyo.Var(m.rooms, m.slots, bounds=(0, None))
    m.above_limit = pyo.Var(m.rooms, m.slots, bounds=(0, None))

    @model.Expression(m.rooms, m.slots)
    def T(m: Model, j: int, k: int) -> Expression:
        return m.T_within_limits[j, k] - m.below_limit[j, k] + m.above_limit[j, k]


def _add_prediction(model: Model, s: Settings) -> None:
    """Adds the heat balances of `cosim.thermal` as constraints."""
    m = model
    m.excess = pyo.Var(m.spot_rooms, m.slots)
    m.T_mass = pyo.Var(m.heavy_rooms, m.slots)
    slots = [slot_of(m, s, k) for k in m.slots]
    rooms = [_member(s.room, j) for j in m.rooms]
    masses = {j: _member(s.mass, j) for j in m.heavy_rooms}
    neighbours: dict[int, list[tuple[int, thermal.Wall]]] = {j: [] for j in m.rooms}
    for w, (one, other) in enumerate(s.structure.walls):
        neighbours[one].append((other, _member(s.wall, w)))
        neighbours[other].append((one, _member(s.wall, w)))

    def T_start(j: int, k: int) -> Expression:
        return m.T[j, k - 1] if k else m.T_measured[j]

    def excess_start(j: int, k: int) -> Expression:
        return m.excess[j, k - 1] if k else m.excess_measured[j]

    def T_mass_start(j: int, k: int) -> Expression:
        return m.T_mass[j, k - 1] if k else m.T_mass_estimated[j]

    @model.Expression(m.rooms, m.slots)
    def T_during(m: Model, j: int, k: int) -> Expression:
        return slots[k].during(T_start(j, k), m.T[j, k])

    @model.Expression(m.heavy_rooms, m.slots)
    def T_mass_during(m: Model, j: int, k: int) -> Expression:
        return slots[k].during(T_mass_start(j, k), m.T_mass[j, k])

    @model.Expression(m.heavy_rooms, m.slots)
    def from_mass(m: Model, j: int, k: int) -> Expression:
        return thermal.heat_from_mass(masses[j], m.T_mass_during[j, k], m.T_during[j, k])

    @model.Constraint(m.heavy_rooms, m.slots)
    def mass_balance(m: Model, j: int, k: int) -> Expression:
        mass, gain = masses[j], m.mass_gain[j, k] if j in m.gain_rooms else 0
        heat = thermal.heat_into_mass(
            mass, m.T_mass_during[j, k], m.T_during[j, k], m.T_outdoor[k], gain
        )
        return m.T_mass[j, k] == slots[k].advance(T_mass_start(j, k), heat, mass.capacity)

    @model.Expression(m.spot_rooms, m.slots)
    def desk_heating(m: Model, j: int, k: int) -> Expression:
        # This and the next are of one desk, which has its share of the room's load.
        occupancy = m.occupancy[j, k] / s.room_control.desks[j]
        return thermal.desk_heating(rooms[j], s.desk, m.heater[j, k], occupancy)

    @model.Expression(m.spot_rooms, m.slots)
    def desk_loss(m: Model, j: int, k: int) -> Expression:
        return thermal.heat_from_desk(s.desk, slots[k], excess_start(j, k), m.desk_heating[j, k])

    @model.Constraint(m.spot_rooms, m.slots)
    def desk_balance(m: Model, j: int, k: int) -> Expression:
        return m.excess[j, k] == thermal.next_excess(
            s.desk, slots[k], excess_start(j, k), m.desk_heating[j, k], m.desk_loss[j, k]
        )

    @model.Constraint(m.rooms, m.slots)
    def room_balance(m: Model, j: int, k: int) -> Expression:
        T, on_air = m.T_during[j, k], j in m.air_rooms
        zone_flow = m.flow[s.structure.zone_of_room[j], k] if on_air else 0
        heat = thermal.heat_into_room(
            rooms[j],
            T,
            T_outdoor=m.T_outdoor[k],
            occupancy=m.occupancy[j, k],
            T_supply=m.supply[k],
            capacity_flow=s.air.volumetric_heat_capacity * s.room_control.flow_share[j] * zone_flow,
            delivered=0 if on_air else m.room_heating[j, k] - m.room_cooling[j, k],
            gain=m.gain[j, k] if j in m.gain_rooms else 0,
            desk_loss=s.room_control.desks[j] * m.desk_loss[j, k] if j in m.spot_rooms else 0,
            from_mass=m.from_mass[j, k] if j in m.heavy_rooms else 0,
            disturbance=m.disturbance[j],
            from_walls=sum(
                thermal.heat_through_wall(wall, m.T_during[i, k], T) for i, wall in neighbours[j]
            ),
        )
        return m.T[j, k] == slots[k].advance(T_start(j, k), heat, rooms[j].capacity)


def _add_comfort(model: Model, s: Settings) -> None:
    """Adds the soft bands, and `penalty`: the price of leaving them and the limits, in kWh."""
    m = model
    m.too_cold = pyo.Var(m.rooms, m.slots, bounds=lambda m, j, k: (0, m.slack_high[j, k]))
    m.too_warm = pyo.Var(m.rooms, m.slots, bounds=lambda m, j, k: (0, m.slack_high[j, k]))

    @model.Constraint(m.rooms, m.slots)
    def within_band(m: Model, j: int, k: int) -> Expression:
        if j in m.spot_rooms:
            pmv = s.comfort.pmv(m.T[j, k] + m.excess[j, k], m.fan[j, k])
        else:
            pmv = s.comfort.pmv(m.T[j, k])
        return (m.pmv_low[j, k], pmv + m.too_cold[j, k] - m.too_warm[j, k], m.pmv_high[j, k])

    outside_limits = integral(
        m, lambda k: sum(m.below_limit[j, k] + m.above_limit[j, k] for j in m.rooms)
    )
    penalties = {"linear": _linear_penalty, "product": _product_penalty, "fair": _fair_penalty}
    discomfort = penalties[s.structure.penalty](m, s)
    m.penalty = pyo.Expression(
        expr=s.control.weight * discomfort + s.control.limit_weight * outside_limits
    )


def _linear_penalty(m: Model, _: Settings) -> Expression:
    """Returns the PMV-hours outside the bands."""
    return integral(m, lambda k: sum(m.too_cold[j, k] + m.too_warm[j, k] for j in m.rooms))


def _product_penalty(model: Model, _: Settings) -> Expression:
    """Returns the paper's product over rooms of one plus the worst distance from the band."""
    model.worst = pyo.Var(model.rooms, bounds=(0, None))

    @model.Constraint(model.rooms, model.slots)
    def worst_of_the_horizon(m: Model, j: int, k: int) -> Expression:
        return (None, m.too_cold[j, k] + m.too_warm[j, k] - m.worst[j], m.worst_margin[j, k])

    # Less 1, so that a comfortable plan costs just its energy.
    return pyo.prod(1 + model.worst[j] for j in model.rooms) - 1


def _fair_penalty(model: Model, s: Settings) -> Expression:
    """Returns the sum over zones of the worst mean discomfort of an occupant, past and planned."""
    m, zone_of = model, s.structure.zone_of_room
    m.worst = pyo.Var(m.zones, bounds=(0, None))

    @model.Constraint(m.rooms)
    def worst_of_the_zone(m: Model, j: int) -> Expression:
        planned = integral(m, lambda k: m.occupancy[j, k] * (m.too_cold[j, k] + m.too_warm[j, k]))
        hours = m.past_hours[j] + integral(m, lambda k: m.occupancy[j, k])
        return m.past_pmv_hours[j] + planned <= m.worst[zone_of[j]] * (hours + _LEAST_HOURS)

    # Everybody's distance counts a little too, or all but the worst-off would bear it for free.
    shares = [1 / zone_of.count(zone) for zone in zone_of]
    return _WORKING_DAY * sum(m.worst.values()) + integral(
        m, lambda k: sum(shares[j] * (m.too_cold[j, k] + m.too_warm[j, k]) for j in m.rooms)
    )
