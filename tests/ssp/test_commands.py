import pandas as pd

import cosim
import systems
from support import cli
from systems import binding, component, connection, linear

PARTS = (
    component("a", binding({"u": 0.5})),
    component("b"),
    connection("a.echo", "b.u", linear(2, 3)),
)


def test_the_draft_and_the_stored_experiment_repeat_the_run_without_the_package(tmp_path):
    path = systems.package(tmp_path, *PARTS, experiment="")
    first = cosim.run(path, tmp_path / "first", {"run.step": "0.25s"})
    assert list(first.timeseries["b.echo"]) == [4] * 4
    draft = cli("inspect", path, "--set", "run.step=0.25s").stdout
    assert "# Note: the system has no stop time" in draft
    (tmp_path / "draft.toml").write_text(draft)
    path.unlink()
    for file in (tmp_path / "draft.toml", first.folder / "experiment.toml"):
        again = cosim.run(file, tmp_path / "again", overwrite=True)
        pd.testing.assert_frame_equal(again.timeseries, first.timeseries)


def test_a_bare_description_runs_with_overrides(tmp_path):
    (tmp_path / "resources").mkdir()
    systems.probe_fmu(tmp_path / "resources")
    (tmp_path / "plant.ssd").write_text(systems.description(systems.system(*PARTS)))
    result = cosim.run(tmp_path / "plant.ssd", tmp_path / "out", {"components.a.inputs.u": 1})
    assert list(result.timeseries["b.echo"]) == [5] * 4


def test_check_takes_a_package(tmp_path):
    done = cli("check", systems.package(tmp_path, *PARTS), cwd=tmp_path)
    assert (done.returncode, done.stdout[:2]) == (0, "ok"), done.stdout + done.stderr
