"""The choice of a compiler, and of libraries, where omc is not installed."""

import pytest

import cosim
from cosim.check import doctor
from cosim.export.libraries import Library, used_libraries, version_notes
from export.openmodelica.trial import first_row, run_model
from support import write_files

SAMPLED = """model M
  output Real n(start=0, fixed=true);
equation
  when sample(0, 60) then n = pre(n) + 1; end when;
end M;"""


@pytest.mark.parametrize("compiler", ["auto", "openmodelica"], ids=["auto", "chosen"])
def test_the_refusal_says_how_to_get_omc(tmp_path, compiler):
    with pytest.raises(cosim.InputError, match="micromamba install -c conda-forge omcompiler"):
        run_model(tmp_path, SAMPLED, compiler=compiler)


def test_the_doctor_says_how_to_get_omc():
    _, verdict, detail = next(each for each in doctor.examine() if each[0] == "OpenModelica")
    assert verdict == "absent"
    assert "omcompiler" in detail


def test_the_built_in_export_takes_a_library_from_the_modelica_path(tmp_path, monkeypatch):
    wall = "package Walls model Wall Real G = 7; end Wall; end Walls;"
    write_files(tmp_path, {"path/Walls/package.mo": wall})
    monkeypatch.setenv("MODELICAPATH", str(tmp_path / "path"))
    text = "model M Walls.Wall wall; output Real G = wall.G; end M;"
    result = run_model(tmp_path, text, compiler="auto")
    assert first_row(result)["G"] == 7
    assert result.summary["compilers"] == {"M": "builtin"}


def package(name, version, uses=""):
    return f'package {name} annotation(version="{version}", uses({uses})); end {name};'


def test_libraries_are_followed_at_the_versions_that_they_ask_for(tmp_path):
    write_files(
        tmp_path,
        {
            "M.mo": "model M Rooms.Office office; // Unused.X\nend M;",
            "all/Rooms/package.mo": package("Rooms", "1", 'Walls(version="2.0")'),
            "all/Walls 2.0/package.mo": package("Walls", "2.0"),
            "all/Walls 10.0/package.mo": package("Walls", "10.0"),
            "all/Unused/package.mo": package("Unused", "1"),
        },
    )
    found = used_libraries([tmp_path / "M.mo"], [tmp_path / "all"])
    assert [library.root.name for library in found] == ["Rooms", "Walls 2.0"]
    assert not list(version_notes(found))
    other = [found[0], Library(tmp_path / "all/Walls 10.0")]
    assert list(version_notes(other)) == ["Rooms is written for Walls 2.0, and is built with 10.0"]


def test_a_folder_without_a_library_is_refused(tmp_path):
    (tmp_path / "empty").mkdir()
    with pytest.raises(cosim.InputError, match="there is no Modelica library at"):
        run_model(tmp_path, SAMPLED, libraries=["empty"])
