"""Zones with thermostats, several desks, and the strategy `native`."""

import numpy as np
import pytest

import cosim
from support import write_files

HEAT_PUMP = {"efficiency": [[-7, 2.0], [7, 4.0]], "carrier": "electricity"}
ALWAYS = {"control.strategy": "schedule", "schedule.hours": [0, 24], "schedule.margin": 0}
OWN_ROOM = """
model Own
  input Real setHeat(unit="degC", start=19);
  input Real setHeat_u(unit="degC", start=0);
  input Real setHeat_activate(start=0);
  output Real T(unit="degC", start=19, fixed=true);
  output Real Q(unit="W");
  output Real E(unit="J", start=0, fixed=true);
equation
  Q = 900;
  der(E) = 2*Q;
  600*der(T) = (if setHeat_activate > 0.5 then setHeat_u else setHeat) - T;
end Own;
"""


def zone(*rooms, name="west", equipment="thermostats"):
    return {"name": name, "equipment": equipment, "rooms": list(rooms)}


@pytest.fixture
def steady(run, constant):
    def steady(zones, outdoor, occupancy="0", **keys):
        count = sum(len(each["rooms"]) for each in zones)
        return run(
            "s1.toml", ALWAYS | constant(outdoor, occupancy * count) | {"zones": zones} | keys
        )

    return steady


def test_a_thermostat_makes_up_the_loss_at_its_set_point(steady):
    rooms = [{"name": "boiler"}, {"name": "pump", "size": 2, "heating": HEAT_PUMP}]
    rates = {"prices": {"heat": 0.1, "electricity": 0.3}}
    result = steady([zone(*rooms)], 0, **rates)
    end, loss = result.timeseries.iloc[-1], 0.048 * 21
    assert [end["boiler.T"], end["pump.T"], end["pump.T_heat"]] == pytest.approx([21] * 3)
    assert [end["boiler.heat"], end["pump.heat"]] == pytest.approx([loss, 2 * loss])
    fuel, electricity = loss / 0.9, 2 * loss / 3.0
    assert end["power.heating"] == pytest.approx(fuel + electricity)
    summary = result.summary
    expected = {"heat": 2 * fuel, "electricity": 2 * electricity}
    assert summary["carrier_kwh"] == pytest.approx(expected, rel=1e-3)
    assert summary["cost"]["total"] == pytest.approx(0.2 * fuel + 0.6 * electricity, rel=1e-3)
    assert "ahu.flow" not in result.units


def test_cooling_removes_the_gains_and_is_negative_heat(steady):
    room = {"name": "a", "cooling": {"efficiency": 3}}
    end = steady([zone(room)], 33, "1", **{"run.initial_temperature": 23}).timeseries.iloc[-1]
    gains = 0.048 * 10 + 0.2
    assert [end["a.T"], end["a.heat"], end["power.cooling"]] == pytest.approx(
        [23, -gains, gains / 3]
    )
    assert end["power.heating"] == 0


def test_at_its_capacity_the_room_follows_the_closed_form_and_does_not_overshoot(steady):
    room = {"name": "a", "heating": {"capacity": 2}}
    keys = {"run.initial_temperature": 18, "run.duration": "3h"}
    table = steady([zone(room)], 0, **keys).timeseries
    final = 2 / 0.048
    free = final + (18 - final) * np.exp(-table["time"] * 0.048 / 2000)
    early = free < 20.9
    assert table["a.T"][early].to_numpy() == pytest.approx(free[early], abs=1e-6)
    assert table["a.T"].max() == pytest.approx(21, abs=1e-3)


def test_a_building_can_mix_both_kinds(steady):
    air, own = zone({"name": "b"}, name="east", equipment="air"), zone({"name": "a"})
    both, *each = (steady(zones, 0, "1") for zones in ([own, air], [own], [air]))
    assert both.summary["energy_kwh"]["total"] == pytest.approx(
        sum(result.summary["energy_kwh"]["total"] for result in each)
    )
    assert (both.timeseries["ahu.T_return"] == both.timeseries["b.T"]).all()


def test_desks_multiply_the_power_and_the_heat_of_spot(steady):
    rooms = [{"name": "one", "spot": True}, {"name": "three", "spot": True, "size": 3, "desks": 3}]
    result = steady([zone(*rooms)], 0, "1", **{"control.strategy": "schedule-SPOT"})
    table = result.timeseries
    assert table["one.heater"].any()
    assert table["three.T_desk"].to_numpy() == pytest.approx(table["one.T_desk"])
    assert table["three.spot_heat"].to_numpy() == pytest.approx(3 * table["one.spot_heat"])
    assert table["power.spot_heater"].to_numpy() == pytest.approx(4 * 0.7 * table["one.heater"])


@pytest.fixture
def own(tmp_path):
    write_files(tmp_path, {"Own.mo": OWN_ROOM})

    def keys(inputs, **outputs):
        table = {"modelica": str(tmp_path / "Own.mo"), "inputs": inputs}
        return {"components.own": table | {"outputs": {"T": "a.T", "Q": "a.heat"} | outputs}}

    return keys


def test_a_swapped_room_draws_what_its_heat_takes_unless_it_has_a_meter(steady, own):
    inputs = {"setHeat": "a.T_heat"}
    unmetered = steady([zone({"name": "a"})], 0, **own(inputs))
    assert unmetered.timeseries["a.T"].iloc[-1] == pytest.approx(21, abs=1e-3)
    assert unmetered.summary["energy_kwh"]["heating"] == pytest.approx(2 * 0.9 / 0.9)
    metered = steady([zone({"name": "a"})], 0, **own(inputs, E="energy.heating"))
    assert metered.summary["energy_kwh"]["heating"] == pytest.approx(2 * 1.8)


@pytest.mark.parametrize(
    "inputs", [{"setHeat": "a.T_heat + 0"}, {"setHeat_u": "a.T_heat", "setHeat_activate": 1}]
)
def test_native_leaves_a_component_to_its_own_set_point(steady, own, inputs):
    result = steady([zone({"name": "a"})], 0, **own(inputs), **{"control.baseline": "native"})
    assert result.timeseries["a.T"].iloc[-1] == pytest.approx(21, abs=1e-3)
    native = result.baseline
    assert native.timeseries["a.T"].iloc[-1] == pytest.approx(19)
    assert "a.T_heat" not in native.units
    assert any(
        'under "native", nothing sets setHeat' in note for note in native.summary["warnings"]
    )


@pytest.mark.parametrize(
    ("zones", "keys", "message"),
    [
        ([zone({"name": "a"})], {"control.strategy": "native"}, "nothing gives a.T_cool"),
        ([zone({"name": "a", "heating": {}}, equipment="air")], {}, 'equipment = "thermostats"'),
        ([zone({"name": "a", "desks": 2})], {}, "spot = true"),
        ([zone({"name": "a", "heating": {"efficiency": [[7, 4], [-7, 2]]}})], {}, "rising"),
    ],
)
def test_what_cannot_work_is_refused(steady, zones, keys, message):
    with pytest.raises(cosim.InputError, match=message):
        steady(zones, 0, **keys)


def test_a_swapped_room_must_say_what_it_delivers(steady, own):
    with pytest.raises(cosim.InputError, match=r"as a\.heat or as the meter a\.heat_energy"):
        steady([zone({"name": "a"})], 0, **own({}, Q="spare"))


def test_a_caller_can_set_a_thermostat_and_read_its_heat(tmp_path, constant):
    write_files(tmp_path, {"own.toml": "[run]\nduration = '2h'\n"})
    keys = ALWAYS | constant(0, "0") | {"zones": [zone({"name": "a"})]}
    with cosim.Simulation(tmp_path / "own.toml", controls=["a.T_heat"], overrides=keys) as sim:
        for _ in range(2):
            sim.step({"a.T_heat": 22}, "90min")
            assert [sim.read("a.T"), sim.read("a.heat")] == pytest.approx([22, 0.048 * 22])
            delivered = sim.read("a.heat_energy")
            assert delivered == pytest.approx(2000 + 0.048 * 22 * 5400, rel=0.005)
            sim.reset()
