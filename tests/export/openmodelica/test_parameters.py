"""A parameter that is set takes effect or is refused, and none is made up."""

import re

import pytest

import cosim
from export.openmodelica.trial import first_row, notes, run_model

pytestmark = pytest.mark.usefixtures("omc")

MODEL = """model M
  type Glazing = enumeration(single, double, triple);
  parameter Real plain = 1;
  parameter Real evaluated = 1 annotation(Evaluate=true);
  parameter Real computed = 2*plain;
  parameter Real follows = 3*plain;
  parameter Real area = 0;
  parameter Integer n = 2;
  parameter Real layers[:] = {1, 2};
  parameter Real rates[2] = {1, 2} annotation(Evaluate=true);
  parameter Boolean heated = false;
  parameter Glazing glazing = Glazing.single;
  parameter String label = "" annotation(Evaluate=true);
  final parameter Real closed = 1;
  connector In = input Real;
  connector Out = output Real;
  block Source parameter Real k = 5; Out y = k; end Source;
  Source window if area > 0;
  Real nodes[n] = fill(10, n);
  output Real T(start=290, fixed=true);
  output Real y[9] = {plain, evaluated, computed, follows, sum(nodes), sum(layers), sum(rates),
    Integer(glazing), if label == "R&D\\"); */ \\\\t\\n\\\\" then 1 else 0};
  output Real Q_heat, Q_window = through;
protected
  In through;
equation
  der(T) = 0;
  connect(window.y, through);
  if not area > 0 then through = 0; end if;
  if heated then Q_heat = 100; else Q_heat = 0; end if;
end M;"""
ALL_KINDS = {
    "plain": 4,
    "evaluated": 5,
    "computed": 6,
    "n": 3,
    "layers": [1, 2, 4],
    "rates": [7, 8],
    "glazing": "triple",
    "label": 'R&D"); */ \\t\n\\',
    "heated": True,
    "area": 2,
    "window.k": 9,
    "T": 280,
}


def test_every_kind_of_parameter_takes_effect(tmp_path, capfd):
    row = first_row(run_model(tmp_path, MODEL, parameters=ALL_KINDS))
    assert [row[f"y[{i}]"] for i in range(1, 10)] == [4, 5, 6, 12, 30, 7, 15, 3, 1]
    assert (row["Q_heat"], row["Q_window"], row["T"]) == (100, 9, 280)

    capfd.readouterr()
    row = first_row(run_model(tmp_path, parameters=ALL_KINDS | {"plain": 10}))
    assert (row["y[1]"], row["y[4]"]) == (10, 30)
    assert "Building" not in capfd.readouterr().err


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"closed": 2}, "final"),
        ({"rates[1]": 2}, "Give the whole array"),
        ({"n": 2.5}, "parameters.n: should be a whole number"),
        ({"glazing": "quadruple"}, "one of single, double, triple"),
        ({"evaluated": "1); end X; //"}, "parameters.evaluated: should be a finite number"),
    ],
)
def test_a_value_that_cannot_take_effect_is_refused(tmp_path, parameters, cause):
    with pytest.raises(cosim.InputError, match=re.escape(cause)):
        run_model(tmp_path, MODEL, parameters=parameters)


UNSET = """model M
  parameter Real G;
  parameter Real A(start=3);
  output Real Q = G*A;
  output Real x(start=7);
equation
  der(x) = -x;
end M;"""


def test_a_parameter_without_a_value_must_be_given(tmp_path):
    with pytest.raises(cosim.InputError, match=r"M\.mo:2: .*\bG\b"):
        run_model(tmp_path, UNSET)
    result = run_model(tmp_path, parameters={"G": 5})
    assert first_row(result)["Q"] == 15
    assert "take their start values: A = 3" in notes(result)
    assert "OpenModelica chose x = 7" in notes(result)


def test_a_room_does_not_start_at_absolute_zero(tmp_path):
    with pytest.raises(cosim.InputError, match="T has no initial value"):
        run_model(tmp_path, 'model M output Real T(unit="K"); equation der(T) = 290 - T; end M;')
