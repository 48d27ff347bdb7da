"""Initial values, in the order of their dependencies and around loops."""

import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import cosim
import probe

MODEL = """model M
  parameter Real k = 1, c = 0, root = 0;
  input Real u(start=-1);
  output Real y = k*u + c + root*cos(u);
  Real hidden = 3*u;
end M;"""
RECIPROCAL = """model R
  input Real u;
  output Real y = 1/u;
equation
  assert(u > 0, "u is not set");
end R;"""


def first_row(folder, components):
    (folder / "M.mo").write_text(MODEL)
    (folder / "R.mo").write_text(RECIPROCAL)
    tables = {name: {"modelica": "M.mo", **table} for name, table in components.items()}
    path = probe.experiment(folder, tables, duration="0.25s")
    with cosim.Simulation(path) as sim:
        return {name: sim.read(f"{name}.y") for name in components}


CHAIN = {
    "a": {"parameters": {"k": 0, "c": 2}},
    "b": {"modelica": "R.mo", "inputs": {"u": "a.y"}},
    "c": {"inputs": {"u": "b.y + a.y"}, "outputs": {"hidden": "inner"}},
    "d": {"modelica": "R.mo", "inputs": {"u": "inner"}},
    "e": {"inputs": {"u": "f.y + d.y"}, "parameters": {"k": -2, "c": 1}},
    "f": {"inputs": {"u": "e.y"}},
}


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.permutations(list(CHAIN)))
def test_the_order_of_the_tables_makes_no_difference(tmp_path, order):
    loop = (1 - 2 / 7.5) / 3
    expected = {"a": 2, "b": 0.5, "c": 2.5, "d": 1 / 7.5, "e": loop, "f": loop}
    assert first_row(tmp_path, {name: CHAIN[name] for name in order}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("parameters", "solution"),
    [
        ({"k": -2, "c": 1}, 1 / 3),
        ({"k": 0.999, "c": 1}, 1000),
        ({"k": -1, "c": 600}, 300),
        ({"k": 0, "root": 1}, 0.7390851332),
        ({"k": -3, "c": 4 * math.pi / 3 - 2.5, "root": 5}, math.pi / 3),
    ],
)
def test_a_loop_is_solved_whether_or_not_repeating_it_converges(tmp_path, parameters, solution):
    components = {
        "a": {"inputs": {"u": "b.y"}, "parameters": parameters},
        "b": {"inputs": {"u": "a.y"}},
    }
    found = first_row(tmp_path, components)["a"]
    k, c, root = (parameters.get(name, 0) for name in ("k", "c", "root"))
    assert found == pytest.approx(k * found + c + root * math.cos(found), abs=1e-8)
    assert root > 1 or found == pytest.approx(solution)  # the last has several solutions


def test_a_loop_without_a_solution_is_refused(tmp_path):
    components = {"a": {"inputs": {"u": "b.y + 1"}}, "b": {"inputs": {"u": "a.y"}}}
    with pytest.raises(cosim.InputError, match=r"of a\.y, b\.y depend on each other in a loop"):
        first_row(tmp_path, components)


def test_a_nan_that_nothing_reads_is_recorded_with_a_note(tmp_path):
    path = probe.experiment(tmp_path, {"p": {"parameters": {"fault": "nan", "fault_time": 1}}})
    result = cosim.run(path, tmp_path / "out")
    assert list(result.timeseries["p.echo"].isna()) == [False] * 4 + [True] * 8
    assert any("p: its output echo is nan" in note for note in result.summary["warnings"])
