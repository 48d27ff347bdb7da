from datetime import datetime

import pytest

from cosim import InputError
from cosim.experiment.document import as_toml
from cosim.experiment.overrides import parse_assignments
from cosim.runs.cases import load_experiment
from support import EXPERIMENTS

ONE_ROOM = '[[zones]]\nname = "z"\nrooms = [{ name = "r", spot = true }]\n'


def load(tmp_path, text=ONE_ROOM, assignments=()):
    (tmp_path / "e.toml").write_text(text)
    return load_experiment(tmp_path / "e.toml", parse_assignments(assignments))


def test_only_the_zones_are_needed(tmp_path):
    experiment = load(tmp_path)
    assert (experiment.run.duration, experiment.run.step) == (86400, 30)
    assert (experiment.physics.capacity, experiment.physics.desk_conductance) == (2000, 0.1425)
    assert experiment.rooms[0].pmv == (-0.29, 0.21)


def test_season_and_start_follow_each_other(tmp_path):
    by_date = load(tmp_path, assignments=["run.start=2013-08-19"])
    assert (by_date.comfort.season, by_date.run.initial_temperature) == ("summer", 24)
    assert load(tmp_path, assignments=["comfort.season=summer"]).run.start == datetime(2013, 7, 16)


def test_an_experiment_survives_being_stored(tmp_path):
    original = load_experiment(
        EXPERIMENTS / "s3.toml", {"run.duration": "1h30min", "run.step": "0.5s"}
    )
    assert load(tmp_path, as_toml(original)).model_dump() == original.model_dump()


def test_set_reaches_into_lists_by_name_or_position(tmp_path):
    experiment = load(
        tmp_path, assignments=["zones.z.rooms.r.size=2", "zones[0].rooms[0].pmv=[-1, 1]"]
    )
    assert (experiment.rooms[0].size, experiment.rooms[0].pmv) == (2, (-1, 1))


def test_paths_start_at_the_file_or_for_set_at_the_working_directory(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    for folder in (tmp_path, tmp_path / "here"):
        (folder / "data.csv").touch()
    monkeypatch.chdir(tmp_path / "here")
    experiment = load(
        tmp_path, ONE_ROOM + '[weather]\nfile = "data.csv"', ["occupancy.file=data.csv"]
    )
    assert experiment.weather.file == tmp_path / "data.csv"
    assert experiment.occupancy.file == tmp_path / "here/data.csv"


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("run.duraton=1h", "run.duraton is not a known key. Did you mean duration?"),
        ("contrl.strategy=NS", "contrl is not a known key. Did you mean control?"),
        ("run.strategy=NS", "Did you mean control.strategy?"),
        (
            "zones.0.rooms.0.spots=true",
            "zones[0].rooms[0].spots is not a known key. Did you mean spot?",
        ),
        ("control.strategy=sa", "control.strategy should be 'SA', 'NS'"),
        ("run.duration=24", "run.duration should be a number and a unit"),
        ("run.duration=45s", "45s should be a whole multiple of run.step, which is 30s"),
        ("run.start=2013-01-15T00:00:00Z", "without an offset"),
        ("ahu.flow_max=nan", "ahu.flow_max should be a finite number"),
        ("ahu.flow_max=true", "ahu.flow_max should be a number, not true"),
        ("ahu.supply_min=31", "should not be above ahu.supply_max"),
        ("zones.0.rooms.0.pmv=[1, 0]", "low below high"),
        ("zones.0.rooms.0.name=z", "z is used twice"),
        ("zones.0.rooms.0.name=ahu", "taken by built-in signals"),
        ("zones.0.walls=[{between=['r','q'], conductance=1}]", "the zone has no room q"),
        ("zones.7.name=a", "the list has no item 7"),
        ("zones=[]", "nothing to simulate"),
        ("weather.file=absent.epw", "weather.file should name a file, but there is none at"),
        ("run", "write key=value"),
    ],
)
def test_a_mistake_is_named(tmp_path, assignment, message):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, assignments=[assignment])
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[run\n", "line 1"),
        ("format = 2", "Upgrade cosim"),
        ('a = "C:\\Users"', "Write paths with /"),
    ],
)
def test_an_unreadable_file_is_explained(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)
