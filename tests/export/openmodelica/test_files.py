"""Libraries, resources, odd paths, the cache, and the places of errors."""

import re
import shutil
import zipfile

import fmpy
import pytest

import cosim
from export.openmodelica.trial import first_row, run_model
from support import cli, write_files

pytestmark = pytest.mark.usefixtures("omc")

ODD = """a "b" c\\d 'e' $(f); é"""
LIBRARY = {
    "Walls/package.mo": """package Walls
  constant Real factor = 2;
  function read
    input String path;
    output Real value;
    external "C" value = first_number(path) annotation(Include="#include \\"number.c\\"");
  end read;
end Walls;""",
    "Walls/Resources/Include/number.c": """#include <stdio.h>
static double first_number(const char *path) {
  double value = -1;
  FILE *file = fopen(path, "r");
  if (file) { if (fscanf(file, "%lf", &value) != 1) value = -2; fclose(file); }
  return value;
}""",
    "Walls/Resources/U value.txt": "3",
}
USER = """model M
  parameter String file =
    OpenModelica.Scripting.uriToFilename("modelica://Walls/Resources/U value.txt");
  output Real G = Walls.factor*Walls.read(file);
end M;"""


def test_a_change_of_a_resource_or_a_library_is_built_anew(tmp_path):
    write_files(tmp_path / "R&D libraries", LIBRARY)
    walls = tmp_path / "R&D libraries/Walls"

    def conductance(text=USER):
        return first_row(run_model(tmp_path, text, libraries=["R&D libraries"]))["G"]

    assert conductance() == 2 * 3
    (walls / "Resources/U value.txt").write_text("4")
    assert conductance() == 2 * 4
    (walls / "package.mo").write_text(LIBRARY["Walls/package.mo"].replace("= 2", "= 5"))
    assert conductance() == 5 * 4
    assert conductance(USER.replace("G = ", "G = 1 + ")) == 1 + 5 * 4


def test_an_fmu_built_in_an_odd_folder_carries_its_resources(tmp_path):
    folder = tmp_path / ODD
    write_files(folder, {"M.mo": USER, **LIBRARY})
    options = ("--compiler", "openmodelica", "--library", folder / "Walls", "--out", tmp_path)
    done = cli("build", folder / "M.mo", *options)
    assert done.returncode == 0, done.stderr
    shutil.rmtree(folder)
    with zipfile.ZipFile(tmp_path / "M.fmu") as archive:
        assert any(name.endswith("/U value.txt") for name in archive.namelist())
    assert fmpy.read_model_description(tmp_path / "M.fmu").modelExchange
    (tmp_path / "x.toml").write_text('[run]\nduration = "1min"\n[components.m]\nfmu = "M.fmu"')
    assert first_row(cosim.run(tmp_path / "x.toml", tmp_path / "out"))["G"] == 2 * 3


def test_a_resource_that_is_missing_is_refused(tmp_path):
    write_files(tmp_path, LIBRARY)
    with pytest.raises(cosim.InputError, match=r"absent\.txt"):
        run_model(tmp_path, USER.replace("U value", "absent"), libraries=["Walls"])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Real x = 1 +;", ""),
        ("Real x = nowhere;", "nowhere"),
        ("Modelica.Blocks.Sources.Sine sine;", "Standard Library, list its folder"),
    ],
)
def test_an_error_has_its_file_and_line(tmp_path, line, cause):
    folder = tmp_path / ODD
    folder.mkdir()
    with pytest.raises(cosim.InputError, match=re.escape(f"{folder / 'M.mo'}:3: ")) as caught:
        run_model(folder, f"model M\n  output Real y = 1;\n  {line}\nend M;")
    assert cause in str(caught.value)


def test_a_model_with_too_few_equations_is_refused(tmp_path):
    with pytest.raises(cosim.InputError, match="Too few equations"):
        run_model(tmp_path, "model M output Real x, y; equation x + y = time; end M;")


def test_a_name_that_is_code_does_not_reach_the_script(tmp_path):
    (tmp_path / "M.mo").write_text("model M output Real y = 1; end M;")
    name = f'M); writeFile("{tmp_path / "written"}", ""); print(M'
    done = cli("build", tmp_path / "M.mo", "--model", name, "--compiler", "openmodelica")
    assert done.returncode == 2
    assert "is not a Modelica name" in done.stderr
    assert not (tmp_path / "written").exists()
