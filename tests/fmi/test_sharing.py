"""FMUs that share a process, and run ahead in it, behave as if each were alone."""

import os
import signal
import sys
import threading

import pandas as pd
import pytest

import cosim
import probe
from cosim.export.modelica.frontend import ModelSource, spot_package
from cosim.export.modelica_fmu import export_modelica
from cosim.fmi.package import Package
from cosim.fmi.sharing import only_computes
from processes import children_of
from support import write_files

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there do FMUs share")

FOLLOWER = """
import cosim

class Follower(cosim.Controller):
    u, y = cosim.Input(), cosim.Output()

    def step(self, time, length):
        self.y = self.u + time / 10
"""
RING = {
    "a": {"inputs": {"u": "c.x"}, "start_time": 5},
    "b": {"inputs": {"u": "a.x", "count": "a.wraps"}, "immediate": True},
    "c": {"inputs": {"u": "b.x"}, "kind": "model-exchange"},
    "d": {"inputs": {"u": "c.x"}},
}
AROUND = {
    "data": {"table": "data.csv"},
    "slow": {"inputs": {"u": "d.x"}, "period": "2.5s"},
    "python": {"controller": "follower.py", "inputs": {"u": "slow.x"}, "period": "2s"},
    "e": {"inputs": {"u": "data.v"}},
    "f": {"inputs": {"u": "python.y"}},
}


def with_code(folder, name, code="", edit=str):
    """Packs a probe that runs `code` in every step, and returns its table."""
    members, start = probe.members(), "static int misbehave(Probe *p) {"
    members["sources/all.c"] = members["sources/all.c"].replace(start, start + code)
    members["modelDescription.xml"] = edit(members["modelDescription.xml"])
    return {"fmu": probe.pack(folder / f"{name}.fmu", members).name}


def faulty(fault, **keys):
    return {"parameters": {"fault": fault, "fault_time": 1}, **keys}


@pytest.mark.parametrize("order", ["jacobi", "gauss-seidel"])
def test_the_numbers_are_those_in_process(tmp_path, order):
    write_files(tmp_path, {"follower.py": FOLLOWER, "data.csv": "time,v\n0,0\n4,1\n20,0.3\n"})

    def series(isolate):
        tables = {
            name: table if table.keys() & {"table", "controller"} else table | {"isolate": isolate}
            for name, table in (RING | AROUND).items()
        }
        file = probe.experiment(tmp_path, tables, duration="10s", warm_up="2s", order=order)
        with cosim.Simulation(file, ["d.count"]) as simulation:
            seen = []
            for number, seconds in enumerate([0.25, 3, 1.75, 5]):
                seen += [simulation.read("b.x")] if number != 1 else []
                simulation.step({"d.count": number}, seconds)
            return seen, simulation.result().timeseries

    (seen, isolated), (expected, in_process) = series(True), series(False)
    assert seen == expected
    pd.testing.assert_frame_equal(isolated, in_process, check_exact=True)


def test_only_plain_c_shares_and_no_instance_sees_anothers_state(tmp_path):
    counting = with_code(tmp_path, "counting", "static int n; p->v[BYTE] = ++n;")
    drawing = with_code(tmp_path, "drawing", "p->v[BYTE] = rand();")
    once = with_code(
        tmp_path,
        "once",
        edit=lambda text: text.replace(
            "<CoSimulation", '<CoSimulation canBeInstantiatedOnlyOncePerProcess="true"'
        ),
    )
    sharing = {"a": counting, "b": counting, "c": {}}
    alone = {"d": drawing, "e": drawing, "f": once, "g": {"isolate": "alone"}}
    with cosim.Simulation(probe.experiment(tmp_path, sharing | alone)) as simulation:
        simulation.step(duration=3)
        assert simulation.read("a.byte") == simulation.read("b.byte") == 12
        assert simulation.read("d.byte") == simulation.read("e.byte") > 0
        simulation.reset()
        assert len(children_of(os.getpid())) == 1 + len(alone)


def test_files_and_printed_text_stay_apart_around_an_fmu_that_only_computes(
    tmp_path, probe_blueprint
):
    room = export_modelica(ModelSource("Spot.Room", (spot_package(),)), "Room")
    with Package(room) as package:
        assert only_computes(package.blueprint())
    assert not only_computes(probe_blueprint())
    tables = {
        "a": {"parameters": {"fault": "scratch", "gain": 1}},
        "b": {"parameters": {"fault": "print"}},
        "room": {"fmu": str(room)},
        "c": {"parameters": {"fault": "scratch", "gain": 2}},
    }
    folder = cosim.run(probe.experiment(tmp_path, tables), tmp_path / "out").folder / "components"
    assert [(folder / name / "scratch.txt").read_bytes() for name in "ac"] == [b"\1", b"\2"]
    assert (folder / "b.log").read_text() == "to stdout\nto stderr\n" * 12
    assert sorted(path.name for path in folder.iterdir()) == ["a", "b.log", "c"]


@pytest.mark.parametrize("others", [{}, {"here": {"isolate": False}}])
@pytest.mark.parametrize(
    ("sick", "cause"),
    [
        (faulty("segfault"), "it crashed"),
        (faulty("segfault", period="1s"), "it crashed"),
        (faulty("exit", immediate=True), "it ended its process"),
        (faulty("hang", timeout="1s"), "it did not answer within its timeout of 1 s"),
    ],
)
def test_the_one_that_ends_the_process_is_named(tmp_path, sick, cause, others):
    talker = {"parameters": {"fault": "print"}}
    file = probe.experiment(tmp_path, {"first": talker, "sick": sick, "last": {}} | others)
    with pytest.raises(cosim.RunError, match=f"^sick failed at 1 s: {cause}") as failure:
        cosim.run(file, tmp_path / "out")
    result = cosim.load(tmp_path / "out")
    assert list(result.timeseries["last.x"]) == [0, 0.25, 0.5, 0.75]
    assert "to stdout" not in str(failure.value)
    assert (result.folder / "components/first.log").read_text().count("to stdout\n") >= 4
    (note,) = (text for text in result.summary["warnings"] if "was ended by sick" in text)
    assert note.startswith("first, last: ")


def test_a_timeout_counts_only_an_fmus_own_time(tmp_path):
    slow = {"parameters": {"fault": "slow"}}
    file = probe.experiment(tmp_path, {"a": slow, "quick": {"timeout": "0.5s"}}, duration="1s")
    assert cosim.run(file, tmp_path / "out").summary["status"] == "complete"


def test_ctrl_c_ends_a_stretch_after_a_step_and_the_run_can_go_on(tmp_path):
    slow = {"parameters": {"fault": "slow", "fault_time": 0.25}}
    with cosim.Simulation(probe.experiment(tmp_path, {"a": slow, "b": {}})) as simulation:
        simulation.step()
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            simulation.step(duration=2.75)
        assert 0.5 <= simulation.time < simulation.duration
        simulation.step()
        assert simulation.read("a.x") == simulation.read("b.x") == simulation.time % 1


def test_all_are_terminated_before_one_crashes_as_it_is_freed(tmp_path):
    tables = {"a": faulty("last segfault"), "b": faulty("late complaint")}
    notes = cosim.run(probe.experiment(tmp_path, tables), tmp_path / "out").summary["warnings"]
    assert "b: it logged an error: a complaint at 3 s" in notes


def test_a_wrong_value_of_isolate_is_refused(tmp_path):
    with pytest.raises(cosim.InputError, match='isolate should be true, false or "alone", not'):
        cosim.run(probe.experiment(tmp_path, {"p": {"isolate": "own"}}), tmp_path / "out")
