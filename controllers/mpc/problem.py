"""The supervisor's problem, as one Pyomo model.

A variable with index k is a command in force during slot k, or a state at that slot's end. The
index j is a room, z a zone and h a hold. Every number is a mutable Param, so the model is built
once for each structure. Here `m` is the model, and `s` the settings with Params as their values.
"""

from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

import pyomo.core as pyo

from cosim import thermal

from .settings import GROUPS, Settings, Structure
from .situation import param_name

Model = Any
Expression = Any
Group = TypeVar("Group")
_WORKING_DAY = 8.0  # h
_LEAST_HOURS = 0.1  # h; keeps the mean discomfort defined for a room that nobody uses


def build_problem(structure: Structure) -> Model:
    """Returns the Pyomo model that minimises the kWh of a horizon plus the comfort penalty."""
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
    _add_energy(model, settings)
    _add_comfort(model, settings)
    model.cost = pyo.Objective(expr=model.energy + model.penalty)
    return model


def _param(*sets: Any) -> Any:
    return pyo.Param(*sets, mutable=True, initialize=0.0, within=pyo.Any)


def _add_settings(m: Model, structure: Structure) -> Settings:
    """Adds a Param for each field of each group, and returns them in the shape of the settings."""
    params = {}
    for group, kind in GROUPS.items():
        members = structure.members(group)
        for field in fields(kind):
            name = f"{group}.{field.name}"
            params[name] = _param() if members is None else _param(members)
            m.add_component(param_name(name), params[name])
    return Settings.from_values(structure, params)


def _member(group: Group, index: int) -> Group:
    """Returns the Params of one room or wall, out of a group of indexed Params."""
    return type(group)(**{name: param[index] for name, param in vars(group).items()})


def _slot(m: Model, s: Settings, k: int) -> thermal.Slot:
    return thermal.Slot(m.seconds[k], s.structure.discretization, pyo.exp)


def _add_situation(m: Model) -> None:
    """Adds the Params that change from plan to plan. `situation.parameters` gives their values."""
    m.T_measured = _param(m.rooms)
    m.excess_measured = _param(m.spot_rooms)
    m.T_mass_estimated = _param(m.heavy_rooms)
    m.disturbance = _param(m.rooms)
    m.T_outdoor = _param(m.slots)
    m.occupancy = _param(m.rooms, m.slots)
    m.heat_weight, m.electricity_weight = _param(m.slots), _param(m.slots)
    m.gain, m.mass_gain = _param(m.gain_rooms, m.slots), _param(m.gain_rooms, m.slots)
    m.heating_efficiency = _param(m.thermostat_rooms, m.slots)
    m.cooling_efficiency = _param(m.thermostat_rooms, m.slots)
    m.past_hours, m.past_pmv_hours = _param(m.rooms), _param(m.rooms)
    m.seconds = _param(m.slots)
    m.in_next_hold = _param(m.slots)
    m.supply_low, m.supply_high = _param(m.holds), _param(m.holds)
    m.flow_low = _param(m.air_zones, m.slots)
    # In an empty slot the band is infinite, and the fan and the slacks are held at zero.
    m.pmv_low, m.pmv_high = _param(m.rooms, m.slots), _param(m.rooms, m.slots)
    m.fan_high = _param(m.spot_rooms, m.slots)
    m.slack_high = _param(m.rooms, m.slots)
    # Zero where the band holds, and elsewhere infinite, which drops the product penalty's row.
    m.worst_margin = _param(m.rooms, m.slots)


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

    def limits(_: Model, j: int, k: int) -> tuple[Any, Any]:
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
    slots = [_slot(m, s, k) for k in m.slots]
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


def _add_energy(model: Model, s: Settings) -> None:
    """Adds the coils, and `energy`: the weighted kWh of the horizon."""
    m, ahu = model, s.ahu
    # Both cost energy, so at the optimum one is zero. That stands in for a max(), which has a kink.
    m.heating = pyo.Var(m.air_slots, bounds=(0, None))
    m.cooling = pyo.Var(m.air_slots, bounds=(0, None))

    # As a variable, it keeps the rooms out of the coil's second derivatives.
    m.T_return = pyo.Var(m.air_slots)

    @model.Constraint(m.air_slots)
    def return_balance(m: Model, k: int) -> Expression:
        return m.T_return[k] == sum(m.T[j, k] for j in m.air_rooms) / len(m.air_rooms)

    @model.Constraint(m.air_slots)
    def coil_balance(m: Model, k: int) -> Expression:
        rooms = m.air_rooms
        start = m.T_return[k - 1] if k else sum(m.T_measured[j] for j in rooms) / len(rooms)
        T_return = _slot(m, s, k).during(start, m.T_return[k])
        recovered = ahu.reuse_max * m.mixed_air[k] * (T_return - m.T_outdoor[k])
        needed = m.total_flow[k] * (m.supply[k] - m.T_outdoor[k]) - recovered
        return m.heating[k] - m.cooling[k] == s.air.volumetric_heat_capacity * needed

    @model.Expression(m.slots)
    def power(m: Model, k: int) -> Expression:
        heat = m.heat_weight[k] if s.structure.weighted else 1
        electricity = m.electricity_weight[k] if s.structure.weighted else 1
        return sum(
            (electricity * draw.electric + heat * (1 - draw.electric)) * draw.power
            for draw in _draws(m, s, k)
        )

    m.energy = pyo.Expression(expr=_integral(m, lambda k: m.power[k]))


class _Draw(NamedTuple):
    use: str
    power: Expression
    """In kW."""
    electric: Expression = 1
    """The share of it that is electricity."""


def _draws(m: Model, s: Settings, k: int) -> Iterator[_Draw]:
    """Yields all that draws energy in a slot."""
    if k in m.air_slots:
        yield _Draw("heating", m.heating[k] / s.ahu.heating_efficiency, electric=0)
        yield _Draw("cooling", m.cooling[k] / s.ahu.cooling_efficiency)
        yield _Draw("fan", s.ahu.fan_coefficient * m.total_flow[k] ** 2)
    for j in m.thermostat_rooms:
        electric = s.equipment.heats_electrically[j]
        yield _Draw("heating", m.room_heating[j, k] / m.heating_efficiency[j, k], electric)
        yield _Draw("cooling", m.room_cooling[j, k] / m.cooling_efficiency[j, k])
    for j in m.spot_rooms:
        yield _Draw("spot_heater", s.room_control.desks[j] * s.desk.heater_power * m.heater[j, k])
    for j in m.spot_rooms:
        yield _Draw("spot_fan", s.room_control.desks[j] * s.spot.fan_power * m.fan[j, k])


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

    outside_limits = _integral(
        m, lambda k: sum(m.below_limit[j, k] + m.above_limit[j, k] for j in m.rooms)
    )
    penalties = {"linear": _linear_penalty, "product": _product_penalty, "fair": _fair_penalty}
    discomfort = penalties[s.structure.penalty](m, s)
    m.penalty = pyo.Expression(
        expr=s.control.weight * discomfort + s.control.limit_weight * outside_limits
    )


def _linear_penalty(m: Model, _: Settings) -> Expression:
    """Returns the PMV-hours outside the bands."""
    return _integral(m, lambda k: sum(m.too_cold[j, k] + m.too_warm[j, k] for j in m.rooms))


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
        planned = _integral(m, lambda k: m.occupancy[j, k] * (m.too_cold[j, k] + m.too_warm[j, k]))
        hours = m.past_hours[j] + _integral(m, lambda k: m.occupancy[j, k])
        return m.past_pmv_hours[j] + planned <= m.worst[zone_of[j]] * (hours + _LEAST_HOURS)

    # Everybody's distance counts a little too, or all but the worst-off would bear it for free.
    shares = [1 / zone_of.count(zone) for zone in zone_of]
    return _WORKING_DAY * sum(m.worst.values()) + _integral(
        m, lambda k: sum(shares[j] * (m.too_cold[j, k] + m.too_warm[j, k]) for j in m.rooms)
    )


def _integral(m: Model, rate: Callable[[int], Expression]) -> Expression:
    """Returns the integral over the horizon of a rate per hour, given for each slot."""
    return sum(rate(k) * m.seconds[k] / 3600 for k in m.slots)
