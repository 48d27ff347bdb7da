"""Where the states of an exported model start, and which start values are refused."""

import pytest
from fmpy import simulate_fmu
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from cosim import InputError
from cosim.export.choice import Request, export
from cosim.export.modelica_fmu import user_model
from support import export_text

TYPES = """
type Temperature = Real(unit="K", start=288.15);
connector Port Real T; flow Real Q; end Port;
model Mass Port port; Real T; equation T = port.T; 1e5*der(T) = port.Q; end Mass;
model Loss Port port; equation port.Q = 5*(port.T - 280); end Loss;
""".replace("\n", " ")
DECAY = "der(x) = 1 - x;"
WALL = "der(x) = 2*(w - x) + 4; der(w) = 2*(x - w) + 3*(1 - w);"

# Each has its declarations, its equations, and the start of x for a value of p.
CASES = {
    "alias": ("Real x, y(start=5);", f"y = x; {DECAY}", lambda _: 5),
    "negated": ("Real x, y(start=p);", f"y + x = 0; {DECAY}", lambda p: -p),
    "scaled": ("Real x, y(start=5);", f"x = p*y; {DECAY}", lambda p: 5 * p),
    "offset": ("Real x, y(start=2*p);", f"y = x - 273; {DECAY}", lambda p: 273 + 2 * p),
    "typed": ("Temperature x;", DECAY, lambda _: 288.15),
    "typedAlias": ("Real x; Temperature y;", f"y = x; {DECAY}", lambda _: 288.15),
    "ownBeforeType": ("Real x(start=3); Temperature y;", f"y = x; {DECAY}", lambda _: 3),
    "ownBeforeGuess": ("Real x(start=3), y(start=5);", f"y = 2*x; {DECAY}", lambda _: 3),
    "fixedAlias": ("Real x(start=3), y(start=p, fixed=true);", f"y = x; {DECAY}", lambda p: p),
    "noStart": ("Real x;", DECAY, lambda _: 0),
    "limited": ("Real x, y(start=5);", f"y = min(9, max(-1, x)); {DECAY}", lambda _: 0),
    "boolean": ("Real x(start=3); Boolean b(fixed=true) = x > 1;", DECAY, lambda _: 3),
    "connected": (
        "Mass mass; Loss loss(port(T(start=297))); Real x = mass.T;",
        "connect(mass.port, loss.port);",
        lambda _: 297,
    ),
    "steadyWall": ("Real x(start=p), w(start=7); initial equation der(w) = 0;", WALL, lambda p: p),
    "steadyAir": ("Real w(start=p), x; initial equation der(x) = 0;", WALL, lambda p: p + 2),
    "equalStarts": ("Real x(start=3), w(start=3); initial equation x = w;", WALL, lambda _: 3),
}


@pytest.fixture(scope="module")
def all_cases(tmp_path_factory):
    models = "".join(
        f"model M{name} parameter Real p; {head} equation {body} end M{name};\n"
        f"M{name} {name}(p=p); output Real x_{name} = {name}.x;\n"
        for name, (head, body, _) in CASES.items()
    )
    text = f"model M {TYPES} parameter Real p = 2;\n{models} end M;"
    fmu = export_text(tmp_path_factory.mktemp("starts"), text)
    assert validate_fmu(fmu) == []
    return fmu


@pytest.mark.parametrize("p", [2, 11])
def test_states_take_the_start_values_that_reach_them(all_cases, p):
    first = simulate_fmu(all_cases, stop_time=1, output_interval=1, start_values={"p": p})[0]
    found = {name: first[f"x_{name}"] for name in CASES}
    assert found == pytest.approx({name: start(p) for name, (*_, start) in CASES.items()})


def test_a_state_that_starts_at_an_aliass_number_can_be_set(all_cases):
    result = simulate_fmu(all_cases, stop_time=1, output_interval=1, start_values={"alias.x": 8})
    assert result["x_alias"][0] == 8


@pytest.mark.parametrize(
    ("head", "culprit", "body", "words"),
    [
        ("Real x, y(start=5);", "Real z(start=7);", f"y = x; z = x; {DECAY}", "alias y has"),
        ("Temperature x;", "Real y(start=295);", f"y = x; {DECAY}", "start at 288.15"),
        ("Real x;", "Real y(start=5);", f"y = exp(x); {DECAY}", "has no start value"),
        ("Real x, w;", "Temperature y(start=293);", f"y = x + w; {WALL}", "start at 0 "),
        ("Real w(start=7);", "Real x(start=3); initial equation der(w) = 0;", WALL, "a choice"),
        (
            "Real x(start=3);",
            "Real y(start=5, stateSelect=StateSelect.always);",
            f"x = 2*y; {DECAY}",
            "stateSelect",
        ),
        ("Real x(start=3, fixed=true);", "initial equation x = 4;", DECAY, "one too many"),
        ("Real x(fixed=true);", "Real y(start=1, fixed=true) = x;", DECAY, "one too many"),
        ("Real x;", "parameter Real p(fixed=false);", "der(x) = p;", "nothing settles it"),
        (
            "Real x, w;",
            "initial equation der(x) = 0; der(w) = 0;",
            "3*der(x) = 0.7*(w - x); 11*der(w) = 0.7*(x - w);",
            "no single solution",
        ),
    ],
)
def test_a_start_in_doubt_is_refused_with_its_line(tmp_path, head, culprit, body, words):
    with pytest.raises(InputError) as refusal:
        export_text(tmp_path, f"model M {TYPES} {head}\n{culprit}\nequation {body} end M;")
    assert f"{tmp_path / 'M.mo'}:2: " in str(refusal.value)
    assert words in str(refusal.value)
    assert "`fixed = " in str(refusal.value)


def test_parameters_that_leave_no_steady_state_fail_at_the_start(tmp_path, capfd):
    fmu = export_text(
        tmp_path,
        "model M parameter Real G = 1; output Real T;"
        " initial equation der(T) = 0; equation der(T) = 5 - G*T; end M;",
    )
    with pytest.raises(FMICallException):
        simulate_fmu(fmu, stop_time=1, start_values={"G": 0})
    assert "T has no finite initial value" in capfd.readouterr().out


@pytest.mark.parametrize("compiler", ["auto", "builtin"])
def test_a_start_at_zero_for_want_of_a_value_is_noted(tmp_path, compiler):
    (tmp_path / "M.mo").write_text(
        'model M Real E[2], T(unit="K", fixed=true), meant(start=0), steady;'
        " initial equation der(steady) = 0;"
        " equation der(E) = {T, 1}; der(T) = 280 - T; der(meant) = 1; der(steady) = 1 - steady;"
        " end M;"
    )

    def notes(**parameters):
        model = user_model(tmp_path / "M.mo", None)
        return export(Request(model, "M", compiler, parameters=parameters)).notes

    (note,) = notes()
    assert all(start in note for start in ("starts at T = 0 K", "E[1] = 0", "E[2] = 0"))
    assert "meant" not in note
    assert "steady" not in note
    assert not notes(T=293, E=[1, 2])
