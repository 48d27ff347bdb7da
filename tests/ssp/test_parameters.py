import pytest

import systems
from cosim.ssp.translation import translate
from systems import binding, component, connection, connector, linear, lookup, mapping, system


def test_outer_levels_overrule_inner_ones_and_later_bindings_earlier_ones(first_row):
    own = [binding({"u": 1}), binding({"u": 2})]
    inner = system(
        *(component(name, *own) for name in "abc"), binding({"b.u": 3, "c.u": 3}), name="inner"
    )
    row = first_row(inner, binding({"u": 4}, prefix="inner.c."))
    assert [row[f"inner.{name}.echo"] for name in "abc"] == [2, 3, 4]


def test_a_set_and_its_mapping_are_read_from_files(first_row):
    entries = [("p.T", "a.u", linear(2, 1), ""), ("p.T", "b.u", "", 'suppressUnitConversion="1"')]
    row = first_row(
        component("a", units={"u": "K"}),
        component("b", units={"u": "K"}),
        """<ParameterBinding source="resources/my%20set.ssv" prefix="p.">
        <ParameterMapping source="resources/map.ssm"/></ParameterBinding>""",
        files={
            "resources/my set.ssv": systems.parameter_set({"T": 'Real value="20" unit="degC"'}),
            "resources/map.ssm": mapping(*entries),
        },
    )
    assert (row["a.echo"], row["b.echo"]) == pytest.approx((2 * 293.15 + 1, 20))


def test_a_set_can_lie_within_its_fmu(first_row, tmp_path):
    fmu = systems.probe_fmu(tmp_path, files={"extra/set.ssv": systems.parameter_set({"u": 7})})
    inside = '<ParameterBinding source="extra/set.ssv" sourceBase="component"/>'
    assert first_row(component("a", inside), files={"resources/Probe.fmu": fmu})["a.echo"] == 7


def test_a_difference_of_temperatures_gets_no_offset(first_row):
    row = first_row(
        component("a", binding({"u": 'Real value="5" unit="degC"'})),
        units={"u": 'unit="K" relativeQuantity="true"'},
    )
    assert row["a.echo"] == 5


def test_values_of_each_type_are_set_and_mapped(first_row):
    values = {
        "n": 'Integer value="1"',
        "f": 'Boolean value="false"',
        "m": 'Enumeration value="running"',
        "fault": 'String value="four"',
    }
    entries = [
        ("n", "count", lookup("Integer", {1: 40}), ""),
        ("f", "flag", lookup("Boolean", {"false": "true"}), ""),
        ("m", "mode", lookup("Enumeration", {"running": "on"}), ""),
    ]
    row = first_row(component("a", binding(values, mapping(*entries))))
    assert list(row[["a.next", "a.negated", "a.mode_out", "a.letters"]]) == [41, 0, 2, 4]


def test_a_structural_parameter_sizes_an_array(first_row):
    values = {"vector": 'Float64 value="1 2 3"', "size": 'UInt64 value="3"'}
    assert first_row(component("a", binding(values)), version=3)["a.doubled[3]"] == 6


def test_a_systems_connector_hands_its_value_on_if_it_has_one(first_row):
    row = first_row(
        connector("given", "input", "league"),
        connector("open", "input"),
        binding({"given": 2}),
        component("a", binding({"u": 5}), units={"u": "m"}),
        component("b", binding({"u": 5})),
        connection("given", "a.u", linear(1, 1)),
        connection("open", "b.u"),
    )
    assert (row["a.echo"], row["b.echo"]) == (2 * 4828 + 1, 5)


def test_parameters_without_effect_are_named_in_a_note(simulate):
    result = simulate(
        component("a", binding({"typo": 1, "u": 3})),
        component("b", binding({"u": 9})),
        connection("a.echo", "b.u"),
    )
    (note,) = (note for note in result.summary["warnings"] if "no effect" in note)
    assert set(note.rpartition(": ")[2].split(", ")) == {"a.typo", "b.u"}
    assert result.timeseries["b.echo"].iloc[0] == 3


def test_a_mapping_without_its_source_and_a_set_that_nothing_binds_are_named_in_notes(tmp_path):
    entries = ("gian", "gain", "", ""), ("", "count", "", ""), ("other", "u", "", "")
    path = systems.package(
        tmp_path,
        component("a", binding({}, mapping(*entries)), binding({"u": 1})),
        files={"resources/winter.ssv": systems.parameter_set({"u": 2})},
    )
    unset, unused = translate(path, {}).notes
    assert unset.endswith("so they are not set: a.gain")
    assert "does not refer to resources/winter.ssv" in unused
