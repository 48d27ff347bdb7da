import random
import re
from types import SimpleNamespace

import pytest

import cosim
import probe
from cosim.components.binding import Binding
from cosim.experiment.components import ComponentTable
from cosim.fmi.model import Port
from support import EXPERIMENTS

TUNABLE = 'causality="parameter" variability="tunable"'


def run(folder, components, version=2, edits=(), **keys):
    """Runs probes whose description has these replacements. Returns the series and the notes."""
    members = probe.members(version)
    for pattern, replacement in dict(edits).items():
        members["modelDescription.xml"], count = re.subn(
            pattern, replacement, members["modelDescription.xml"], count=1
        )
        assert count, pattern
    probe.pack(folder / "Probe.fmu", members)
    for table in components.values():
        if "table" not in table:
            table.setdefault("isolate", False)
    path = probe.experiment(folder, components, version)
    result = cosim.run(path, out=folder / "out", overrides=keys, overwrite=True)
    return result.timeseries, "\n".join(result.summary["warnings"])


def declaring(version, variable, attributes):
    pattern = rf'name="{variable}" [^>]*><Real' if version == 2 else f'name="{variable}"'
    return {pattern: rf"\g<0> {attributes}"}


def fed(folder, header, value, version=2, edits=(), **keys):
    """What reaches the probe's input from a column."""
    (folder / "s.csv").write_text(f"time,v [{header}]\n0,{value}\n9,{value}\n")
    components = {"s": {"table": "s.csv"}, "p": {"inputs": {"u": "s.v"}, **keys}}
    table, notes = run(folder, components, version, edits)
    return table["p.echo"].iloc[-1], notes


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ('unit="K" relativeQuantity="true"', 5),
        ('declaredType="Rise"', 5),
        ('declaredType="Rise" relativeQuantity="false"', 278.15),
    ],
)
def test_a_declared_difference_gets_no_offset(tmp_path, version, attributes, expected):
    rise = {
        2: '<SimpleType name="Rise"><Real unit="K" relativeQuantity="true"/></SimpleType>',
        3: '<Float64Type name="Rise" unit="K" relativeQuantity="true"/>',
    }
    edits = declaring(version, "u", attributes) | {"<TypeDefinitions>": rf"\g<0>{rise[version]}"}
    assert fed(tmp_path, "°F", 9 if expected == 5 else 41, version, edits)[0] == pytest.approx(
        expected
    )


@pytest.mark.parametrize("binding", ["s.v", "s.v + 1"])
def test_a_difference_that_nobody_declared_is_noted_and_the_remedy_works(tmp_path, binding):
    def reaching(value, **keys):
        (tmp_path / "s.csv").write_text(f"time,v [K]\n0,{value}\n9,{value}\n")
        probe = {"inputs": {"u": binding}, "units": {"u": "degC"}}
        table, notes = run(tmp_path, {"s": {"table": "s.csv", **keys}, "p": probe})
        return table["p.echo"].iloc[-1] - binding.count("1"), notes

    assert 'units = { "v" = "difference" } to s' in reaching(5)[1]
    for (value, notes), expected in [
        (reaching(5, units={"v": "difference"}), 5),
        (reaching(278.15), 5),
    ]:
        assert value == pytest.approx(expected)
        assert "absolute temperature" not in notes


def test_celsius_that_is_declared_as_kelvin_cannot_take_over_the_weather(tmp_path):
    (tmp_path / "s.csv").write_text("time,v [K]\n0,21\n1e6,21\n")
    source = {"table": str(tmp_path / "s.csv"), "outputs": {"v": "outdoor.T"}}
    keys = {"run.duration": "10min", "control.strategy": "schedule", "components.s": source}
    with pytest.raises(cosim.InputError, match=r"21 K, which makes outdoor\.T -252\.15 degC"):
        cosim.run(EXPERIMENTS / "s1.toml", out=tmp_path / "out", overrides=keys)
    source["units"] = {"v": "degC"}
    result = cosim.run(EXPERIMENTS / "s1.toml", out=tmp_path / "again", overrides=keys)
    assert set(result.timeseries["outdoor.T"]) == {21}


def test_celsius_without_its_offset_is_celsius(tmp_path):
    defined = '<UnitDefinitions><Unit name="degC"><BaseUnit K="1"/></Unit></UnitDefinitions>'
    edits = declaring(2, "u", 'unit="degC"') | {"<TypeDefinitions>": rf"{defined}\g<0>"}
    value, notes = fed(tmp_path, "K", 293.15, edits=edits)
    assert value == pytest.approx(20)
    assert "taken for the usual degC" in notes


@pytest.mark.parametrize(
    ("given", "expected"), [("degF", 212), ("difference", 100), ("degF difference", 180)]
)
def test_the_key_units_overrules_the_declared_unit(tmp_path, given, expected):
    value, notes = fed(tmp_path, "degC", 100, 2, declaring(2, "u", 'unit="K"'), units={"u": given})
    assert value == pytest.approx(expected)
    assert ("not in the declared K" in notes) == (given != "difference")


def test_the_key_units_does_not_pretend_to_convert_a_parameter(tmp_path):
    with pytest.raises(cosim.InputError, match="a parameter, and never converted"):
        run(tmp_path, {"p": {"parameters": {"fault_time": 1}, "units": {"fault_time": "h"}}})


def test_an_unknown_unit_connects_only_to_itself(tmp_path):
    assert fed(tmp_path, "clo", 2, edits=declaring(2, "u", 'unit="clo"'))[0] == 2
    with pytest.raises(cosim.InputError, match="C could be degC"):
        fed(tmp_path, "C", 2, edits=declaring(2, "u", 'unit="K"'))


def test_a_value_outside_its_range_is_noted_and_an_impossible_one_refused(tmp_path):
    edits = declaring(2, "fault_time", 'unit="K" min="200"') | declaring(2, "u", 'max="1"')
    keys = {"parameters": {"fault_time": 21}, "inputs": {"u": 2}}
    _, notes = run(tmp_path, {"p": keys}, edits=edits)
    assert "parameters.fault_time = 21 is below its declared minimum of 200 K" in notes
    assert "inputs.u = 2 is above its declared maximum of 1" in notes
    with pytest.raises(cosim.InputError, match="below absolute zero"):
        run(tmp_path, {"p": {"parameters": {"fault_time": -5}}}, edits=edits)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("kind", ["co-simulation", "model-exchange"])
def test_a_tunable_parameter_follows_a_signal(tmp_path, version, kind):
    edits = {'causality="input" variability="continuous"': TUNABLE}
    (tmp_path / "s.csv").write_text("time,v\n0,1\n1,4\n")
    components = {
        "s": {"table": "s.csv", "interpolation": "hold"},
        "p": {"inputs": {"u": "s.v"}, "kind": kind, "isolate": version == 2},
        "unbound": {},
    }
    table, notes = run(tmp_path, components, version, edits)
    assert (table["p.echo"][0], table["p.echo"].iloc[-1]) == (1, 4)
    assert "u = 0" not in notes


def test_a_signal_under_parameters_is_sent_to_inputs(tmp_path):
    edits = {'causality="parameter" variability="fixed"': TUNABLE}
    with pytest.raises(cosim.InputError, match="it goes under `inputs`"):
        run(tmp_path, {"p": {"parameters": {"fault_time": "a.y"}}}, edits=edits)
    with pytest.raises(cosim.InputError, match="not tunable"):
        run(tmp_path, {"p": {"inputs": {"fault_time": "a.y"}}})


def parameters_of(names, value):
    model = SimpleNamespace(parameters={name: Port(name) for name in names})
    table = ComponentTable.model_construct(parameters={"A": value})
    return Binding("c", table, model, "").parameters()


def test_a_list_goes_by_index_in_any_order_of_the_variables():
    rng = random.Random(4)
    for _ in range(50):
        base, rows, columns = rng.randrange(2), rng.randint(1, 12), rng.randint(1, 12)
        form = rng.choice(["A[{},{}]", "A[{}, {}]", "A[{}][{}]"])
        nested = [[100 * r + c for c in range(columns)] for r in range(rows)]
        flat = [value for row in nested for value in row]
        expected = {form.format(base + v // 100, base + v % 100): v for v in flat}
        names = rng.sample(list(expected), len(expected))
        assert parameters_of(names, nested) == parameters_of(names, flat) == expected


@pytest.mark.parametrize("value", [[[1, 2], [3, 4], [5, 6]], [[1, 2], [3, 4, 5, 6]]])
def test_a_list_of_another_shape_is_refused(value):
    with pytest.raises(cosim.InputError, match="its shape is 2 × 3"):
        parameters_of([f"A[{r},{c}]" for r in (1, 2) for c in (1, 2, 3)], value)


@pytest.mark.parametrize("count", ["s.n", "2 * s.n - s.n"])
def test_discrete_inputs_are_held_while_a_real_one_is_ramped(tmp_path, count):
    (tmp_path / "s.csv").write_text("time,on,n\n0,0,0\n2,1,8\n3,1,8\n")
    inputs = {"flag": "s.on", "count": count, "u": "s.n"}
    table, notes = run(tmp_path, {"s": {"table": "s.csv"}, "p": {"inputs": inputs}})
    assert list(table["s.on"]) == [0] * 8 + [1] * 4
    assert list(table["p.negated"]) == [1] * 9 + [0] * 3
    assert set(table["p.next"]) == {1, 9}
    assert list(table["p.echo"][1:6]) == [0, 1, 2, 3, 4]
    assert "s.n.held" in notes


def test_a_table_of_occupancy_is_held_and_a_command_without_its_spot_is_noted(tmp_path):
    (tmp_path / "s.csv").write_text("time,in\n0,0\n600,1\n1200,1\n")
    overrides = {"run.duration": "20min", "control.strategy": "NS", "control.baseline": "none"}
    for name, signal in (("s", "office1.occupancy"), ("h", "office1.heater")):
        overrides[f"components.{name}"] = {"table": tmp_path / "s.csv", "outputs": {"in": signal}}
    result = cosim.run(EXPERIMENTS / "s1.toml", out=tmp_path / "out", overrides=overrides)
    assert list(result.timeseries["office1.occupancy"]) == [0] * 20 + [1] * 20
    assert "left out, since there is no SPOT to command: h" in result.summary["warnings"]


def test_settings_without_effect_are_noted_also_in_the_stored_experiment(tmp_path):
    (tmp_path / "s.csv").write_text("time,v\n0,1\n9,1\n")
    assert "no effect" not in run(tmp_path, {"s": {"table": "s.csv"}, "p": {}})[1]
    components = {
        "s": {"table": "s.csv", "tolerance": 1e-3},
        "p": {"timeout": "5s", "interpolation": "hold"},
    }
    keys = {"run.order": "gauss-seidel", "control.strategy": "NS", "weather.unit": "K"}
    _, notes = run(tmp_path, components, **keys)
    for idle in ("s: `tolerance`", "p: `timeout`", "p: `interpolation`", "run.order", "[weather]"):
        assert f"{idle} has no effect" in notes
    assert "these have no effect: [control]" in notes
    again = cosim.run(tmp_path / "out/experiment.toml", out=tmp_path / "again")
    idle_again = [note for note in again.summary["warnings"] if "no effect" in note]
    assert idle_again == [note for note in notes.splitlines() if "no effect" in note]
