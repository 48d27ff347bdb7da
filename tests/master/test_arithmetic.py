"""Arithmetic of signals in a binding."""

import pytest

import cosim
import probe
from cosim import units
from cosim.master.arithmetic import evaluator, parse
from cosim.master.dimensions import in_unit_of_input

SIGNALS = {
    "a.P": (2, "kW"),
    "b.P": (300, "W"),
    "in.T": (20, "degC"),
    "out.T": (5, "degC"),
    "duct.T": (303.15, "K"),
    "m[2]": (0.5, "kg/s"),
    "cp": (1, "kJ/(kg.K)"),
    "open": (50, "%"),
    "room-1 east.y": (7, None),
    "der(x)": (3, None),
}


def worked_out(text, unit):
    arithmetic = parse(text, SIGNALS)
    given = {s: SIGNALS[s][1] and units.parse(SIGNALS[s][1]) for s in arithmetic.signals}
    wanted = units.difference("K") if unit == "dK" else unit and units.parse(unit)
    term, _ = in_unit_of_input(arithmetic, given, wanted)
    return evaluator(term, arithmetic.signals)([SIGNALS[s][0] for s in arithmetic.signals])


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("-2**2 + 1e1 * (a.P - .5) / 3", None, 1),
        ("room-1 east.y-der(x) * `m[2]`", None, 5.5),
        ("max(0, min(in.T, 18, 30)) + abs(-1) + sqrt(4)", None, 21),
        ("100 * (in.T > 19)", "W", 100),
        ("a.P + b.P", "W", 2300),
        ("b.P + a.P", "kW", 2.3),
        ("1000 * (a.P + a.P)", "W", 4000),
        ("1000 * a.P + b.P", "W", 2300),
        ("b.P / 1000", "kW", 0.3),
        ("0.5 * a.P", "W", 1000),
        ("500 * a.P in W", "kW", 1),
        ("out.T + 2", "K", 280.15),
        ("out.T + 273.15", "K", 278.15),
        ("1.8 * in.T + 32", "degF", 68),
        ("(in.T + out.T) / 2", "K", 285.65),
        ("in.T - out.T", "K", 15),
        ("duct.T - in.T", "dK", 10),
        ("in.T - duct.T", "K", -10),
        ("m[2] * cp * (duct.T - in.T)", "W", 5000),
        ("m[2] * 1005 * (in.T - out.T)", "W", 7537.5),
        ("open * a.P", "W", 1000),
    ],
)
def test_the_value_arrives_in_the_inputs_unit(text, unit, expected):
    assert worked_out(text, unit) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("a.P + in.T", None, r"it has kW \+ degC"),
        ("a.P - b.P", "kg/s", "it takes kg/s, but this gives kW"),
        ("500 * a.P", "W", 'ending it with "in kW" or "in W"'),
        ("out.T + 270", "K", "not clear"),
        ("2 * in.T", "K", "not clear"),
        ("a.P in degC", "W", "does not convert"),
        ("a.P + 1 / 0", None, "cannot be worked out"),
        ("__import__('os').getcwd()", None, "neither a signal nor arithmetic"),
        ("[a.P for x in a.P]", None, "neither a signal nor arithmetic"),
        ("2 a.P", None, "neither a signal nor arithmetic"),
        ("+".join(["a.P"] * 300), None, "at most 200 operations"),
    ],
    ids=range(11),
)
def test_what_is_not_clear_is_refused(text, unit, message):
    with pytest.raises(cosim.InputError, match=message):
        worked_out(text, unit)


@pytest.mark.parametrize("order", ["jacobi", "gauss-seidel"])
def test_it_is_no_later_than_a_plain_binding(tmp_path, order):
    components = {
        "sum": {"inputs": {"u": "10 * (a.x + a.wraps)"}},
        "plain": {"inputs": {"u": "a.x"}},
        "turns": {"inputs": {"u": "a.wraps"}},
        "a": {"inputs": {"u": 0.3}},
    }
    table = cosim.run(
        probe.experiment(tmp_path, components, order=order), tmp_path / "o"
    ).timeseries
    expected = 10 * (table["plain.echo"] + table["turns.echo"])
    assert list(table["sum.echo"]) == list(expected) and expected.is_monotonic_increasing


def test_a_misspelt_signal_is_refused_and_a_division_by_zero_ends_the_run(tmp_path):
    path = probe.experiment(tmp_path, {"a": {}, "b": {"inputs": {"u": "1 / (a.x - 0.5)"}}})
    with pytest.raises(
        cosim.InputError, match=r"no signal is named a\.ecko\. Did you mean a\.echo"
    ):
        cosim.run(path, tmp_path / "out", {"components.b.inputs.u": "2 * a.ecko"})
    with pytest.raises(cosim.RunError, match=r"b failed at 0.5 s: .* no finite value at a.x = 0.5"):
        cosim.run(path, tmp_path / "out")
