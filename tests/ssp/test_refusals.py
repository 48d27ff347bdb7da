import pytest

import cosim
import probe
import systems
from cosim.fmi import archive
from systems import binding, component, connection, connector, linear, lookup, mapping, system

A, B = component("a"), component("b")
ENTITIES = '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'
FROM_FILE = component("a", '<ParameterBinding source="set.ssv"/>')


def refusal(path):
    with pytest.raises(cosim.InputError) as caught:
        cosim.run(path, path.parent / "result")
    assert not (path.parent / "result").exists()
    return str(caught.value)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([], "has no components"),
        ([A, A], "two elements are named 'a'"),
        ([A, '<SignalDictionaryReference name="bus"/>'], 'SignalDictionaryReference name="bus"'),
        ([component("a", attributes='type="application/x-ssp-package"')], "x-ssp-package is not"),
        ([component("a", attributes='implementation="ScheduledExecution"')], "ScheduledExecution"),
        ([component("a", source="")], "has no source"),
        ([component("a", source="https://example.invalid/a.fmu")], "is not a relative path"),
        ([component("a", source="/a.fmu")], "is not a relative path"),
        ([component("a", source="%2E%2E/a.fmu")], "leads out of its archive"),
        ([component("a", source="b.fmu")], "the source b.fmu is missing"),
        ([A, connection("a.echo", "c.u")], "names c, which is missing"),
        ([A, B, connection("a.eco", "b.u")], "Did you mean echo?"),
        ([A, B, connection("a.echo", "b.echo")], "give it no direction"),
        ([A, B, connection("a.echo", "b.u"), connection("a.kelvin", "b.u")], "feeds b.u already"),
        ([A, B, connection("a.echo", "b.vector")], "has no variable vector"),
        ([A, B, connection("a.echo", "b.fault_time")], "no input and no tunable parameter"),
        ([A, B, connection("a.echo", "b.u", attributes='endIndices="0"')], "endIndices"),
        ([A, B, connection("a.next", "b.count", lookup("Integer", {1: 2}))], "IntegerMapping"),
        ([A, B, connection("a.next", "b.count", linear(0.5, 0))], "takes a real signal"),
        ([A, B, connection("a.echo", "b.u", linear("NaN", 0))], "should be a finite number"),
        (
            [component("a", units={"echo": "m", "u": "K"}), connection("a.echo", "a.u")],
            "m cannot be converted to K",
        ),
        (
            [component("a", binding({"u": 'Real value="1" unit="ell"'}), units={"u": "m"})],
            "the unit ell is neither defined nor known",
        ),
        ([component("a", binding({"echo": 1}))], "a.echo: its FMU does not let it be set"),
        ([component("a", binding({"u": 'Real value="1 2"'}))], "takes 1 values, not 2"),
        ([component("a", binding({"u": 'String value="a.x"'}))], "cannot be 'a.x'"),
        ([component("a", binding({"u": 'Binary value="00"'}))], "<Binary>"),
        ([component("a", '<ParameterBinding source="a.csv" type="text/csv"/>')], "text/csv"),
        (
            [component("a", binding({"n": 3}, mapping(("n", "u", lookup("Integer", {1: 2}), ""))))],
            "has no entry for 3",
        ),
        (
            [
                A,
                system(
                    connector("i", "input"),
                    connector("o", "output"),
                    connection("i", "o"),
                    name="s",
                ),
                connection("s.o", "s.i"),
                connection("s.o", "a.u"),
            ],
            "form a ring",
        ),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(tmp_path, parts, message):
    assert message in refusal(systems.package(tmp_path, *parts))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"SystemStructure.ssd": ENTITIES}, "SystemStructure.ssd declares XML entities"),
        ({"set.ssv": ENTITIES}, "set.ssv declares XML entities"),
        ({"set.ssv": "<a"}, "set.ssv is not valid XML"),
        ({"set.ssv": "<a/>"}, "should hold a <ParameterSet>"),
        ({"set.ssv": '<ParameterSet version="3.0"/>'}, "SSP version 3.0"),
        ({"set.ssv": f"<a>{' ' * 30_000}</a>"}, "set.ssv is larger than the limit"),
        ({"../escaped.txt": ""}, "leads out of its folder"),
        ({"zeros": "0" * 200_000}, "unpacks to more than the limit"),
        ({str(n): "" for n in range(20)}, "unpacks to more than the limit"),
        ({"resources/Probe.fmu": "text"}, "is not an FMU"),
    ],
)
def test_the_limits_on_archives_and_xml_hold(tmp_path, monkeypatch, files, message):
    monkeypatch.setattr(archive, "MAX_BYTES", 100_000)
    monkeypatch.setattr(archive, "MAX_XML_BYTES", 20_000)
    monkeypatch.setattr(archive, "MAX_ENTRIES", 10)
    assert message in refusal(systems.package(tmp_path, FROM_FILE, files=files))


def test_endless_nesting_is_refused(tmp_path):
    nested = '<System name="s"><Elements>' * 2000 + "</Elements></System>" * 2000
    assert "nested deeper than the limit" in refusal(systems.package(tmp_path, nested))


def test_another_archive_is_no_package(tmp_path):
    assert "is not an SSP package" in refusal(probe.pack(tmp_path / "x.ssp", probe.members()))
