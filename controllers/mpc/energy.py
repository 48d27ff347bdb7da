"""The part of the supervisor's problem that says what draws energy."""

from collections.abc import Iterator
from typing import NamedTuple

import pyomo.core as pyo

from .modelling import Expression, Model, integral, param, slot_of
from .settings import Settings


def add_energy(model: Model, s: Settings) -> None:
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
        T_return = slot_of(m, s, k).during(start, m.T_return[k])
        recovered = ahu.reuse_max * m.mixed_air[k] * (T_return - m.T_outdoor[k])
        needed = m.total_flow[k] * (m.supply[k] - m.T_outdoor[k]) - recovered
        return m.heating[k] - m.cooling[k] == s.air.volumetric_heat_capacity * needed

    @model.Expression(m.slots)
    def power(m: Model, k: int) -> Expression:
        heat = m.heat_weight[k] if s.structure.weighted else 1
        electricity = m.electricity_weight[k] if s.structure.weighted else 1
        return sum(
            (electricity * draw.electric + heat * (1 - draw.electric)) * draw.power
            for draw in draws(m, s, k)
        )

    m.energy = pyo.Expression(expr=integral(m, lambda k: m.power[k]))

    # A row without bounds never reaches the solver. It is there to be read.
    m.no_bound = param()
    m.first_power = pyo.Constraint(expr=(None, sum(d.power for d in draws(m, s, 0)), m.no_bound))


class Draw(NamedTuple):
    """The power that one piece of equipment draws."""

    use: str
    power: Expression
    """In kW."""
    electric: Expression = 1
    """The share of it that is electricity."""


def draws(m: Model, s: Settings, k: int) -> Iterator[Draw]:
    """Yields all that draws energy in a slot."""
    if k in m.air_slots:
        yield Draw("heating", m.heating[k] / s.ahu.heating_efficiency, electric=0)
        yield Draw("cooling", m.cooling[k] / s.ahu.cooling_efficiency)
        yield Draw("fan", s.ahu.fan_coefficient * m.total_flow[k] ** 2)
    for j in m.thermostat_rooms:
        electric = s.equipment.heats_electrically[j]
        yield Draw("heating", m.room_heating[j, k] / m.heating_efficiency[j, k], electric)
        yield Draw("cooling", m.room_cooling[j, k] / m.cooling_efficiency[j, k])
    for j in m.spot_rooms:
        yield Draw("spot_heater", s.room_control.desks[j] * s.desk.heater_power * m.heater[j, k])
    for j in m.spot_rooms:
        yield Draw("spot_fan", s.room_control.desks[j] * s.spot.fan_power * m.fan[j, k])
