"""An FMU's listing, and its pairs of `*_u` and `*_activate` there and in a run."""

import tomllib

import pytest

import cosim
import probe
from support import cli

MODEL = """
model Heated
  input Real heat_activate(start = 0);
  input Real lone_u(start = 0);
  input Real heat_u(start = 5);
  output Real T(start = 20, fixed = true);
  Real applied;
{parameters}
equation
  applied = heat_activate * heat_u + lone_u;
  der(T) = applied;
end Heated;
""".format(parameters="\n".join(f"  parameter Real p{n:02} = {n};" for n in range(70)))


@pytest.fixture(scope="module")
def fmu(tmp_path_factory):
    folder = tmp_path_factory.mktemp("heated")
    (folder / "Heated.mo").write_text(MODEL)
    return folder / cli("build", "Heated.mo", cwd=folder).stdout.strip()


def test_locals_and_the_rest_of_a_long_table_are_listed_on_request(fmu):
    brief, full = cli("inspect", fmu).stdout, cli("inspect", fmu, "--locals", "--all").stdout
    assert "the first 60 of 70; --all" in brief
    assert "--locals" in brief
    assert [word in brief for word in ("p59", "p69", "applied")] == [True, False, False]
    assert all(word in full for word in ("p59", "p69", "applied"))


def test_the_listing_and_the_draft_pair_a_value_with_its_switch(fmu):
    listed, _, draft = cli("inspect", fmu).stdout.partition("# A draft")
    assert ["heat_u", "heat_activate"] in [line.split() for line in listed.splitlines()]
    inputs = tomllib.loads(f"#{draft}")["components"]["heated"]["inputs"]
    assert list(inputs) == ["lone_u", "heat_u", "heat_activate"]
    assert "set to 1, or heat_u has no effect" in draft


@pytest.mark.parametrize(
    ("inputs", "note"),
    [
        ({"heat_u": 9}, "heat_u has no effect, since heat_activate is not bound"),
        ({"heat_u": 9, "heat_activate": 0}, "heat_u has no effect, since heat_activate is 0"),
        ({"heat_activate": 1}, "heat_u is not, so it switches to the start value, 5"),
        ({"heat_u": 9, "heat_activate": 1}, None),
        ({"heat_u": 5, "heat_activate": 0}, None),
        ({"lone_u": 1}, None),
    ],
)
def test_half_of_a_pair_gets_a_note(fmu, tmp_path, inputs, note):
    path = probe.experiment(tmp_path, {"b": {"fmu": str(fmu), "inputs": inputs}})
    notes = cosim.run(path, tmp_path / "out").summary["warnings"]
    of_pairs = [text for text in notes if "no effect" in text or "switches" in text]
    assert [note in text for text in of_pairs] == ([True] if note else [])
    if inputs == {"heat_u": 9}:
        assert note in cli("inspect", path).stdout


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.slow
def test_a_model_in_place_of_an_experiment_is_shown_one_that_runs(fmu, tmp_path, command):
    (tmp_path / "idle.py").write_text(
        "import cosim\nclass Idle(cosim.Controller):\n"
        "    y = cosim.Output('1')\n    def step(self, time, length): self.y = 1"
    )
    for model in (fmu, fmu.parent.parent / "Heated.mo", tmp_path / "idle.py"):
        done = cli(command, model, cwd=tmp_path)
        assert done.returncode == 2
        shown = done.stdout + done.stderr
        (tmp_path / "shown.toml").write_text(shown[shown.index("[run]") :].partition("`")[0])
        result = cosim.run(tmp_path / "shown.toml", tmp_path / model.suffix[1:])
        assert result.summary["status"] == "complete"
    done = cli(command, tmp_path, cwd=tmp_path)
    assert f"Name one of its files: {tmp_path / 'shown.toml'}" in done.stdout + done.stderr
