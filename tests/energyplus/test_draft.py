"""`cosim init --from`, and the two commands that follow it."""

import tomllib

import numpy as np
import pytest

import cosim
from cosim.draft.command import write_draft
from support import cli

pytestmark = pytest.mark.slow

DAY = {"run.duration": "1d", "run.warm_up": "0s", "control.baseline": "none"}
NATIVE = DAY | {"control.strategy": "native", "run.step": "10min"}


@pytest.fixture(scope="module")
def drafted(pavilion, epw, tmp_path_factory):
    folder = tmp_path_factory.mktemp("draft")
    done = cli("init", folder, "--from", pavilion, "--weather", epw)
    assert done.returncode == 0, done.stderr
    return folder / "building.toml"


@pytest.fixture
def draft(variant, epw, tmp_path):
    def write(*changes):
        path, _ = write_draft(tmp_path / "draft", variant(*changes), epw)
        return path, tomllib.loads(path.read_text())

    return write


def rooms_in(document):
    return {room["name"]: room for room in document["zones"][0]["rooms"]}


def test_the_draft_has_the_files_rooms_people_and_set_points(drafted):
    document = tomllib.loads(drafted.read_text())
    studio, cells = (rooms_in(document).pop(name) for name in ("studio", "cell_east"))
    assert len(rooms_in(document)) == 2 and document["control"]["baseline"] == "native"
    assert (studio["desks"], studio["temperature"], studio["limits"]) == (6, [21, 24], [16, 28])
    assert (cells["desks"], cells["temperature"], cells["cooling"]["capacity"]) == (2, [21, 40], 0)
    assert cells["heating"]["capacity"] == pytest.approx(5)


def test_the_three_commands(drafted, tmp_path):
    fitted = tmp_path / "fitted.toml"
    short = ["--set", "run.duration=1d", "--set", "run.warm_up=0s"]
    for arguments in (
        ["identify", drafted, "--out", fitted, "--duration", "4d"],
        ["run", fitted, "--out", tmp_path / "out", *short],
    ):
        done = cli(*arguments)
        assert done.returncode == 0, done.stderr
    result = cosim.load(tmp_path / "out")
    own, native = result.timeseries, result.baseline.timeseries
    assert result.summary["mpc"]["failures"] == 0 and result.summary["savings_percent"] > 10
    assert result.summary["discomfort"]["kelvin_hours"] < 0.5
    assert own["studio.occupancy"].equals(native["studio.occupancy"])
    assert own["outdoor.T"].equals(native["outdoor.T"])
    # The electricity is that of the baseboards and the desks, whose heat displaces the others'.
    desks = 0.7 * (6 * own["studio.heater"] + 2 * own["cell_east.heater"]).sum() / 60
    baseboards = own["cell_east.heat"].sum() / 60 / 0.8
    fans = result.summary["energy_kwh"]["spot_fan"]
    electricity = result.summary["carrier_kwh"]["electricity"]
    assert desks > 1 and electricity == pytest.approx(desks + baseboards + fans, rel=1e-3)


def test_native_is_the_model_left_alone(drafted, simulate, tmp_path):
    summer = {"run.start": "2013-07-15"}
    meters = {"Cooling:DistrictCooling": "cooling", "Studio:Zone Mean Air Temperature": "T"}
    alone = simulate(meters, run={"start": "2013-07-15", "duration": "1d"})
    result = cosim.run(drafted, tmp_path / "native", NATIVE | summer | {"run.step": "1min"})
    np.testing.assert_allclose(result.timeseries["studio.T"][::10], alone.timeseries["T"])
    kWh = alone.summary["components"]["model"]["outputs"]["Cooling:DistrictCooling"] / 3.6e6
    assert result.summary["energy_kwh"]["cooling"] == pytest.approx(kWh) and kWh > 1
    assert result.summary["carrier_kwh"]["heat"] == pytest.approx(kWh)
    assert result.timeseries["power.cooling"].max() <= 4  # kW, the unit's capacity


@pytest.mark.parametrize(
    ("start", "hours"),
    [
        ("2013-01-14", range(8, 18)),
        ("2013-07-15", range(7, 17)),  # daylight saving
        ("2013-02-13", ()),  # the file's holiday
        ("2016-02-29", range(8, 18)),
        ("2020-03-01", ()),  # a Sunday
    ],
)
def test_occupancy_is_known_ahead_and_is_the_engines(drafted, tmp_path, start, hours):
    count = {'components.energyplus.outputs."Studio:Zone People Occupant Count"': "people"}
    series = cosim.run(drafted, tmp_path, NATIVE | count | {"run.start": start}).timeseries
    assert list(np.flatnonzero(series["studio.occupancy"][::6])) == list(hours)
    assert list(series["studio.occupancy"][:-1]) == list(series["people"][1:] >= 0.2 * 6)


def test_other_occupancy_than_the_models_is_noted(drafted, tmp_path):
    (tmp_path / "o.csv").write_text("time,Studio,Cell - East\n2013-01-14,1,1\n2013-01-16,1,1\n")
    result = cosim.run(drafted, tmp_path / "out", NATIVE | {"occupancy.file": tmp_path / "o.csv"})
    assert any("keeps its own people" in note for note in result.summary["warnings"])


def test_lists_spaces_seasons_and_a_zone_without_people(draft, tmp_path):
    changes = {
        "Studio thermostat, Studio,": "Studio thermostat, served,",
        "Schedule:Compact, cooling, any, Through: 12/31,": (
            "Schedule:Compact, cooling, any, Through: 4/30, For: AllDays, Until: 24:00, 26, "
            "Through: 9/30, For: AllDays, Until: 24:00, 24, Through: 12/31, "
            "For: AllDays, Until: 24:00, 26; Schedule:Compact, unused, any, Through: 12/31,"
        ),
        "Studio guests, Studio,": "Studio guests, nooks,",
        "wall, Studio, , Outdoors": "wall, Studio, bay, Outdoors",
        "Studio, , Adiabatic": "Studio, alcove, Adiabatic",
    }
    more = """
        ZoneList, served, Studio, Shed;
        ZoneHVAC:EquipmentConnections, Shed, list, , , Shed air, Shed return;
        ZoneHVAC:EquipmentList, list, , ZoneHVAC:Baseboard:Convective:Electric, rail, 1, 1;
        ZoneHVAC:Baseboard:Convective:Electric, rail, always, HeatingDesignCapacity, 900, , , 1;
        Space, bay, Studio, , , 10; Space, alcove, Studio, , , 8; SpaceList, nooks, bay, alcove;
    """
    path, document = draft(changes, more)
    rooms, comfort = rooms_in(document), document["comfort"]
    assert comfort["winter"]["temperature"] == [21, 26]
    assert comfort["summer"]["temperature"] == [21, 24]
    assert rooms["shed"]["occupancy"] == "whole building" and "spot" not in rooms["shed"]
    assert "temperature" not in rooms["studio"]
    gains = "Studio:Zone Total Internal Convective Heating Rate"
    keys = {f'components.energyplus.outputs."{gains}"': "Q"}
    keys |= {'components.energyplus.inputs."Studio:Added Heat"': 300}
    result = cosim.run(path, tmp_path / "out", NATIVE | keys)
    assert result.timeseries["Q"].iloc[-1] == pytest.approx(300)
    assert result.summary["rooms"]["studio"]["summer_temperature_band"] == pytest.approx([21, 24])


def test_a_night_cycles_tolerance_widens_the_limits_and_not_the_set_points(draft, tmp_path):
    path, document = draft({}, "AvailabilityManager:NightCycle, n, always, always, CycleOnAny, 2;")
    assert rooms_in(document)["studio"]["limits"] == [14, 30]
    for strategy, inward in (("schedule", 0.15), ("NS", 0)):
        keys = DAY | {"control.strategy": strategy, "run.duration": "20min"}
        first = cosim.run(path, tmp_path / strategy, keys).timeseries.iloc[0]
        set_points = first[["studio.T_heat", "studio.T_cool", "cell_east.T_cool"]]
        assert list(set_points) == pytest.approx([16 + inward, 28 - inward, 40 - inward], abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "more", "message"),
    [
        (
            {"DualSetpoint, both;": "DualSetpoint, both, , , , , , , 1;"},
            "",
            "thermostat of Studio does not take the heating set point",
        ),
        (
            {},
            "ZoneControl:Thermostat:OperativeTemperature, Studio thermostat, Constant, 0.5;",
            "another temperature than the air's",
        ),
        ({"\nPeople, ": "\n! "}, "", "has no people"),
    ],
)
def test_a_building_that_cannot_be_steered_is_refused(draft, changes, more, message):
    with pytest.raises(cosim.InputError, match=message):
        draft(changes, more)


def test_an_edited_draft_is_kept(pavilion, epw, tmp_path):
    (tmp_path / "building.toml").write_text("# mine")
    with pytest.raises(cosim.InputError, match="would be overwritten"):
        write_draft(tmp_path, pavilion, epw)
