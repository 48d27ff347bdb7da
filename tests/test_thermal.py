"""The room model against the Modelica plant, and against closed forms."""

import fmpy
import numpy as np
import pytest
from scipy.optimize import fsolve

from cosim import thermal
from cosim.building.parameters import room_physics, thermal_values
from cosim.experiment.plant import InModelica, Physics, Spot
from support import spot_fmu

KELVIN = 273.15
KEYS = {
    key: field.metadata for table in (Physics, Spot) for key, field in table.model_fields.items()
}


def keys_of(model):
    """For each parameter of a Modelica class that a key sets: that key, and its scale to SI."""
    return {
        mark.parameter: (key, mark.scale)
        for key, marks in KEYS.items()
        for mark in marks
        if isinstance(mark, InModelica) and mark.model == model
    }


def settable_parameters(fmu):
    variables = fmpy.read_model_description(fmu).modelVariables
    return {v.name: float(v.start) for v in variables if v.causality == "parameter"}


def unusual_keys():
    """Every key of the plant, away from its default, so that a term left out shows."""
    random, keys = np.random.default_rng(0), {"air_density": 1.1}
    for model in ("Room", "SpotRegion"):
        defaults = settable_parameters(spot_fmu(model))
        for parameter, (key, scale) in keys_of(model).items():
            keys[key] = (defaults[parameter] / scale or 0.5) * random.uniform(0.6, 0.9)
    return keys


def in_modelica(model, keys, prefix=""):
    return {prefix + name: keys[key] * scale for name, (key, scale) in keys_of(model).items()}


@pytest.mark.parametrize(
    ("model", "not_physics"),
    [
        ("Room", {"size", "T_start"}),
        # The load is the room's times its desk_gain, and the fan heats nothing.
        ("SpotRegion", {"dT_start", "Q_flow_load", "k_fan"}),
    ],
)
def test_every_physical_parameter_of_the_plant_is_in_the_room_model(model, not_physics):
    by_name = {key: key for key in KEYS}
    modelled = {
        key
        for kind in (thermal.Room, thermal.Desk, thermal.Air)
        for key in thermal_values(kind, by_name).values()
    }
    covered = {parameter for parameter, (key, _) in keys_of(model).items() if key in modelled}
    own = {name for name in settable_parameters(spot_fmu(model)) if "." not in name}
    assert own - not_physics == covered


@pytest.mark.parametrize(
    ("discretization", "seconds", "tolerance"), [("trapezoidal", 60, 1e-3), ("euler", 10, 2e-2)]
)
def test_two_rooms_with_a_wall_follow_the_plant(discretization, seconds, tolerance):
    keys, sizes, start = unusual_keys(), np.array([1.0, 2.5]), np.array([18.0, 25.0])
    mass_flow, occupancy, desk_loss = np.array([[0.1, 0.3], [1, 0.5], [0.4, 0]])
    values = {"T_outdoor": KELVIN - 5, "T_supply": KELVIN + 30, "G_wall[1]": 200}
    for j in (0, 1):
        values |= in_modelica("Room", keys, f"room[{j + 1}].") | {
            f"room[{j + 1}].size": sizes[j],
            f"room[{j + 1}].T_start": KELVIN + start[j],
            f"m_flow[{j + 1}]": mass_flow[j],
            f"occupancy[{j + 1}]": occupancy[j],
            f"Q_flow_spot[{j + 1}]": 1000 * keys["heat_return"] * desk_loss[j],
        }
    zone = spot_fmu("Zone", "n=2, nWalls=1, wallFrom={1}, wallTo={2}")
    plant = fmpy.simulate_fmu(zone, stop_time=3600, output_interval=3600, start_values=values)

    rooms, slot = room_physics(keys, sizes), thermal.Slot(seconds, discretization)

    def mismatch(end, start):
        T = slot.during(start, end)
        heat = thermal.heat_into_room(
            rooms,
            T,
            T_outdoor=-5,
            occupancy=occupancy,
            T_supply=30,
            capacity_flow=keys["air_heat_capacity"] * mass_flow,
            desk_loss=desk_loss,
            from_walls=thermal.heat_through_wall(thermal.Wall(0.2), T[::-1], T),
        )
        return slot.advance(start, heat, rooms.capacity) - end

    T = start
    for _ in range(3600 // seconds):
        T = fsolve(mismatch, T, args=(T,))
    expected = [plant[f"T[{j}]"][-1] - KELVIN for j in (1, 2)]
    assert T == pytest.approx(expected, abs=tolerance)


def test_the_desk_region_follows_the_plant_exactly_over_a_long_slot():
    keys = unusual_keys()
    room, desk = room_physics(keys, 1), thermal.Desk(**thermal_values(thermal.Desk, keys))
    values = in_modelica("SpotRegion", keys) | {"heater": 0.6, "occupancy": 1, "dT_start": 0.5}
    values["Q_flow_load"] = 1000 * room.desk_gain * room.load
    plant = fmpy.simulate_fmu(
        spot_fmu("SpotRegion"), stop_time=1800, output_interval=2, start_values=values
    )
    into_room = np.trapezoid(plant["Q_flow_room"], plant["time"]) / 1800 / 1000

    slot, heating = thermal.Slot(1800), thermal.desk_heating(room, desk, 0.6, 1)
    loss = thermal.heat_from_desk(desk, slot, 0.5, heating)
    assert thermal.next_excess(desk, slot, 0.5, heating, loss) == pytest.approx(plant["dT"][-1])
    assert room.heat_return * loss == pytest.approx(into_room, rel=1e-5)
    estimate = thermal.estimate_desk_loss(desk, slot, 0.5, plant["dT"][-1])
    assert room.heat_return * estimate == pytest.approx(into_room, rel=1e-5)


@pytest.mark.parametrize(("discretization", "tolerance"), [("trapezoidal", 1e-4), ("euler", 2e-2)])
def test_a_hidden_mass_settles_between_room_and_outdoors(discretization, tolerance):
    mass, slot = thermal.Mass(4000, 0.3, 0.1), thermal.Slot(100, discretization)
    T_mass = 20.0
    for _ in range(100):
        T_mass = thermal.estimate_mass(mass, slot, T_mass, T=22, T_outdoor=-2)
    settled = (0.3 * 22 - 0.1 * 2) / 0.4
    assert T_mass == pytest.approx(settled + (20 - settled) / np.e, abs=tolerance)
