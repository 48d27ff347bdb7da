"""The plant's values reach its FMUs as parameters."""

import fmpy
import pytest
from pandas.testing import assert_frame_equal

from cosim.building import catalog
from cosim.cli.scaffold import build_fmus
from support import EXPERIMENTS

WALLS = "zones.offices.walls"
NUMBERS = {
    "physics.capacity": 1500,
    "physics.desk_conductance": 0.2,
    "physics.air_density": 1.1,
    "spot.heater_power": 0.5,
    "ahu.heating_efficiency": 3,
    "zones.meeting.rooms.0.size": 3,
    "run.initial_temperature": 19,
    WALLS: [{"between": ["office1", "office2"], "conductance": 0.07}],
}


@pytest.mark.parametrize("strategy", ["SA", "schedule-SPOT"])
def test_changed_numbers_need_no_other_fmus(run, strategy):
    keys = {"control.strategy": strategy, "run.duration": "10min", "control.horizon": "1h"}
    first = run(overrides=keys | {WALLS: [{"between": ["office1", "office2"], "conductance": 1}]})
    second = run(overrides=keys | NUMBERS)
    assert second.summary["fmus"] == first.summary["fmus"]
    assert second.summary["energy_kwh"] != first.summary["energy_kwh"]


def test_fmus_built_for_other_tools_start_at_the_experiments_values(tmp_path):
    build_fmus(EXPERIMENTS / "s3.toml", tmp_path, None, NUMBERS | {"control.baseline": "none"})

    def start(fmu, name):
        variables = fmpy.read_model_description(tmp_path / f"{fmu}.fmu").modelVariables
        return float(next(variable.start for variable in variables if variable.name == name))

    assert (start("Zone", "room[5].C"), start("Zone", "G_wall[1]")) == (1.5e6, 70)
    assert (start("Zone_2", "room[1].size"), start("AirHandler", "eta_heating")) == (3, 3)


def zone(name, count, **keys):
    rooms = [{"name": f"{name}{j}", "size": 1 + j / 4} for j in range(count)]
    return {"name": name, "rooms": rooms, **keys}


@pytest.mark.slow
def test_a_large_building_runs_as_if_each_zone_were_translated(run, monkeypatch):
    zones = [zone(name, 4) for name in "abcdef"] + [zone("g", 2, equipment="thermostats")]
    zones.append(zone("h", 6, walls=[{"between": ["h0", "h5"], "conductance": 0.5}]))
    keys = {"control.strategy": "schedule", "zones": zones}
    assert catalog.rooms_meet_only_in_walls()
    quick = run("s1.toml", keys)
    monkeypatch.setattr(catalog, "_JOINING_CHECKSUM", 0)
    whole = run("s1.toml", keys)
    assert quick.summary["fmus"] != whole.summary["fmus"]
    assert_frame_equal(quick.timeseries, whole.timeseries, rtol=1e-7, atol=1e-7)


def test_a_large_zone_is_built_whole_for_other_tools(tmp_path):
    keys = {"zones": [zone("a", 21)], "control.strategy": "schedule", "control.baseline": "none"}
    build_fmus(EXPERIMENTS / "s1.toml", tmp_path, None, keys)
    variables = fmpy.read_model_description(tmp_path / "Zone.fmu").modelVariables
    assert [float(v.start) for v in variables if v.name == "room[21].size"] == [6]
