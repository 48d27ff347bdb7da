"""Properties of the experiment file, and its JSON Schema."""

import json
import tomllib

import jsonschema
import pytest
import tomli_w
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cosim import InputError
from cosim.experiment.document import as_toml, is_study
from cosim.runs.cases import load_experiment
from support import EXPERIMENTS

SCHEMA = json.loads((EXPERIMENTS / "experiment.schema.json").read_text())
Validator = jsonschema.validators.validator_for(SCHEMA)
validate = Validator(SCHEMA).validate
in_one_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
KEYS = [
    *(
        f"{name}.{key}"
        for name, table in SCHEMA["properties"].items()
        for key in table.get("properties", ())
    ),
    *(f"zones.0.rooms.0.{key}" for key in ("name", "size", "pmv", "temperature", "model")),
    *(
        "zones",
        "zones.0.walls",
        "components",
        "components.c.fmu",
        "components.c.modelica",
        "expect",
        "format",
    ),
]
scalars = st.one_of(
    st.booleans(),
    st.integers(-(2**63), 2**63 - 1),
    st.floats(),
    st.text(max_size=8),
    st.dates(),
    st.sampled_from(
        ["0s", "1e999h", "1e-99s", "7s", "20min", "9000d", "x" * 300, "~nobody/x", 1, 0.5]
    ),
)
values = st.recursive(
    scalars,
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["a", "max"]), inner)
    ),
    max_leaves=3,
)
names = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=10).map(
    "r{}".format
)
rooms = st.fixed_dictionaries(
    {"name": names}, optional={"spot": st.booleans(), "size": st.floats(0.1, 50)}
)


@settings(in_one_folder, max_examples=400)
@given(st.sampled_from(KEYS), values)
def test_any_value_is_refused_by_name_or_survives_being_stored(tmp_path, key, value):
    try:
        experiment = load_experiment(EXPERIMENTS / "s1.toml", {key: value})
    except InputError as error:
        assert "s1.toml" in str(error)
        return
    (tmp_path / "stored.toml").write_text(as_toml(experiment))
    assert load_experiment(tmp_path / "stored.toml").model_dump() == experiment.model_dump()


@in_one_folder
@given(
    st.lists(rooms, min_size=1, max_size=4, unique_by=lambda room: room["name"]),
    st.sampled_from(["utf-8-sig", "utf-16"]),
)
def test_a_file_saved_by_notepad_keeps_its_rooms(tmp_path, rooms, encoding):
    document = {"zones": [{"name": "zone", "rooms": rooms}]}
    validate(document)
    (tmp_path / "e.toml").write_bytes(
        tomli_w.dumps(document).replace("\n", "\r\n").encode(encoding)
    )
    found = load_experiment(tmp_path / "e.toml").rooms
    assert [(r.name, r.spot, r.size) for r in found] == [
        (r["name"], r.get("spot", False), r.get("size", 1)) for r in rooms
    ]


@pytest.mark.parametrize("key", ["weather.file", "components.c.fmu", "components.c.modelica"])
@pytest.mark.parametrize("path", ["~$data.xlsx", "~\0", "loop", "x" * 5000], ids=range(4))
def test_a_path_that_leads_nowhere_is_refused_by_its_key(tmp_path, monkeypatch, key, path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match=key):
        load_experiment(EXPERIMENTS / "s1.toml", {key: path})


@pytest.mark.parametrize(("path", "file"), [("~old.csv", "~old.csv"), ("~/t.csv", "home/t.csv")])
def test_a_tilde_is_the_home_or_else_part_of_the_name(tmp_path, monkeypatch, path, file):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    (tmp_path / "home").mkdir()
    (tmp_path / file).touch()
    (tmp_path / "e.toml").write_text(
        f'weather.file = "{path}"\nzones = [{{name = "z", rooms = [{{name = "r"}}]}}]'
    )
    assert load_experiment(tmp_path / "e.toml").weather.file == tmp_path / file


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"zones.0.rooms": [{"name": f"r{n}"} for n in range(2001)]},
            "2001 rooms, and the limit is 2000",
        ),
        ({"run.duration": "8000d"}, "at most 7320d"),
        ({"run.duration": "7000d", "run.step": "1s"}, "steps, and the limit"),
        ({"control.horizon": "30d"}, "slots, and the limit"),
    ],
)
def test_sizes_past_the_limits_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_experiment(EXPERIMENTS / "s1.toml", keys)


def as_json(text):
    return json.loads(json.dumps(tomllib.loads(text), default=str))


def test_the_json_schema_takes_the_shipped_and_stored_files_and_no_typo():
    Validator.check_schema(SCHEMA)
    for path in EXPERIMENTS.glob("*.toml"):
        if not is_study(document := as_json(path.read_text())):
            validate(document)
            validate(as_json(as_toml(load_experiment(path))))
    for typo in (
        {"ahu": {"suply_max": 30}},
        {"run": {"duration": 24}},
        {"control": {"strategy": "X"}},
    ):
        with pytest.raises(jsonschema.ValidationError):
            validate(typo)
