"""What the back end translates, against closed forms, and what it refuses."""

import math
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from fmpy import read_model_description, simulate_fmu
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from cosim import InputError
from support import export_text

E = math.e
PORT = "connector P Real v; flow Real f; end P; model C P p; equation p.f = p.v; end C;"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        pytest.param(
            "Real x(start=1, fixed=true); equation der(x) = -x; y = x;", 1 / E, id="decay"
        ),
        pytest.param("equation y = 2*time + sin(time);", 2 + math.sin(1), id="no states"),
        pytest.param(
            "parameter Real a = 2; parameter Real b = a^2; Real x(start=b, fixed=true);"
            "equation der(x) = a; y = x;",
            6,
            id="dependent parameters",
        ),
        pytest.param(
            "Real x; initial equation der(x) = 0; equation der(x) = 3 - x; y = x;",
            3,
            id="steady start",
        ),
        pytest.param(
            "parameter Real p(fixed=false); Real x(start=2, fixed=true);"
            "initial equation p = 3*x; equation der(x) = p; y = x;",
            8,
            id="free parameter",
        ),
        pytest.param(
            "Real a; Real b; equation a + b = 3*time; a - b = 1; y = a*b;", 2, id="linear loop"
        ),
        pytest.param(
            "Real x[7](each start=1, each fixed=true);"
            "equation for i in 1:7 loop der(x[i]) = -i*x[i]; end for; y = x[4] + x[5];",
            E**-4 + E**-5,
            id="inside of a for-loop",
        ),
        pytest.param(
            "parameter Real A[2,2] = [0, 1; -1, 0]; Real x[2](start={0, 1}, each fixed=true);"
            "equation der(x) = A*x; y = x*{1, 10};",
            math.sin(1) + 10 * math.cos(1),
            id="matrix",
        ),
        pytest.param(
            "Real x(start=0, fixed=true); Boolean high = x > 0.3;"
            "equation der(x) = if high then 5 else 1; y = x;",
            0.3 + 5 * 0.7,
            id="state switch",
        ),
        pytest.param(
            "Real x(start=0, fixed=true); equation der(x) = floor(4*time) + mod(time, 0.5); y = x;",
            1.5 + 0.25,
            id="staircase",
        ),
        pytest.param(
            "Real x(start=0, fixed=true); equation 1e-9*der(x) = cos(time) - x; y = x;",
            math.cos(1),
            id="stiff",
        ),
        pytest.param(
            "type Mode = enumeration(off, on); parameter Mode mode = Mode.on;"
            "equation y = if mode == Mode.on then 1 else 2;",
            1,
            id="enumeration",
        ),
    ],
)
def test_a_model_gives_its_closed_form(tmp_path, body, expected):
    fmu = export_text(tmp_path, f"model M output Real y; {body} end M;")
    assert validate_fmu(fmu) == []
    for step in (1, 0.1):
        result = simulate_fmu(fmu, stop_time=1, output_interval=step)
        assert result["y"][-1] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("head", "statement", "construct"),
    [
        ("discrete Real d;", "when x > 1 then d = 1; end when;", "when-equation"),
        ("Real z;", "algorithm z := x;", "algorithm"),
        ("Real z;", "z^3 + z = x;", "nonlinear equation for z"),
        ("Real z;", "z = if z > 0 then x else 1;", "nonlinear equation for z"),
        ("Real z; Real u; equation der(z) = u;", "z = x;", "higher-index"),
        ("Real z;", "z = delay(x, 1.0);", "delay"),
        ("Real z; function f input Real a; output Real b = a; end f;", "z = f(x);", "f()"),
        ("", 'terminate("done");', "terminate()"),
        ("", 'if time > 1 then assert(x < 0, "no"); end if;', "assert()"),
        (
            f"{PORT} parameter Integer k[1] = {{2}}; C c[2]; C d;",
            "connect(d.p, c[k[1]].p);",
            "connect()",
        ),
        (f"{PORT} C c[3]; C d[2];", "connect(c[2:3].p, d.p);", "connect() over this slice"),
        (f"{PORT} C c[2]; C d;", "connect(c[3].p, d.p);", "element 3 of 2"),
        ("Real z[2];", "z = max({x, -x}, zeros(2));", "max() of an array"),
        ("Real z;", "z = missing;", "missing"),
        ("Real z;", "z = = 1;", "syntax error"),
    ],
)
def test_what_cannot_be_translated_is_refused_with_its_place(tmp_path, head, statement, construct):
    text = f"model M\n Real x; {head}\nequation\n der(x) = 1;\n {statement}\nend M;\n"
    with pytest.raises(InputError) as refusal:
        export_text(tmp_path, text)
    assert f"{tmp_path / 'M.mo'}:5: " in str(refusal.value)
    assert construct in str(refusal.value)


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ("der(x) = x^2;", "x cannot be integrated past 1 s"),
        ("der(x) = sqrt(0.5 - time);", "x cannot be integrated past 0.5 s"),
        ("der(x) = if x > 0 then -1 else 1;", "chattering"),
        ('der(x) = 1; assert(x < 1.5, "100% \\"too\\" far");', '"too'),
    ],
)
def test_a_model_that_cannot_go_on_fails_loudly(tmp_path, capfd, equations, message):
    fmu = export_text(
        tmp_path, f"model M output Real x(start=1, fixed=true); equation {equations} end M;"
    )
    with pytest.raises(FMICallException):
        simulate_fmu(fmu, stop_time=2, output_interval=2)
    assert message in capfd.readouterr().out


def test_parameters_and_start_values_can_be_set_unless_they_chose_the_equations(tmp_path):
    fmu = export_text(
        tmp_path,
        "model M parameter Real a = 1; parameter Real twice = 2*a; parameter Real chooser = 1;"
        " output Real x(start=0, fixed=true); equation"
        " if chooser > 0 then der(x) = twice; else x = 2; end if; end M;",
    )
    causality = {v.name: v.causality for v in read_model_description(fmu).modelVariables}
    assert [causality[name] for name in ("a", "twice", "chooser")] == [
        "parameter",
        "calculatedParameter",
        "local",
    ]
    result = simulate_fmu(fmu, stop_time=1, output_interval=0.5, start_values={"a": 3, "x": 10})
    np.testing.assert_allclose(result["x"], [10, 13, 16])


def test_outputs_list_what_they_depend_on(tmp_path):
    fmu = export_text(
        tmp_path,
        "model M input Real u; input Real w; output Real through = 2*u; output Real x;"
        " equation der(x) = w; end M;",
    )
    outputs = read_model_description(fmu).outputs
    dependencies = {o.variable.name: [d.name for d in o.dependencies] for o in outputs}
    assert dependencies == {"through": ["u"], "x": ["x"]}


def test_a_users_model_can_use_the_spot_package(tmp_path):
    fmu = export_text(tmp_path, "model M extends Spot.Room(T_start=300); end M;")
    assert simulate_fmu(fmu, stop_time=1)["T"][0] == 300


def test_a_temperature_marked_as_not_absolute_is_exported_as_a_difference(tmp_path):
    marked = ["typed", "second", "aliased", "port", "own", "named", "row[1]", "row[2]"]
    text = """model M
      package SI
        type Rise = Real(quantity="ThermodynamicTemperature", unit="K") "a; b"
          annotation(absoluteValue=false);
        type Level = Real(unit="K") /* absoluteValue=false */ annotation(absoluteValue=true);
      end SI;
      type Rise = SI.Rise(min=-50);
      type Lift = Rise;
      connector Out = output SI.Rise;
      output SI.Rise typed(start=1, nominal=2) = max(1, 2), second = 1;
      output Lift aliased = 1;
      Out port = 1;
      output Real plain(unit="K") = 1, own(unit="K") = 1 annotation(absoluteValue=false);
      output Real named(unit="K", quantity="TemperatureDifference") = 1;
      output Rise[2] row = {1, 2};
      output Rise overruled = 1 annotation(absoluteValue=true);
      output SI.Level level = 1;
    end M;"""
    with zipfile.ZipFile(export_text(tmp_path, text)) as fmu:
        root = ElementTree.fromstring(fmu.read("modelDescription.xml"))
    found = root.iterfind(".//Real[@relativeQuantity='true']/..")
    assert sorted(variable.get("name") for variable in found) == sorted(marked)
