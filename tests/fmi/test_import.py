"""Plain co-simulations of FMUs that are not ours."""

import tomllib

import numpy as np
import pytest

import cosim
import probe
from support import EXPERIMENTS, cli


def run(folder, components, version=2, **settings):
    return cosim.run(
        probe.experiment(folder, components, version, **settings), folder / "out", overwrite=True
    )


@pytest.mark.parametrize("isolate", [True, False])
@pytest.mark.parametrize("kind", ["co-simulation", "model-exchange"])
@pytest.mark.parametrize("version", [2, 3])
def test_every_version_and_kind_runs_with_events_and_all_types(tmp_path, version, kind, isolate):
    (tmp_path / "in.csv").write_text("time,u,count,flag\n0,0.1,4,false\n1.5,1.1,-7,true\n")
    inputs = {"u": "in.u", "count": "in.count", "flag": "in.flag", "mode": "on"}
    table = run(
        tmp_path,
        {
            "in": {"table": "in.csv", "interpolation": "hold"},
            "p": {
                "kind": kind,
                "isolate": isolate,
                "inputs": inputs,
                "parameters": {"fault": "none"},
            },
        },
        version,
    ).timeseries
    time = table["time"].to_numpy()
    travelled = 1.1 * time + np.maximum(time - 1.5, 0)
    np.testing.assert_allclose(table["p.x"], travelled % 1, atol=1e-6)
    np.testing.assert_array_equal(table["p.wraps"], travelled // 1)
    np.testing.assert_array_equal(table["p.seconds"], time // 1)
    # What passes straight through an FMU arrives a step late.
    np.testing.assert_array_equal(table["p.next"], np.where(time <= 1.5, 5, -6))
    np.testing.assert_array_equal(table["p.negated"], time <= 1.5)
    assert table.loc[0, ["p.mode_out", "p.letters", "p.byte"]].tolist() == [
        2,
        len("none"),
        ord("a"),
    ]


def test_arrays_bind_whole_or_by_element_and_can_be_resized(tmp_path):
    components = {
        "a": {"parameters": {"size": 3}, "inputs": {"vector": [1, 2, 3]}},
        "b": {"parameters": {"size": 3}, "inputs": {"vector": "a.doubled"}},
        "c": {"inputs": {"vector[2]": "b.doubled[3]"}},
    }
    first = run(tmp_path, components, 3).timeseries.loc[0]
    assert first[["b.doubled[1]", "b.doubled[2]", "b.doubled[3]"]].tolist() == [4, 8, 12]
    assert first[["c.doubled[1]", "c.doubled[2]"]].tolist() == [10, 24]


@pytest.mark.parametrize(("order", "late"), [("jacobi", 2), ("gauss-seidel", 1)])
def test_the_order_sets_how_late_a_chain_is(tmp_path, order, late):
    (tmp_path / "ramp.csv").write_text("t;y [K]\n0;0\n3;12,0\n")
    components = {
        "last": {"inputs": {"u": "first.echo"}},
        "first": {"inputs": {"u": "ramp.y"}},
        "ramp": {"table": "ramp.csv"},
    }
    result = run(tmp_path, components, order=order)
    assert result.units["ramp.y"] == "K"
    assert list(result.timeseries["last.echo"]) == [max(step - late, 0) for step in range(12)]


@pytest.mark.parametrize(("order", "delay"), [("jacobi", "0.5 s"), ("gauss-seidel", "0.25 s")])
def test_a_feedthrough_loop_is_reported_with_its_delay(tmp_path, order, delay):
    def loops(output):
        components = {"a": {"inputs": {"u": f"b.{output}"}}, "b": {"inputs": {"u": "a.echo"}}}
        return [
            w for w in run(tmp_path, components, order=order).summary["warnings"] if "loop" in w
        ]

    (loop,) = loops("echo")
    assert all(part in loop for part in ("a.echo", "b.echo", f"delayed by {delay}"))
    assert loops("x") == []


def test_unbound_inputs_are_listed_and_warnings_pass(tmp_path):
    summary = run(
        tmp_path, {"p": {"inputs": {"u": 1}, "parameters": {"fault": "warning"}}}, 3
    ).summary
    assert summary["status"] == "complete"
    assert "count = 0, flag = 0, mode = 1, vector[1] = 5" in summary["warnings"][0]
    assert "p: just a warning (12 times)" in summary["warnings"]


def test_odd_paths_work(tmp_path):
    folder = tmp_path / "Büro + Küche 100%"
    folder.mkdir()
    probe.pack(folder / "é +.fmu", probe.members())
    assert run(folder, {"p": {"fmu": "é +.fmu"}}).timeseries["p.byte"][0] == ord("a")


def test_the_stored_experiment_of_a_plain_run_repeats_it(tmp_path):
    first = run(tmp_path, {"p": {"inputs": {"u": 0.3}, "period": "0.5s"}})
    assert cosim.run(first.folder / "experiment.toml", tmp_path / "again").timeseries.equals(
        first.timeseries
    )


def test_inspect_drafts_a_table_that_runs(tmp_path):
    probe.pack(tmp_path / "My Probe.fmu", probe.members(3))
    shown = cli("inspect", "My Probe.fmu", cwd=tmp_path).stdout
    assert all(word in shown for word in ("FMI 3.0", "C sources", "Model-exchange", "fault_time"))
    draft = shown[shown.index("# A draft") :]
    assert tomllib.loads(draft)["components"]["my_probe"]["inputs"]["vector[2]"] == 6
    (tmp_path / "draft.toml").write_text(draft)
    assert (
        cosim.run(tmp_path / "draft.toml", tmp_path / "out", {"run.duration": "1min"}).summary[
            "steps"
        ]
        == 2
    )


@pytest.mark.parametrize("backend", ["fmpy", "pyfmi"])
def test_parameters_are_there_for_the_set_up_and_outlast_it(tmp_path, monkeypatch, backend):
    pytest.importorskip(backend)
    if backend == "pyfmi":  # it terminates an FMU once more when it frees it
        monkeypatch.delenv("PROBE_OBJECTIONS")
    members, set_up = probe.members(), "return set_up(p, start, has_stop, stop);"
    reads_and_resets = "p->v[BYTE] = p->v[GAIN], p->v[GAIN] = 1; "
    members["sources/all.c"] = members["sources/all.c"].replace(set_up, reads_and_resets + set_up)
    probe.pack(tmp_path / "Probe.fmu", members)
    table = run(tmp_path, {"p": {"backend": backend, "parameters": {"gain": 2}}}).timeseries
    assert (table["p.byte"][1], table["p.x"][1]) == pytest.approx((2, 2 * 0.25))


@pytest.mark.parametrize("isolate", [True, False])
def test_pyfmi_gives_the_same_numbers(tmp_path, isolate):
    pytest.importorskip("pyfmi")
    room = {
        "modelica": str(EXPERIMENTS / "HeavyRoom.mo"),
        "isolate": isolate,
        "parameters": {"scale": 2},
        "inputs": {"inletFlow": 100, "inletTemperature": 30},
    }
    table = run(
        tmp_path, {"a": room, "b": room | {"backend": "pyfmi"}}, duration="1h", step="30s"
    ).timeseries
    assert table["a.airTemperature"].diff().abs().max() > 1e-3
    assert list(table["a.airTemperature"]) == list(table["b.airTemperature"])
    with pytest.raises(cosim.RunError, match="scale is below its min"):
        run(tmp_path, {"b": room | {"backend": "pyfmi", "parameters": {"scale": -1}}})
