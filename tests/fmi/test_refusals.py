"""FMUs and component tables that are refused before the first step."""

import subprocess
import sys
from pathlib import Path

import fmpy
import pytest

import cosim
import probe
from cosim.export.compiler import find_compiler
from cosim.fmi import archive

XML = probe.members()["modelDescription.xml"]
NO_SOURCES = XML.replace('<SourceFiles><File name="all.c"/></SourceFiles>', "")
LAUGHS = '<!DOCTYPE a [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]><fmiModelDescription guid="&b;"/>'
BINARY = f"binaries/{fmpy.platform}/Probe{fmpy.sharedLibraryExtension}"


def refusal(folder, components):
    with pytest.raises(cosim.InputError) as refused:
        cosim.run(probe.experiment(folder, components), folder / "out")
    assert not (folder / "out").exists()
    return str(refused.value)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            {"inputs": {"cuont": 1}},
            "components.p.inputs.cuont: it has no such input. Did you mean count?",
        ),
        ({"inputs": {"x": 1}}, "this is one of its outputs"),
        ({"inputs": {"u": "p.ecko"}}, "no signal is named p.ecko. Did you mean p.echo?"),
        ({"inputs": {"count": 1.5}}, "should be a whole number"),
        ({"inputs": {"mode": 3}}, "should be one of off, on"),
        ({"parameters": {"fault": 1}}, "should be text in quotes"),
        ({"outputs": {"x": "y", "echo": "y"}}, "y has two owners"),
        ({"units": {"x": "Kelvins"}}, "not a known unit"),
        ({"period": "0.3s"}, "whole multiple of run.step"),
        ({"fmu": "plain.toml"}, "plain.toml is not an FMU"),
        ({"inputs": {"u": "{room}.T"}}, "needs a list of `rooms`"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, table, message):
    assert message in refusal(tmp_path, {"p": table})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"modelDescription.xml": NO_SOURCES, "binaries/win32/Probe.dll": ""},
            "It has binaries for win32",
        ),
        ({BINARY: "not a library"}, "its binary cannot be loaded"),
        ({"sources/all.c": "oops"}, "its sources do not compile"),
        ({"modelDescription.xml": "<a"}, "is not valid XML"),
        ({"modelDescription.xml": "<a/>"}, "cannot be read"),
        ({"modelDescription.xml": LAUGHS}, "declares XML entities"),
        ({"modelDescription.xml": XML.replace('"all.c"', '"../../x.c"')}, "lies outside of it"),
        ({"../escaped.txt": ""}, "leads out of its folder"),
        ({"resources\\..\\..\\escaped.txt": ""}, "leads out of its folder"),
        ({"resources/zeros": "0" * 200_000}, "unpacks to more than the limit"),
    ],
)
def test_a_bad_fmu_is_refused(tmp_path, monkeypatch, changes, message):
    monkeypatch.setattr(archive, "MAX_BYTES", 100_000)
    probe.pack(tmp_path / "Probe.fmu", probe.members() | changes)
    assert message in refusal(tmp_path, {"p": {}})


@pytest.mark.skipif(sys.platform != "linux", reason="the message is that of Linux's loader")
@pytest.mark.parametrize("isolate", [True, False])
def test_a_missing_shared_library_is_named(tmp_path, isolate):
    (tmp_path / "gone.c").write_text("int gone(void) { return 1; }")
    (tmp_path / "user.c").write_text("int gone(void); int use(void) { return gone(); }")
    for arguments in ("gone.c -o libgone.so", "user.c -o user.so -L. -lgone"):
        subprocess.run(
            [*find_compiler(), "-shared", "-fPIC", *arguments.split()], cwd=tmp_path, check=True
        )
    probe.pack(
        tmp_path / "Probe.fmu", probe.members() | {BINARY: (tmp_path / "user.so").read_bytes()}
    )
    before = Path.cwd()
    assert "needs the shared library libgone.so" in refusal(tmp_path, {"p": {"isolate": isolate}})
    assert Path.cwd() == before
