"""`cosim identify`."""

import re
import tomllib

import pytest

import cosim
from cosim.errors import InputError
from cosim.identify.command import identify
from cosim.identify.prediction import held_back_errors
from cosim.runs.cases import load_experiment
from support import EXPERIMENTS, cli


def test_identify_recovers_the_built_in_plant(tmp_path):
    walls = {"zones.0.walls": [{"between": ["office1", "office2"], "conductance": 0.05}]}
    fits = identify(
        EXPERIMENTS / "s3.toml",
        tmp_path / "fitted.toml",
        "2d",
        walls | {"zones.1.rooms.0.model": {"capacity": 500, "envelope": 0.3, "load": 1}},
    ).fits
    for name, size in (("office1", 1), ("boardroom", 2)):
        expected = {"capacity": 2000 * size, "envelope": 0.048 * size, "load": 0.2 * size}
        assert fits[name].fitted.model_dump(exclude_defaults=True) == pytest.approx(
            expected, rel=0.01
        )
        assert max(held_back_errors(fits[name].fitted, fits[name].data)) < 0.01


@pytest.mark.slow
def test_the_second_building_is_swapped_in_identified_and_controlled(tmp_path):
    (tmp_path / "fitted").mkdir()
    assert cli("build", EXPERIMENTS / "HeavyRoom.mo", "--out", tmp_path).returncode == 0
    text = (EXPERIMENTS / "heavy.toml").read_text()
    (tmp_path / "heavy.toml").write_text(
        text.replace('modelica = "HeavyRoom.mo"', 'fmu = "HeavyRoom.fmu"')
    )
    assert "heavy.office1.sun" in cli("inspect", tmp_path / "heavy.toml").stdout

    done = cli(
        "identify", "heavy.toml", "--out", "fitted/heavy.toml", "--duration", "3d", cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    soon, later, soon_before, later_before, _, later_by_persistence = map(
        float, re.search(r"office1(.*)", done.stdout)[1].split()
    )
    assert later < later_by_persistence / 5
    assert soon < soon_before / 10 and later < later_before / 3
    assert "Held-back data" in (tmp_path / "fitted/heavy.html").read_text()
    model = tomllib.loads((tmp_path / "fitted/heavy.toml").read_text())["zones"][0]["rooms"][0][
        "model"
    ]
    assert (model["capacity"], model["mass_conductance"]) == pytest.approx((900, 0.25), rel=0.2)
    assert cli("identify", "heavy.toml", "--out", "fitted/heavy.toml", cwd=tmp_path).returncode == 2

    day = {"run.duration": "18h", "control.strategy": "NS", "control.baseline": "none"}
    before, after = (
        cosim.run(tmp_path / f"{n}.toml", tmp_path / f"out{i}", day).summary
        for i, n in enumerate(("heavy", "fitted/heavy"))
    )
    assert after["mpc"]["failures"] == 0
    assert after["discomfort"]["share"] < min(0.1, before["discomfort"]["share"] / 2)


@pytest.mark.parametrize(
    "rooms",
    [
        'rooms = [\n  { name = "a" },  # the corner office\n  { name = "b", size = 2 },\n]\n',
        '[[zones.rooms]]\nname = "a"  # the corner office\nmodel.capacity = 1\nmodel.envelope = 1\n'
        'model.load = 1\nmodel.mass_capacity = 5\n[[zones.rooms]]\nname = "b"\nsize = 2\n',
    ],
    ids=["inline", "tables"],
)
def test_the_fitted_file_keeps_the_comments_and_the_schema_line(tmp_path, rooms):
    (tmp_path / "cold.csv").write_text("time,T\n2013-01-15,-5\n2013-01-16,3\n2013-01-17,0\n")
    (tmp_path / "mine.toml").write_text(
        '#:schema ./experiment.schema.json\n# My building\nweather.file = "cold.csv"  # measured\n'
        f'[control]\nhorizon = "1h"\n\n[[zones]]  # north wing\nname = "z"\n{rooms}'
    )
    out = tmp_path / "fits/fitted.toml"
    identify(tmp_path / "mine.toml", out, "12h", {"run.seed": 4})
    text = out.read_text()
    assert text.startswith("#:schema ../experiment.schema.json\n# My building\n")
    for kept in ('"../cold.csv"  # measured', "[[zones]]  # north wing", "  # the corner office"):
        assert kept in text
    fitted = load_experiment(out)
    assert fitted.run.seed == 4 and fitted.rooms[0].model.mass_capacity is None
    assert [room.model.capacity for room in fitted.rooms] == pytest.approx([2000, 4000], rel=0.02)


MIXED = """
run = { start = 2013-03-12T00:00:00, step = "2min" }
ahu.flow_max = 1
[[zones]]
name = "north"
rooms = [{ name = "hall" }]
[[zones]]
name = "west"
equipment = "thermostats"
rooms = [{ name = "studio", size = 2, windows = [{ area = 6, azimuth = 270, g_value = 0.5 }] }]
"""


def test_set_points_and_air_identify_a_mixed_building_and_its_windows_stand(tmp_path):
    (tmp_path / "mixed.toml").write_text(MIXED)
    found = identify(tmp_path / "mixed.toml", tmp_path / "fitted.toml", "3d", {})
    assert not found.notes
    for name, size in (("hall", 1), ("studio", 2)):
        expected = {"capacity": 2000 * size, "envelope": 0.048 * size, "load": 0.2 * size}
        model = found.fits[name].fitted
        assert model.model_dump(exclude_defaults=True) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("run", "note"), [("24h", "repeats the run"), ("2h", "generated weather")])
def test_data_that_covers_only_the_run_is_enough(tmp_path, run, note):
    hours = [f"2013-01-{15 + h // 24} {h % 24:02}:00" for h in range(29)]
    rows = [f"{hour},{h % 7 - 5},{h % 2}" for h, hour in enumerate(hours)]
    (tmp_path / "day.csv").write_text("\n".join(["time,temperature [degC],a", *rows]))
    (tmp_path / "day.toml").write_text(
        f'run = {{ duration = "{run}", step = "2min" }}\nweather.file = "day.csv"\n'
        'ahu.flow_max = 1\noccupancy.file = "day.csv"\n'
        'zones = [{ name = "z", rooms = [{ name = "a" }] }]\n'
    )
    found = identify(tmp_path / "day.toml", tmp_path / "fitted.toml", "3d", {})
    assert note in found.notes[0]
    assert found.fits["a"].fitted.model_dump(exclude_defaults=True) == pytest.approx(
        {"capacity": 2000, "envelope": 0.048, "load": 0.2}, rel=0.01
    )


def test_a_room_that_a_table_replays_is_not_fitted_against_random_air(tmp_path):
    (tmp_path / "trend.csv").write_text("time,T [degC]\n2013-01-15,20\n2013-01-30,22\n")
    (tmp_path / "trend.toml").write_text(
        'run.step = "2min"\nzones = [{ name = "z", rooms = [{ name = "a" }] }]\n'
        'components.trend = { table = "trend.csv", outputs = { T = "a.T" } }\n'
    )
    with pytest.raises(InputError, match=r"no command reaches a\.T.*--log .*trend\.csv"):
        identify(tmp_path / "trend.toml", tmp_path / "fitted.toml", "1d", {})
    both = {"zones.0.rooms": [{"name": "a"}, {"name": "b"}]}
    found = identify(tmp_path / "trend.toml", tmp_path / "fitted.toml", "1d", both)
    assert "no command reaches a.T" in found.notes[0]
    assert [room.model is None for room in load_experiment(tmp_path / "fitted.toml").rooms] == [
        True,
        False,
    ]
