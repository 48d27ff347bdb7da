"""`cosim check` and `cosim doctor`."""

import shutil
from xml.etree import ElementTree

import pytest

import cosim
import probe
from cosim.check import doctor
from cosim.check.command import check
from support import EXPERIMENTS, cli

SHORT = {"run.start": "2013-01-15T09:00", "run.duration": "30min", "control.horizon": "1h"}
SUPERVISOR = """
from cosim import Controller, Output, Parameter

class Mine(Controller):
    drift, air = Parameter("1"), Parameter("1", start=0.3)
    T, reuse, flow = Output("degC"), Output("1"), Output("m3/s")

    def step(self, time, length):
        self.T, self.flow = 25 + self.drift * (time >= 600), self.air
"""


@pytest.fixture
def judge(tmp_path):
    def judge(path, overrides=None, against=None, update=False):
        (checked,) = check([path], overrides or {}, against, update, tmp_path / "failed")
        assert checked.refusal is None
        return {verdict.name: verdict.failure for verdict in checked.verdicts if verdict.failure}

    return judge


@pytest.mark.slow
def test_the_command_has_three_statuses_and_writes_junit(tmp_path):
    good = probe.experiment(tmp_path, {"p": {}})
    (tmp_path / "wrong.toml").write_text(good.read_text() + '[expect]\n"p.x" = { max = 0.1 }')
    (tmp_path / "bad.toml").write_text("[run]\nduraton = 1")
    assert cli("check", good, cwd=tmp_path).returncode == 0
    assert cli("check", good, "wrong.toml", cwd=tmp_path).returncode == 1
    done = cli("check", "bad.toml", "wrong.toml", good, "--junit", "j.xml", cwd=tmp_path)
    assert done.returncode == 2
    assert "expect p.x: p.x is 0.25 at 0.25 s, above 0.1" in done.stdout
    suites = ElementTree.parse(tmp_path / "j.xml").getroot()
    assert [(s.get("errors"), s.get("failures")) for s in suites] == [
        ("1", "0"),
        ("0", "1"),
        ("0", "0"),
    ]


def test_a_stretch_is_run_unless_something_is_expected_of_the_whole(tmp_path):
    path = probe.experiment(tmp_path, {"p": {}})
    for expect, length in (({}, "1s"), ({"steps": {"min": 12}}, "3s")):
        (checked,) = check(
            [path], {"check.duration": "1s", "expect": expect}, None, False, tmp_path
        )
        assert (checked.exit_status, checked.remark) == (0, length)


def test_expectations_are_held_against_the_summary(judge):
    expect = {
        "energy_kwh": {"total": {"max": 0.001}},
        "mpc.failures": {"max": 0},
        "discomfort.shar": {"max": 1},
    }
    failures = judge(EXPERIMENTS / "s1.toml", SHORT | {"expect": expect})
    assert list(failures) == ["expect energy_kwh.total", "expect discomfort.shar"]
    assert "Did you mean discomfort.share?" in failures["expect discomfort.shar"]


@pytest.mark.parametrize(
    ("parameters", "name", "message"),
    [
        ({"drift": 1}, "supply temperature held", "moves at 600 s (2013-01-15 09:10:00)"),
        ({"air": 5}, "limits", "ahu.flow is 5 at 0 s (2013-01-15 09:00:00), above 4.5"),
    ],
)
def test_a_supervisor_that_breaks_a_rule_fails(judge, tmp_path, parameters, name, message):
    (tmp_path / "mine.py").write_text(SUPERVISOR)
    outputs = {"T": "ahu.T_supply", "reuse": "ahu.reuse", "flow": "offices.flow"}
    table = {"controller": tmp_path / "mine.py", "outputs": outputs, "parameters": parameters}
    failures = judge(
        EXPERIMENTS / "s1.toml", SHORT | {"components.mine": table, "control.baseline": "none"}
    )
    assert list(failures) == [name] and message in failures[name]


def test_failed_plans_and_faults_fail(judge, tmp_path):
    assert (
        judge(EXPERIMENTS / "s1.toml", SHORT | {"control.max_iterations": 1})["plans"]
        == "3 of 3 failed"
    )
    sick = probe.experiment(tmp_path, {"p": {"parameters": {"fault": "nan", "fault_time": 1}}})
    assert "p.echo is not finite at 1 s" in judge(sick)["finite values"]
    assert "is nan" in judge(sick, {"components.p.inputs.u": "p.echo"})["run"]


def test_a_reference_must_exist_and_is_written_only_on_request(judge, tmp_path):
    path, reference = probe.experiment(tmp_path, {"p": {}}), tmp_path / "reference"
    assert "--update" in judge(path, against=reference)["reference"]
    assert not reference.exists()
    assert judge(path, against=reference, update=True) == judge(path, against=reference) == {}
    stored = (reference / "summary.json").read_bytes()
    assert judge(path, {"expect.steps.max": 1}, reference, update=True)
    assert (
        "12 steps"
        in judge(path, {"run.duration": "1s"}, reference)["signals against the reference"]
    )
    assert (reference / "summary.json").read_bytes() == stored
    with pytest.raises(cosim.InputError, match="--update needs --against"):
        judge(path, update=True)


@pytest.mark.parametrize(
    ("old", "new"),
    [("= 250", "= 200"), ('ambient(unit="degF"', 'ambient(unit="degC"')],
    ids=["constant", "unit"],
)
def test_a_changed_model_parts_from_its_reference(judge, tmp_path, old, new):
    for name in ("heavy.toml", "HeavyRoom.mo"):
        shutil.copy(EXPERIMENTS / name, tmp_path)
    path, model, reference = tmp_path / "heavy.toml", tmp_path / "HeavyRoom.mo", tmp_path / "ref"
    assert judge(path, SHORT, reference, update=True) == judge(path, SHORT, reference) == {}
    assert model.read_text().count(old) == 1
    model.write_text(model.read_text().replace(old, new))
    failures = judge(path, SHORT, reference)
    assert "differs first, at" in failures["signals against the reference"]
    assert "baseline: signals against the reference" in failures
    assert "this run" in (tmp_path / "failed/heavy-failed/differences.html").read_text()


def test_a_changed_order_parts_from_its_reference_unless_that_is_tolerated(judge, tmp_path):
    path = probe.experiment(tmp_path, {"a": {}, "b": {"inputs": {"u": "a.x"}}})
    judge(path, against=tmp_path / "ref", update=True)
    changed = {"run.order": "gauss-seidel"}
    failure = judge(path, changed, tmp_path / "ref")["signals against the reference"]
    assert failure.startswith("b.x differs first, at 0.25 s: 0.3125 against 0.25")
    assert judge(path, changed | {"check.tolerances": {"*b.*": 5}}, tmp_path / "ref") == {}


@pytest.mark.slow
def test_the_doctor_finds_all_well():
    verdicts = {part: verdict for part, verdict, _ in doctor.examine()}
    assert "FAILED" not in verdicts.values()
    assert verdicts["solver ipopt"] == verdicts["FMPy, in a child process"] == "ok"


@pytest.mark.slow
def test_the_doctor_finds_a_broken_compiler(monkeypatch):
    monkeypatch.setenv("CC", "false")
    done = cli("doctor")
    assert done.returncode == 1
    assert "FAILED Modelica export and C compiler: The C compiler false failed" in done.stdout
