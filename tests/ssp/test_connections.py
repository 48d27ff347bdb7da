import pytest

from systems import binding, component, connection, connector, linear, lookup, system

SUPPRESSED = 'suppressUnitConversion="true"'
KELVIN = 294.15  # the probe's output `kelvin`


@pytest.mark.parametrize("in_fmu", [False, True], ids=["connectors", "fmu"])
@pytest.mark.parametrize(
    ("transformation", "attributes", "expected"),
    [
        ("", "", 21),
        (linear(2, -3), "", 2 * 21 - 3),
        ("", SUPPRESSED, KELVIN),
        (linear(-2, 3), SUPPRESSED, -2 * KELVIN + 3),
    ],
)
def test_units_convert_before_the_transformation_unless_suppressed(
    first_row, in_fmu, transformation, attributes, expected
):
    units = {"kelvin": "K", "u": "degC"}
    declared = {name: f'unit="{unit}"' for name, unit in units.items()}
    row = first_row(
        component("a", units=None if in_fmu else units),
        component("b-2", units=None if in_fmu else units),
        connection("a.kelvin", "b-2.u", transformation, attributes),
        units=declared if in_fmu else None,
    )
    assert row["b-2.echo"] == pytest.approx(expected, abs=1e-12)


def test_a_unit_that_only_the_description_defines_converts(first_row):
    row = first_row(
        component("a", binding({"u": 2}), units={"echo": "league"}),
        component("b", units={"u": "m"}),
        connection("a.echo", "b.u"),
    )
    assert row["b.echo"] == 2 * 4828


def test_a_connectors_unit_overrules_the_fmus_with_a_note(simulate):
    result = simulate(
        component("a", binding({"u": 20}), units={"echo": "degC"}),
        component("b", units={"u": "K"}),
        connection("a.echo", "b.u"),
        units={"echo": 'unit="K"'},
    )
    assert result.timeseries["b.echo"].iloc[0] == pytest.approx(293.15)
    assert any("a.echo is taken to be in degC" in note for note in result.summary["warnings"])


def test_a_signal_crosses_nested_systems_without_lag_and_is_transformed_on_each_leg(simulate):
    inner = system(
        connector("in", "input", "degC"),
        connector("out", "output"),
        component("b"),
        connection("b.u", "in", linear(10, 0)),  # written against the flow
        connection("b.echo", "out"),
        name="inner",
    )
    table = simulate(
        connector("y", "output"),
        component("a", units={"kelvin": "K"}),
        inner,
        connection("a.kelvin", "inner.in", linear(1, 4)),
        connection("inner.out", "y"),
    ).timeseries
    assert list(table["inner.b.echo"]) == pytest.approx([10 * (21 + 4)] * 4)
    assert list(table["top.y"]) == list(table["inner.b.echo"])


def test_a_transformed_output_of_the_system_is_explained_and_never_recorded_raw(simulate):
    result = simulate(
        connector("y", "output"), component("a"), connection("a.echo", "y", linear(2, 1))
    )
    assert "top.y" not in result.timeseries
    assert any("it is 2.0 * `a.echo` + 1.0" in note for note in result.summary["warnings"])


def test_integers_booleans_and_arrays_are_connected(first_row):
    row = first_row(
        component("a", binding({"count": 'Int32 value="4"', "vector": 'Float64 value="1 2"'})),
        component("b"),
        connection("a.next", "b.count"),
        connection("a.negated", "b.flag", lookup("Boolean", {"true": "false", "false": "true"})),
        connection("a.doubled", "b.vector", linear(1, 10)),
        version=3,
    )
    assert (row["a.negated"], row["b.negated"], row["b.next"]) == (1, 1, 6)
    assert (row["b.doubled[1]"], row["b.doubled[2]"]) == (24, 28)


def test_a_local_variable_can_be_a_source(simulate):
    table = simulate(
        component("a", binding({"u": 2})), component("b"), connection("a.der(x)", "b.u")
    ).timeseries
    assert table["b.echo"].iloc[-1] == 3


def test_a_tunable_parameter_can_be_a_target(simulate):
    table = simulate(
        component("a", binding({"u": 0.5})), component("b"), connection("a.echo", "b.gain")
    ).timeseries
    assert table["b.x"].iloc[-1] == pytest.approx(0.5 * 0.75)


def test_a_known_unit_that_the_description_defines_wrongly_keeps_its_meaning(simulate):
    result = simulate(
        component("a", units={"kelvin": "K"}),
        component("b", units={"u": "degF"}),
        connection("a.kelvin", "b.u"),
    )
    assert result.timeseries["b.echo"].iloc[0] == pytest.approx(21 * 1.8 + 32)
    assert any("the system defines degF as 1 K" in note for note in result.summary["warnings"])


def test_a_difference_whose_unit_only_the_connector_gives_gets_no_offset(first_row):
    row = first_row(
        component("a", binding({"u": 5}), units={"echo": "degC"}),
        component("b", units={"u": "K"}),
        connection("a.echo", "b.u"),
        units={"echo": 'relativeQuantity="true"'},
    )
    assert row["b.echo"] == 5
