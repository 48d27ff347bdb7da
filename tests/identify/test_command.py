"""`cosim identify`."""

import re
import tomllib

import pytest

import cosim
from cosim.identify.command import identify
from cosim.identify.fit import held_back_errors
from cosim.runs.cases import load_experiment
from support import EXPERIMENTS, cli


def test_identify_recovers_the_built_in_plant(tmp_path):
    walls = {"zones.0.walls": [{"between": ["office1", "office2"], "conductance": 0.05}]}
    fits = identify(
        EXPERIMENTS / "s3.toml",
        tmp_path / "fitted.toml",
        "2d",
        walls | {"zones.1.rooms.0.model": {"capacity": 500, "envelope": 0.3, "load": 1}},
    )
    for name, size in (("office1", 1), ("boardroom", 2)):
        expected = {"capacity": 2000 * size, "envelope": 0.048 * size, "load": 0.2 * size}
        assert fits[name].fitted.model_dump(exclude_defaults=True) == pytest.approx(
            expected, rel=0.01
        )
        assert max(held_back_errors(fits[name].fitted, fits[name].data)) < 0.01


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
    soon, later, soon_before, later_before = map(
        float, re.search(r"office1(.*)yes", done.stdout)[1].split()
    )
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
