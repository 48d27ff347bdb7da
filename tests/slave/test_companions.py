"""Which files go with a controller into a sweep or a standalone FMU."""

import pytest

from cosim.slave.companions import code_of, pack_controller
from support import write_files

OTHERS = {
    "run.log": "",
    "at1": "",
    "notes.ipynb": "",
    "study.toml": "",
    "plot.py": "",
    "figures/a.png": "",
}
NEVER = {
    ".git/HEAD": "",
    "env/pyvenv.cfg": "",
    "env/x.csv": "",
    "out/experiment.toml": "",
    "out/summary.json": "",
    "out/plans.csv": "",
    "__pycache__/x.pyc": "",
}


def packed(folder, code, files, texts=()):
    write_files(folder, OTHERS | NEVER | files | {"control.py": code})
    return set(pack_controller(folder / "control.py", texts)) - {"control.py", ".cosim-packed"}


@pytest.mark.parametrize(
    ("code", "files"),
    [
        ("import a", {"a.py": "def f(): from b import x", "b.py": "import a"}),
        ("import pkg.deep", {"pkg/deep.py": "", "pkg/table.csv": ""}),
        ("import_module('a')", {"a.py": ""}),
        ("import_module(f'policy_{n}')", {"policy_1.py": "", "policy_2.py": ""}),
        ("sys.path.append(str(HERE / 'lib'))", {"lib/a.py": "import b", "b.py": ""}),
        ("open(HERE / 'my gains.csv')", {"my gains.csv": "1,2"}),
        ("open(f'{HERE}/data/a.csv')", {"data/a.csv": ""}),
        ("open(HERE + '/data/a.csv')", {"data/a.csv": ""}),
        ("open(HERE / f'gain{n}.csv')", {"gain1.csv": "", "gain2.csv": ""}),
        ("open(HERE / ('gain%d.csv' % n))", {"gain1.csv": ""}),
        ("open(HERE / (name + '.csv'))", {"a.csv": ""}),
        ("HERE.glob('*.csv')", {"a.csv": ""}),
        ("HERE.rglob('*.csv')", {"a.csv": "", "deep/er/b.csv": ""}),
        ("DATA = HERE / 'data'\nDATA.iterdir()", {"data/a": "", "data/b/c": ""}),
        ("open('c/a.json')", {"c/a.json": '{"x": "b.yaml"}', "c/b.yaml": "f: g.csv", "g.csv": ""}),
        ("open('policy.pkl')", {"policy.pkl": "cmodels\nTree\n.", "models.py": ""}),
        ("'''See run.log.'''\nopen(folder / f'at{n}'); print('*' * 9, f'{n}', '..', '/')", {}),
    ],
)
def test_what_the_code_names_is_packed_and_nothing_else(code, files, tmp_path):
    assert packed(tmp_path, code, files) == set(files)


def test_a_text_parameter_names_a_file(tmp_path):
    assert packed(tmp_path, "", {"a.csv": "", "b.csv": ""}, ["b.csv"]) == {"b.csv"}


@pytest.mark.parametrize("code", ["HERE.iterdir()", "os.listdir(HERE)", "HERE.glob('*')"])
def test_code_that_lists_its_folder_gets_all_but_environments_and_results(code, tmp_path):
    (tmp_path / "loop").symlink_to(tmp_path)
    assert packed(tmp_path, code, {}) == set(OTHERS)


def test_the_code_alone_leaves_out_data(tmp_path):
    write_files(tmp_path, {"control.py": "import a", "a.py": "open('a.csv')", "a.csv": ""})
    assert set(code_of(tmp_path / "control.py")) == {"control.py", "a.py"}
