"""The supervisor on rooms with thermostats."""

import numpy as np
import pytest

from cosim.controllers.mpc.planner import Planner
from cosim.controllers.mpc.set_points import DEAD_BAND, FirstSlot, set_points
from cosim.controllers.mpc.situation import MARGIN, Situation
from support import settings_of

HEAT_PUMP = {"efficiency": [[-7, 2.0], [7, 4.0]], "carrier": "electricity"}
ROOM = {"name": "a", "spot": True, "temperature": [21, 23]}
HOUR = {"control.horizon": "1h"}
TRUE_MODEL = {"capacity": 2000, "envelope": 0.048, "load": 0.2}


def thermostats(*rooms):
    return {"zones": [{"name": "west", "equipment": "thermostats", "rooms": list(rooms)}]}


def situation(T, outdoor, occupancy, excess=0.0):
    occupied = np.broadcast_to(occupancy, (1, 6)).astype(float)
    return Situation(
        np.full(1, float(T)), np.full(1, excess), np.full(6, outdoor), occupied, 600, 0, None
    )


def planned(room, now, **keys):
    settings = settings_of("s1.toml", HOUR | thermostats(ROOM | room) | keys)
    attempt = Planner(settings).plan(now)
    assert attempt.succeeded
    return attempt, np.ravel(set_points(settings, now, attempt.first_slot))


def test_a_heat_pump_holds_the_band_at_its_efficiency():
    attempt, (T_heat, _) = planned({"heating": HEAT_PUMP, "spot": False}, situation(21.05, 0.0, 1))
    assert attempt.cost == pytest.approx((0.048 * 21.05 - 0.2) / 3.0, rel=1e-3)
    assert T_heat == pytest.approx(21 + MARGIN, abs=1e-3)


def test_the_carriers_weights_choose_between_a_boiler_and_spot():
    settings = settings_of(
        "s1.toml",
        HOUR
        | thermostats(ROOM)
        | {"control.objective": "cost", "prices": {"heat": 1, "electricity": 1}},
    )
    now = situation(21.05, 0.0, 1)
    cheap_fuel, dear_fuel = (
        Planner(settings).plan(Situation(**vars(now) | {"heat_weight": weight})).first_slot
        for weight in (0.1, 10)
    )
    assert cheap_fuel.heat == pytest.approx(0.048 * 21.05 - 0.2, rel=1e-3)
    assert dear_fuel.heat == 0 and dear_fuel.excess > 0.1


def test_an_idle_plan_guards_what_spot_cannot_make_up_for():
    now = situation(22, 18.0, 1)
    heater = 0.7 / 0.1425 * (1 - np.exp(-600 * 0.1425 / 200))
    fan = (1.4075 - 0.5810) / 0.2466
    expected = [21 + MARGIN - 0.95 * heater, 23 - MARGIN + fan]
    assert planned({}, now)[1] == pytest.approx(expected)
    assert planned({}, now, **{"spot.period": "10min"})[1][0] == pytest.approx(21 + MARGIN)
    assert planned({}, situation(22, 18.0, 0))[1] == pytest.approx([18, 28])


def test_a_plan_heats_ahead_of_an_arrival_that_its_capacity_would_miss():
    room, arrival = {"spot": False}, np.arange(6) > 2
    attempt, (T_heat, _) = planned(room, situation(18, -10.0, arrival))
    assert T_heat == pytest.approx(attempt.first_slot.T) and T_heat > 18.05


def test_without_capacity_the_guard_stays_and_a_cheap_band_is_let_go():
    cold = situation(15, -10.0, 1)
    attempt, (T_heat, _) = planned({"heating": {"capacity": 0}}, cold)
    assert attempt.first_slot.heat == 0 and T_heat > 19
    cheap = {"control.weight": 1e-3}
    attempt, (T_heat, _) = planned({}, situation(19, 15.0, 1), **cheap)
    assert T_heat < attempt.first_slot.T < 19.1


def test_only_a_limit_of_the_plant_lets_a_set_point_pass_the_rooms_limits():
    immovable = {"model": TRUE_MODEL | {"capacity": 1e9}}
    ample = {"ahu.heating_max": 100, "ahu.cooling_max": 100}
    assert planned(immovable, situation(35, 20.0, 0), **ample)[1][1] == pytest.approx(28)
    assert planned(immovable, situation(10, 20.0, 0))[1][0] == pytest.approx(18)
    attempt, (_, T_cool) = planned({}, situation(35, 20.0, 0), **ample | {"ahu.cooling_max": 1})
    assert T_cool == pytest.approx(attempt.first_slot.T[0]) and T_cool > 34


def test_without_a_plan_the_band_holds_from_an_hour_before_an_arrival():
    settings = settings_of("s1.toml", HOUR | thermostats(ROOM))
    soon, empty = situation(18, 0.0, np.arange(6) > 4), situation(18, 0.0, 0)
    assert np.ravel(set_points(settings, soon, None)) == pytest.approx([21 + MARGIN, 23 - MARGIN])
    assert np.ravel(set_points(settings, empty, None)) == pytest.approx([18, 28])


@pytest.mark.parametrize("band", [[21, 21.01], [10, 11], [35, 36], [21, 23]])
def test_the_set_points_never_meet(band):
    settings = settings_of("s1.toml", HOUR | thermostats(ROOM | {"temperature": band}))
    random = np.random.default_rng(0)
    for _ in range(200):
        T, excess, fan = random.uniform([5, 0, 0], [40, 5, 1])
        plan = FirstSlot(*np.array([[T], [excess], [fan], [random.choice([-4, -1, 0, 1, 4])]]))
        now = situation(T, 0.0, random.integers(2), excess)
        T_heat, T_cool = set_points(settings, now, plan if random.integers(9) else None)
        assert T_cool - T_heat >= DEAD_BAND - 1e-9


def test_failed_plans_keep_the_band(run, constant):
    keys = thermostats(ROOM) | constant(0, "1") | HOUR | {"control.max_iterations": 1}
    summary = run("s1.toml", keys).summary
    assert summary["mpc"]["failures"] == summary["mpc"]["plans"]
    assert summary["discomfort"]["share"] == 0
    assert any("the thermostats kept the bands" in note for note in summary["warnings"])


@pytest.mark.parametrize("gain", [-0.3, 0.3])
def test_a_wrong_prediction_causes_no_heating_or_cooling_inside_the_band(run, constant, gain):
    room = ROOM | {"model": TRUE_MODEL | {"daily_gains": [gain] * 24}}
    keys = thermostats(room) | constant(18, "1") | HOUR | {"run.initial_temperature": 22}
    result = run("s1.toml", keys | {"control.estimate_disturbance": "never"})
    assert result.summary["energy_kwh"]["total"] == 0


def test_a_mixed_building_is_planned_as_its_parts_are(run, constant):
    air = {"name": "east", "rooms": [{"name": "b"}]}
    own = thermostats(ROOM | {"size": 3, "desks": 3})["zones"]
    single = thermostats(ROOM)["zones"]
    both, one_desk, on_air = (
        run("s1.toml", {"zones": zones} | constant(0, "1" * len(zones)) | HOUR).summary
        for zones in ([*own, air], single, [air])
    )
    parts = 3 * one_desk["energy_kwh"]["total"] + on_air["energy_kwh"]["total"]
    assert both["energy_kwh"]["total"] == pytest.approx(parts, rel=0.01)
    assert both["energy_kwh"]["spot_heater"] > 0
    assert both["mpc"]["failures"] == 0 and both["discomfort"]["share"] == 0
